package text

import (
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/regexp"
)

// The programs of patterns are kept for as long as there is room to spare, however many they are.
// A full cache takes no more, so a round of patterns that is a little too long still mostly hits. It
// starts afresh once it has turned away as much as it holds, which at most doubles the work of compiling.
var programCache = js.NewCacheRoot("compiled patterns")

// The slots of the cache.
const (
	programsBySource = iota // a table of entries
	heldBytes
	refusedBytes
)

// The slots of an entry.
const (
	entryProgram = iota
	nextEntry    // with the same source and other flags
)

const (
	// entryCost is about the bytes of an entry beside its program and its source.
	entryCost = 128
	// The cache may grow while the memory could spare so many times its size, and up to mostCached.
	cacheShare, mostCached = 4, 1 << 26
)

// cachedProgram returns the program of a pattern, or undefined.
func cachedProgram(vm *js.VM, source js.Val, flags regexp.Flags) js.Val {
	cache := vm.Root(programCache)
	if cache == js.Undefined {
		return js.Undefined
	}
	entry, _ := vm.TableGet(vm.Slot(cache, programsBySource), source)
	for ; entry != js.Undefined; entry = vm.Slot(entry, nextEntry) {
		if program := vm.Slot(entry, entryProgram); regexp.Program(vm.Raw(program)).Flags() == flags {
			return program
		}
	}
	return js.Undefined
}

func cacheProgram(vm *js.VM, source, program js.Val) {
	cost := entryCost + int64(vm.Size(source)) + int64(len(vm.Raw(program)))
	fits := func(held int64) bool { return held+cost <= mostCached && vm.CanSpare(cacheShare*(held+cost)) }
	cache := vm.Root(programCache)
	if cache == js.Undefined {
		if !fits(0) {
			return
		}
		cache = vm.NewRecord(vm.NewTable(), js.Int32(0), js.Int32(0))
		vm.SetRoot(programCache, cache)
	}
	held := vm.Slot(cache, heldBytes).Int64()
	if !fits(held) {
		if refused := vm.Slot(cache, refusedBytes).Int64() + cost; refused < held {
			vm.SetSlot(cache, refusedBytes, js.Int(refused))
		} else {
			vm.SetRoot(programCache, js.Undefined)
		}
		return
	}
	table := vm.Slot(cache, programsBySource)
	next, _ := vm.TableGet(table, source)
	vm.TableSet(table, source, vm.NewRecord(program, next))
	vm.SetSlot(cache, heldBytes, js.Int(held+cost))
}
