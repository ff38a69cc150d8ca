package arrays

import (
	"bytes"
	"slices"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

func sortArray(vm *js.VM, c js.Call) js.Val {
	comparator := OptionalFunction(vm, c.Arg(0))
	o, length := open(vm, c)
	count, mark := Sort(vm, o, o, length, comparator, true), vm.Mark()
	for n := count; n < length; n++ {
		remove(vm, o, n)
		vm.Step(mark)
	}
	return o
}

func toSorted(vm *js.VM, c js.Call) js.Val {
	comparator := OptionalFunction(vm, c.Arg(0))
	o, length := open(vm, c)
	result := create(vm, length)
	Sort(vm, result, o, length, comparator, false)
	return result
}

// sortScratch is the bytes of Go's heap for each element: a Val, and half of one to merge in.
const sortScratch = 12

// sortingKiB is the scratch of all the sorts under way, since a comparator may sort too.
// VM.Charge would lengthen the scope, which each collection scans.
var sortingKiB = js.NewRoot("scratch of sorts")

// Sort is SortIndexedProperties, and returns the number of values. It puts them
// in target, which is o or a new array. Without a comparator the order is that of strings.
func Sort(vm *js.VM, target, o js.Val, length int64, comparator js.Val, skipHoles bool) int64 {
	outer := vm.Root(sortingKiB)
	defer vm.SetRoot(sortingKiB, outer)
	// A script may drop the values while they are compared.
	keeper := vm.NewArray()
	s := sorter{vm: vm, comparator: comparator, mark: vm.Mark()}
	var items []js.Val
	defined := 0
	for n := range length {
		if v, present := (Family{HasHoles: skipHoles}).element(vm, o, n); present {
			if len(items) == cap(items) {
				room := min(length, max(2*int64(len(items)), 1024))
				scratch := int64(vm.ToInt32(outer))<<10 + sortScratch*room
				vm.Afford(scratch)
				vm.SetRoot(sortingKiB, js.Int(scratch>>10))
				items = append(js.NewScratch[js.Val](vm, len(items), int(room))[:0], items...)
			}
			// Undefined goes last, unseen by the comparator.
			if items = append(items, js.Undefined); v != js.Undefined {
				items[defined] = v
				defined++
			}
			if !v.IsNumber() && v != js.Undefined {
				vm.Push(keeper, v)
			}
		}
		vm.Step(s.mark)
	}
	if defined > shortRun {
		s.spare = js.NewScratch[js.Val](vm, defined/2, defined/2)
	}
	s.sort(items[:defined])
	if target == o {
		SetAll(vm, target, 0, items)
	} else {
		createAll(vm, target, 0, items)
	}
	return int64(len(items))
}

// A sorter is a stable merge sort. Whatever the comparator answers, the result is a permutation.
type sorter struct {
	vm         *js.VM
	comparator js.Val
	mark       js.Mark
	spare      []js.Val
}

// shortRun is the length up to which binary insertion is used.
const shortRun = 8

func (s *sorter) sort(items []js.Val) {
	if len(items) <= shortRun {
		s.insert(items)
		return
	}
	middle := len(items) / 2
	s.sort(items[:middle])
	s.sort(items[middle:])
	if !s.before(items[middle], items[middle-1]) {
		return
	}
	left, right := s.spare[:copy(s.spare, items[:middle])], items[middle:]
	for ; len(left) > 0 && len(right) > 0; items = items[1:] {
		if s.before(right[0], left[0]) {
			items[0], right = right[0], right[1:]
		} else {
			items[0], left = left[0], left[1:]
		}
	}
	copy(items, left)
}

func (s *sorter) insert(items []js.Val) {
	for n, v := range items {
		at, _ := slices.BinarySearchFunc(items[:n], v, func(placed, v js.Val) int {
			if s.before(v, placed) {
				return 1
			}
			return -1
		})
		copy(items[at+1:n+1], items[at:n])
		items[at] = v
	}
}

// before reports whether a has to go before b. It is CompareArrayElements, as a test.
func (s *sorter) before(a, b js.Val) bool {
	vm := s.vm
	vm.Step(s.mark)
	switch {
	case s.comparator != js.Undefined:
		return vm.ToNumber(vm.Call(s.comparator, js.Undefined, a, b)) < 0
	case a.IsNumber() && b.IsNumber():
		text := vm.NewText()
		text.AddNumber(a)
		seam := len(text.Bytes())
		text.AddNumber(b)
		order := bytes.Compare(text.Bytes()[:seam], text.Bytes()[seam:])
		text.Truncate(0)
		return order < 0
	}
	if order, ok := vm.TryOrder(a, b); ok {
		return order < 0
	}
	a, b = vm.ToString(a), vm.ToString(b)
	return chars.Compare(vm.Bytes(a), vm.Bytes(b)) < 0
}
