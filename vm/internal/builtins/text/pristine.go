package text

import (
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/regexp"
)

// These do for a RegExp that isPristine what protocol.go does for any object,
// with no result arrays and no trace of the steps between.

func matchEvery(vm *js.VM, rx, s js.Val) js.Val {
	var m matcher
	m.open(vm, rx, s)
	if setLastIndex(vm, rx, js.Int32(0)); !m.find(0) {
		return js.Null
	}
	m.remember(lastOfAll)
	matches := vm.NewArray()
	for mark, found := vm.Mark(), true; found; found = m.findNext() {
		last := m.match()
		vm.Push(matches, vm.Slice(s, last.start, last.end))
		vm.Step(mark)
	}
	return matches
}

// replacePristine calls a function as it finds each match. The function cannot
// tell, since m keeps its own program and position.
func replacePristine(vm *js.VM, rx js.Val, r *replacer) js.Val {
	global := flagsOf(vm, rx)&regexp.Global != 0
	var m matcher
	var found bool
	if global {
		setLastIndex(vm, rx, js.Int32(0))
		m.open(vm, rx, r.subject)
		if found = m.find(0); found {
			m.remember(lastOfAll)
		}
	} else {
		found = m.exec(vm, rx, r.subject)
	}
	if !found {
		return r.subject
	}
	needsNames := !r.literal && m.code().HasNames()
	for mark := vm.Mark(); found; found = global && m.findNext() {
		last := m.match()
		if needsNames {
			last.named = m.byName(m.captures())
		}
		r.replace(&last)
		vm.Step(mark)
	}
	return r.finish()
}

func searchPristine(vm *js.VM, rx, s js.Val) js.Val {
	var m matcher
	if m.open(vm, rx, s); !m.findAndRemember(0) {
		return js.Int32(-1)
	}
	return js.Int(vm.IndexAt(s, m.match().start))
}

func splitPristine(vm *js.VM, rx, s js.Val, limit int64) js.Val {
	var m matcher
	m.open(vm, rx, s)
	m.flags &^= regexp.Sticky
	pieces, size := vm.NewArray(), len(vm.Bytes(s))
	if limit == 0 || size == 0 && m.findAndRemember(0) {
		return pieces
	}
	start := 0
	for from, mark := 0, vm.Mark(); from < size && m.find(from); vm.Step(mark) {
		last := m.match()
		if last.start == size {
			break
		}
		if m.remember(last.start); last.end == start {
			from = m.after(from)
			continue
		}
		vm.Push(pieces, vm.Slice(s, start, last.start))
		for group := 1; group < m.groups && vm.ArrayLen(pieces) < limit; group++ {
			vm.Push(pieces, last.capture(vm, s, group))
			vm.Step(mark)
		}
		if vm.ArrayLen(pieces) == limit {
			return pieces
		}
		start, from = last.end, last.end
	}
	vm.Push(pieces, vm.Slice(s, start, size))
	return pieces
}
