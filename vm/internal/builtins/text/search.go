package text

import (
	"math"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

// find is chars.IndexOf, with polls. It is StringIndexOf, in positions.
func find(vm *js.VM, s, needle js.Val, from int) (start, end int) {
	text, sought := vm.Bytes(s), vm.Bytes(needle)
	for len(text)-from-len(sought) > stride {
		// A match is no longer in the text than it is in the needle.
		next := boundary(text, from+stride)
		if start, end = chars.IndexOf(text[:boundary(text, next+len(sought))], sought, from); start >= 0 {
			return start, end
		}
		from = next
		vm.Poll()
	}
	return chars.IndexOf(text, sought, from)
}

// findLast returns the start that chars.LastIndexOf would, with polls.
func findLast(vm *js.VM, s, needle js.Val, from int) int {
	text, sought := vm.Bytes(s), vm.Bytes(needle)
	for ; ; vm.Poll() {
		low := boundary(text, max(from-stride, 0))
		if start, _ := chars.LastIndexOf(text[low:], sought, from-low); start >= 0 || low == 0 {
			return low + start
		}
		from = low
	}
}

// indexOrNone returns the index of a position, and -1 for -1.
func indexOrNone(vm *js.VM, s js.Val, position int) js.Val {
	if position < 0 {
		return js.Int32(-1)
	}
	return js.Int(vm.IndexAt(s, position))
}

// startPosition returns the position in s of an optional index.
func startPosition(vm *js.VM, s, index js.Val) int {
	if index == js.Undefined {
		return 0
	}
	return vm.Position(s, clamp(vm, index, 0, vm.Length(s)))
}

func indexOf(vm *js.VM, c js.Call) js.Val {
	s, needle := thisString(vm, c), vm.ToString(c.Arg(0))
	start, _ := find(vm, s, needle, startPosition(vm, s, c.Arg(1)))
	return indexOrNone(vm, s, start)
}

func lastIndexOf(vm *js.VM, c js.Call) js.Val {
	s, needle := thisString(vm, c), vm.ToString(c.Arg(0))
	from := len(vm.Bytes(s))
	if index := vm.ToNumber(c.Arg(1)); !math.IsNaN(index) {
		from = startPosition(vm, s, js.Number(index))
	}
	return indexOrNone(vm, s, findLast(vm, s, needle, from))
}

// isRegExp is IsRegExp.
func isRegExp(vm *js.VM, v js.Val) bool {
	if !v.IsObject() {
		return false
	}
	if matcher := vm.Get(v, vm.Key(js.SymbolMatch)); matcher != js.Undefined {
		return vm.Truthy(matcher)
	}
	return vm.ClassOf(v) == js.ClassRegExp
}

// plainNeedle returns the first argument as a string, and refuses a RegExp.
func plainNeedle(vm *js.VM, c js.Call) js.Val {
	if isRegExp(vm, c.Arg(0)) {
		vm.ThrowTypeError("%s takes a string, not a regular expression", vm.FunctionName(c.Callee))
	}
	return vm.ToString(c.Arg(0))
}

func includes(vm *js.VM, c js.Call) js.Val {
	s, needle := thisString(vm, c), plainNeedle(vm, c)
	start, _ := find(vm, s, needle, startPosition(vm, s, c.Arg(1)))
	return js.Bool(start >= 0)
}

func startsWith(vm *js.VM, c js.Call) js.Val {
	s, needle := thisPiece(vm, c), plainNeedle(vm, c)
	from := startPosition(vm, s, c.Arg(1))
	if vm.IsRope(s) {
		index := vm.IndexAt(s, from)
		s, from = vm.Substring(s, index, index+min(vm.Length(needle), vm.Length(s)-index)), 0
	}
	_, ok := chars.MatchAfter(vm.Bytes(s), from, vm.Bytes(needle))
	return js.Bool(ok)
}

func endsWith(vm *js.VM, c js.Call) js.Val {
	s, needle := thisPiece(vm, c), plainNeedle(vm, c)
	end := vm.Size(s)
	if c.Arg(1) != js.Undefined {
		end = startPosition(vm, s, c.Arg(1))
	}
	if vm.IsRope(s) {
		index := vm.IndexAt(s, end)
		s = vm.Substring(s, max(index-vm.Length(needle), 0), index)
		end = vm.Size(s)
	}
	_, ok := chars.MatchBefore(vm.Bytes(s), end, vm.Bytes(needle))
	return js.Bool(ok)
}

// delegate returns the method by which the first argument takes over a method of strings, or undefined.
func delegate(vm *js.VM, c js.Call, symbol js.Const) js.Val {
	vm.RequireCoercible(c.This)
	if !c.Arg(0).IsObject() {
		return js.Undefined
	}
	return vm.GetMethod(c.Arg(0), vm.Key(symbol))
}

// requireGlobal throws if the first argument is a RegExp that lacks the g flag.
func requireGlobal(vm *js.VM, c js.Call) {
	vm.RequireCoercible(c.This)
	if isRegExp(vm, c.Arg(0)) && !hasLetter(vm, vm.ToString(vm.RequireCoercible(vm.Get(c.Arg(0), vm.Key(nameFlags)))), 'g') {
		vm.ThrowTypeError("%s needs a regular expression with the g flag", vm.FunctionName(c.Callee))
	}
}

func hasLetter(vm *js.VM, s js.Val, letter rune) bool {
	start, _ := find(vm, s, vm.Rune(letter), 0)
	return start >= 0
}

// viaRegExp is a method of strings that makes a RegExp of an argument that cannot take it over.
func viaRegExp(vm *js.VM, c js.Call, symbol js.Const, flags js.Val) js.Val {
	if method := delegate(vm, c, symbol); method != js.Undefined {
		return vm.Call(method, c.Arg(0), c.This)
	}
	s := vm.ToString(c.This)
	program, source := prepare(vm, c.Arg(0), flags)
	return vm.Invoke(makeRegExp(vm, vm.Const(regExpPrototype), program, source), vm.Key(symbol), s)
}

func stringMatch(vm *js.VM, c js.Call) js.Val { return viaRegExp(vm, c, js.SymbolMatch, js.Undefined) }

func stringSearch(vm *js.VM, c js.Call) js.Val {
	return viaRegExp(vm, c, js.SymbolSearch, js.Undefined)
}

func stringMatchAll(vm *js.VM, c js.Call) js.Val {
	requireGlobal(vm, c)
	return viaRegExp(vm, c, js.SymbolMatchAll, vm.Rune('g'))
}

// splitLimit returns the most pieces that split may give.
func splitLimit(vm *js.VM, limit js.Val) int64 {
	if limit == js.Undefined {
		return math.MaxUint32
	}
	return int64(vm.ToUint32(limit))
}

func stringSplit(vm *js.VM, c js.Call) js.Val {
	if method := delegate(vm, c, js.SymbolSplit); method != js.Undefined {
		return vm.Call(method, c.Arg(0), c.This, c.Arg(1))
	}
	s, limit, separator := vm.ToString(c.This), splitLimit(vm, c.Arg(1)), vm.ToString(c.Arg(0))
	switch {
	case limit == 0:
		return vm.NewArray()
	case c.Arg(0) == js.Undefined:
		return vm.NewArray(s)
	case separator == js.EmptyString:
		return splitUnits(vm, s, min(limit, int64(vm.Length(s))))
	}
	pieces := vm.NewArray()
	for from, mark := 0, vm.Mark(); limit > 0; limit-- {
		start, end := find(vm, s, separator, from)
		if start < 0 {
			vm.Push(pieces, vm.Slice(s, from, len(vm.Bytes(s))))
			break
		}
		vm.Push(pieces, vm.Slice(s, from, start))
		from = end
		vm.Step(mark)
	}
	return pieces
}

func splitUnits(vm *js.VM, s js.Val, count int64) js.Val {
	units := vm.NewArray()
	vm.Reserve(units, count)
	for position, mark := 0, vm.Mark(); count > 0; count-- {
		var unit uint16
		unit, position = chars.UnitAfter(vm.Bytes(s), position)
		vm.Push(units, vm.Rune(rune(unit)))
		vm.Step(mark)
	}
	return units
}

func stringReplace(vm *js.VM, c js.Call) js.Val { return replaceText(vm, c, false) }

func stringReplaceAll(vm *js.VM, c js.Call) js.Val {
	requireGlobal(vm, c)
	return replaceText(vm, c, true)
}

func replaceText(vm *js.VM, c js.Call, all bool) js.Val {
	if method := delegate(vm, c, js.SymbolReplace); method != js.Undefined {
		return vm.Call(method, c.Arg(0), c.This, c.Arg(1))
	}
	s, needle := vm.ToString(c.This), vm.ToString(c.Arg(0))
	r := newReplacer(vm, s, c.Arg(1))
	start, end := find(vm, s, needle, 0)
	if start < 0 {
		return s
	}
	captures := [...]js.Val{needle}
	for mark := vm.Mark(); start >= 0; start, end = find(vm, s, needle, end) {
		r.replace(&match{start: start, end: end, captures: captures[:]})
		vm.Step(mark)
		text := vm.Bytes(s)
		if !all || end == len(text) {
			break
		}
		if start == end {
			_, end = chars.UnitAfter(text, end)
		}
	}
	return r.finish()
}
