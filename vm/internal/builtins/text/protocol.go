package text

import (
	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/regexp"
)

// The methods that strings delegate to. They work on any object, through its exec, flags and lastIndex.

func flagLetters(vm *js.VM, rx js.Val) js.Val { return vm.ToString(vm.Get(rx, vm.Key(nameFlags))) }

// byCodePoint reports whether flags ask for steps of a code point.
func byCodePoint(vm *js.VM, letters js.Val) bool {
	return hasLetter(vm, letters, 'u') || hasLetter(vm, letters, 'v')
}

// advance is AdvanceStringIndex.
func advance(vm *js.VM, s js.Val, index int64, unicode bool) int64 {
	if unicode && index+1 < int64(vm.Length(s)) {
		if next := vm.Position(s, int(index+1)); chars.InPair(vm.Bytes(s), next) {
			return index + 2
		}
	}
	return index + 1
}

// passMatch returns the text of a match, and moves lastIndex on if it is empty.
func passMatch(vm *js.VM, rx, s, result js.Val, unicode bool) js.Val {
	matched := vm.ToString(vm.GetIndex(result, 0))
	if matched == js.EmptyString {
		setLastIndex(vm, rx, js.Int(advance(vm, s, vm.ToLength(getLastIndex(vm, rx)), unicode)))
	}
	return matched
}

// execEvery returns an array of all the results of a global RegExp, or of their texts.
func execEvery(vm *js.VM, rx, s js.Val, unicode, textOnly bool) js.Val {
	setLastIndex(vm, rx, js.Int32(0))
	results := vm.NewArray()
	for mark := vm.Mark(); ; vm.Step(mark) {
		result := execAny(vm, rx, s)
		if result == js.Null {
			return results
		}
		if matched := passMatch(vm, rx, s, result, unicode); textOnly {
			result = matched
		}
		vm.Push(results, result)
	}
}

func regExpMatch(vm *js.VM, c js.Call) js.Val {
	rx, s := vm.RequireObject(c.This), vm.ToString(c.Arg(0))
	if isPristine(vm, rx) {
		if flagsOf(vm, rx)&regexp.Global != 0 {
			return matchEvery(vm, rx, s)
		}
		return execBuiltin(vm, rx, s)
	}
	letters := flagLetters(vm, rx)
	if !hasLetter(vm, letters, 'g') {
		return execAny(vm, rx, s)
	}
	if matches := execEvery(vm, rx, s, byCodePoint(vm, letters), true); vm.ArrayLen(matches) > 0 {
		return matches
	}
	return js.Null
}

func regExpReplace(vm *js.VM, c js.Call) js.Val {
	rx, s := vm.RequireObject(c.This), vm.ToString(c.Arg(0))
	r := newReplacer(vm, s, c.Arg(1))
	if isPristine(vm, rx) {
		return replacePristine(vm, rx, &r)
	}
	if letters := flagLetters(vm, rx); hasLetter(vm, letters, 'g') {
		results := execEvery(vm, rx, s, byCodePoint(vm, letters), false)
		mark := vm.Mark()
		for n := range vm.ArrayLen(results) {
			replaceResult(vm, &r, vm.Item(results, n))
			vm.Step(mark)
		}
	} else if result := execAny(vm, rx, s); result != js.Null {
		replaceResult(vm, &r, result)
	}
	return r.finish()
}

// replaceResult replaces what a result of exec says has matched, true or not.
func replaceResult(vm *js.VM, r *replacer, result js.Val) {
	groups, matched := vm.LengthOf(result), vm.ToString(vm.GetIndex(result, 0))
	length := vm.Length(r.subject)
	index := clamp(vm, vm.Get(result, vm.Key(nameIndex)), 0, length)
	m := match{start: vm.Position(r.subject, index), end: len(vm.Bytes(r.subject)) + 1, captures: []js.Val{matched}}
	if size := vm.Length(matched); size <= length-index {
		m.end = vm.Position(r.subject, index+size)
	}
	for group := int64(1); group < groups; group++ {
		vm.Afford(32 * group)
		capture := vm.GetIndex(result, group)
		if capture != js.Undefined {
			capture = vm.ToString(capture)
		}
		m.captures = append(m.captures, capture)
		vm.Poll()
	}
	if m.named = vm.Get(result, vm.Key(nameGroups)); m.named != js.Undefined && r.with.IsString() {
		m.named = vm.ToObject(m.named)
	}
	r.replace(&m)
}

