package js

import "github.com/headroom/headroom/models"

// What is kept only for speed is made when there is room to spare, and given up before an allocation fails.

var cacheRoots, expendableRoots []Root

// NewCacheRoot declares a Root that any allocation may make undefined again, as Collect does.
func NewCacheRoot(name string) Root {
	cacheRoots = append(cacheRoots, NewRoot(name))
	return cacheRoots[len(cacheRoots)-1]
}

// NewExpendableRoot declares a Root for a string that a script is unlikely to ask for. If the string is
// long and nothing else has it, the root becomes null when an allocation would otherwise fail.
func NewExpendableRoot(name string) Root {
	expendableRoots = append(expendableRoots, NewRoot(name))
	return expendableRoots[len(expendableRoots)-1]
}

// leastExpendable is the size of such a string.
const leastExpendable = 1 << 10

// forgonePerByte is how much work may be lost for lack of room, for each byte in use, before a collection looks for some.
const forgonePerByte = 16

// CanSpare reports whether so many bytes are a small enough part of the free ones to use for speed. It may collect.
func (vm *VM) CanSpare(bytes int64) bool {
	if bytes > int64(vm.heap.BlockRoom())/2 && vm.strings.forgone > forgonePerByte*int64(vm.memory.Used()) {
		vm.strings.forgone = 0
		vm.heap.CollectCycles()
	}
	return bytes <= int64(vm.heap.BlockRoom())/2
}

// dropCaches reports whether there were any.
func (vm *VM) dropCaches() (dropped bool) {
	vm.strings.indexes = indexTally{}
	for _, root := range cacheRoots {
		dropped = dropped || vm.roots[root] != models.Undefined
		vm.heap.Store(&vm.roots[root], models.Undefined)
	}
	return dropped
}

// shed gives up the cheapest thing that is left, and reports whether there was one. All references must be counted.
func (vm *VM) shed() bool {
	if vm.dropDeadCode() || vm.dropCaches() || vm.squeeze(flattenShort) || vm.Reclaim != nil && vm.Reclaim() {
		return true
	}
	for _, root := range expendableRoots {
		if s := Val(vm.roots[root]); s.Is(models.TypeString) && vm.heap.Exclusive(s.Index()) && vm.Size(s) >= leastExpendable {
			vm.heap.Store(&vm.roots[root], models.Null)
			return true
		}
	}
	return false
}