func regExpSearch(vm *js.VM, c js.Call) js.Val {
	rx, s := vm.RequireObject(c.This), vm.ToString(c.Arg(0))
	if isPristine(vm, rx) {
		return searchPristine(vm, rx, s)
	}
	previous := getLastIndex(vm, rx)
	if !vm.SameValue(previous, js.Int32(0)) {
		setLastIndex(vm, rx, js.Int32(0))
	}
	result := execAny(vm, rx, s)
	if !vm.SameValue(getLastIndex(vm, rx), previous) {
		setLastIndex(vm, rx, previous)
	}
	if result == js.Null {
		return js.Int32(-1)
	}
	return vm.Get(result, vm.Key(nameIndex))
}

// hasOwnSpecies reports whether a copy of rx would be made with no code run, and behave as rx does.
func hasOwnSpecies(vm *js.VM, rx js.Val) bool {
	return isPristine(vm, rx) && vm.Unchanged(regExpConstructor)
}

func regExpSplit(vm *js.VM, c js.Call) js.Val {
	rx, s := vm.RequireObject(c.This), vm.ToString(c.Arg(0))
	if hasOwnSpecies(vm, rx) && !c.Arg(1).IsObject() {
		return splitPristine(vm, rx, s, splitLimit(vm, c.Arg(1)))
	}
	species, letters := vm.SpeciesConstructor(rx, regExpConstructor), flagLetters(vm, rx)
	if !hasLetter(vm, letters, 'y') {
		letters = vm.Concat(letters, vm.Rune('y'))
	}
	splitter := vm.Construct(species, species, rx, letters)
	return splitBy(vm, splitter, s, splitLimit(vm, c.Arg(1)), byCodePoint(vm, letters))
}

func splitBy(vm *js.VM, splitter, s js.Val, limit int64, unicode bool) js.Val {
	pieces, length := vm.NewArray(), int64(vm.Length(s))
	if limit == 0 || length == 0 && execAny(vm, splitter, s) != js.Null {
		return pieces
	}
	var start int64
	for index, mark := start, vm.Mark(); index < length; vm.Step(mark) {
		setLastIndex(vm, splitter, js.Int(index))
		result, end := execAny(vm, splitter, s), start
		if result != js.Null {
			end = min(vm.ToLength(getLastIndex(vm, splitter)), length)
		}
		if end == start {
			index = advance(vm, s, index, unicode)
			continue
		}
		if vm.Push(pieces, vm.Substring(s, int(start), int(index))); vm.ArrayLen(pieces) == limit {
			return pieces
		}
		for group, groups, inner := int64(1), vm.LengthOf(result), vm.Mark(); group < groups; group++ {
			if vm.Push(pieces, vm.GetIndex(result, group)); vm.ArrayLen(pieces) == limit {
				return pieces
			}
			vm.Step(inner)
		}
		start, index = end, end
	}
	vm.Push(pieces, vm.Substring(s, int(start), int(length)))
	return pieces
}

// The internal slots of the iterator of matchAll.
const (
	iteratingRegExp = iota // undefined once it is done
	iteratingSubject
	iteratingFlags
	regExpIteratorSlots
)

func regExpMatchAll(vm *js.VM, c js.Call) js.Val {
	rx, s := vm.RequireObject(c.This), vm.ToString(c.Arg(0))
	var matcher, letters js.Val
	if hasOwnSpecies(vm, rx) {
		matcher, letters = vm.Clone(rx), flagLetters(vm, rx)
	} else {
		species := vm.SpeciesConstructor(rx, regExpConstructor)
		letters = flagLetters(vm, rx)
		matcher = vm.Construct(species, species, rx, letters)
	}
	setLastIndex(vm, matcher, js.Int(vm.ToLength(getLastIndex(vm, rx))))
	iterator := vm.NewInstance(js.ClassRegExpIterator, vm.Const(regExpIteratorPrototype), regExpIteratorSlots)
	vm.SetSlot(iterator, iteratingRegExp, matcher)
	vm.SetSlot(iterator, iteratingSubject, s)
	vm.SetSlot(iterator, iteratingFlags, letters)
	return iterator
}

func nextMatch(vm *js.VM, c js.Call) js.Val {
	iterator := vm.This(c, js.ClassRegExpIterator)
	rx, s, letters := vm.Slot(iterator, iteratingRegExp), vm.Slot(iterator, iteratingSubject), vm.Slot(iterator, iteratingFlags)
	result := js.Null
	if rx != js.Undefined {
		result = execAny(vm, rx, s)
	}
	if result != js.Null && hasLetter(vm, letters, 'g') {
		passMatch(vm, rx, s, result, byCodePoint(vm, letters))
	} else {
		vm.SetSlot(iterator, iteratingRegExp, js.Undefined)
	}
	if result == js.Null {
		return vm.IterResult(js.Undefined, true)
	}
	return vm.IterResult(result, false)
}
