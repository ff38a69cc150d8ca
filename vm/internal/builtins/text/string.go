package text

import (
	"math"
	"unicode"

	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

var (
	nameRaw                 = js.Name("raw")
	stringIteratorPrototype = js.Intrinsic("StringIteratorPrototype")
)

func defineString(b *js.Builder) {
	constructor, prototype := b.Class("String", 1, newString)
	constructor.
		Method("fromCharCode", 1, fromCharCode).
		Method("fromCodePoint", 1, fromCodePoint).
		Method("raw", 1, raw)
	prototype.As(js.ClassString, js.Is(js.EmptyString)).
		Value("length", js.Is(js.Int32(0)), 0).
		Method("at", 1, at).
		Method("charAt", 1, charAt).
		Method("charCodeAt", 1, charCodeAt).Shortcut(asciiCodeAt).
		Method("codePointAt", 1, codePointAt).Shortcut(asciiCodeAt).
		Method("concat", 1, concat).
		Method("endsWith", 1, endsWith).
		Method("includes", 1, includes).
		Method("indexOf", 1, indexOf).
		Method("isWellFormed", 0, isWellFormed).
		Method("lastIndexOf", 1, lastIndexOf).
		Method("localeCompare", 1, locales.Method("String", "localeCompare", 1, localeCompare)).
		Method("match", 1, stringMatch).
		Method("matchAll", 1, stringMatchAll).
		Method("normalize", 0, normalize).
		Method("padEnd", 1, padEnd).
		Method("padStart", 1, padStart).
		Method("repeat", 1, repeat).
		Method("replace", 2, stringReplace).
		Method("replaceAll", 2, stringReplaceAll).
		Method("search", 1, stringSearch).
		Method("slice", 2, slice).Shortcut(asciiPart).
		Method("split", 2, stringSplit).
		Method("startsWith", 1, startsWith).
		Method("substr", 2, substr).
		Method("substring", 2, substring).Shortcut(asciiPart).
		Method("toLocaleLowerCase", 0, locales.CaseMethod("toLocaleLowerCase", toLowerCase)).
		Method("toLocaleUpperCase", 0, locales.CaseMethod("toLocaleUpperCase", toUpperCase)).
		Method("toLowerCase", 0, toLowerCase).
		Method("toString", 0, stringValue).
		Method("toUpperCase", 0, toUpperCase).
		Method("toWellFormed", 0, toWellFormed).
		Method("trim", 0, trim).
		Method("trimEnd", 0, trimEnd).
		Method("trimStart", 0, trimStart).
		Value("trimLeft", js.Ref("String.prototype.trimStart"), js.Hidden).
		Value("trimRight", js.Ref("String.prototype.trimEnd"), js.Hidden).
		Method("valueOf", 0, stringValue).
		Method("@@iterator", 0, newStringIterator)
	defineHTML(prototype)
	b.Object("StringIteratorPrototype").Inherit("IteratorPrototype").
		Next(js.ClassStringIterator, 0, nextCodePoint).
		Tag("String Iterator")
}

func newString(vm *js.VM, c js.Call) js.Val {
	s := js.EmptyString
	if v := c.Arg(0); v.IsSymbol() && c.NewTarget == js.Undefined {
		text := vm.NewText()
		text.AddString("Symbol(")
		if description := vm.Description(v); description != js.Undefined {
			text.Add(description)
		}
		text.AddByte(')')
		return text.Finish()
	} else if len(c.Args) > 0 {
		s = vm.ToString(v)
	}
	if c.NewTarget == js.Undefined {
		return s
	}
	return vm.Wrap(s, vm.PrototypeFor(c.NewTarget, js.StringPrototype))
}

func fromCharCode(vm *js.VM, c js.Call) js.Val {
	if len(c.Args) == 1 {
		return vm.Rune(rune(uint16(vm.ToUint32(c.Args[0]))))
	}
	text, mark := vm.NewText(), vm.Mark()
	for _, v := range c.Args {
		text.AddRune(rune(uint16(vm.ToUint32(v))))
		vm.Step(mark)
	}
	return text.Finish()
}

func fromCodePoint(vm *js.VM, c js.Call) js.Val {
	text, mark := vm.NewText(), vm.Mark()
	for _, v := range c.Args {
		n := vm.ToNumber(v)
		if n != math.Trunc(n) || n < 0 || n > unicode.MaxRune {
			vm.ThrowRangeError("%s is not a code point", js.Number(n))
		}
		text.AddRune(rune(n))
		vm.Step(mark)
	}
	return text.Finish()
}

func raw(vm *js.VM, c js.Call) js.Val {
	literals := vm.ToObject(vm.Get(vm.ToObject(c.Arg(0)), vm.Key(nameRaw)))
	count := vm.LengthOf(literals)
	text, mark := vm.NewText(), vm.Mark()
	for n := range count {
		if n > 0 && n < int64(len(c.Args)) {
			text.Add(vm.ToString(c.Args[n]))
		}
		text.Add(vm.ToString(vm.GetIndex(literals, n)))
		vm.Step(mark)
	}
	return text.Finish()
}

// stringValue is ThisStringValue.
func stringValue(vm *js.VM, c js.Call) js.Val {
	if c.This.IsString() {
		return c.This
	}
	return vm.Slot(vm.This(c, js.ClassString), 0)
}

// thisString returns the receiver of a generic method as a string.
func thisString(vm *js.VM, c js.Call) js.Val { return vm.ToString(vm.RequireCoercible(c.This)) }

// thisPiece is thisString for a method that reads only a part.
func thisPiece(vm *js.VM, c js.Call) js.Val { return vm.ToPiece(vm.RequireCoercible(c.This)) }

// clamp returns v as an integer from low to high.
func clamp(vm *js.VM, v js.Val, low, high int) int {
	if v.IsInt32() {
		return min(max(int(v.Int32()), low), high)
	}
	return int(vm.ToClamped(v, int64(low), int64(high)))
}

// clampEnd returns v as an index up to length, which is also what undefined means.
func clampEnd(vm *js.VM, v js.Val, length int) int {
	if v == js.Undefined {
		return length
	}
	return clamp(vm, v, 0, length)
}

// unitAt returns the unit of s that v indexes, if there is one.
func unitAt(vm *js.VM, s, v js.Val) (unit rune, index int, ok bool) {
	if v.IsInt32() {
		if ascii := vm.TryUnit(s, v.Int32()); ascii != js.Empty {
			return ascii.Int32(), int(v.Int32()), true
		}
	}
	length := vm.Length(s)
	if index = clamp(vm, v, -1, length); index < 0 || index == length {
		return 0, 0, false
	}
	return rune(vm.Unit(s, index)), index, true
}

func at(vm *js.VM, c js.Call) js.Val {
	s := thisPiece(vm, c)
	length := vm.Length(s)
	index := clamp(vm, c.Arg(0), -length-1, length)
	if index < 0 {
		index += length
	}
	if index < 0 || index == length {
		return js.Undefined
	}
	return vm.Rune(rune(vm.Unit(s, index)))
}

func charAt(vm *js.VM, c js.Call) js.Val {
	unit, _, ok := unitAt(vm, thisPiece(vm, c), c.Arg(0))
	if !ok {
		return js.EmptyString
	}
	return vm.Rune(unit)
}

func asciiCodeAt(vm *js.VM, s js.Val, args []js.Val) js.Val {
	if len(args) == 0 || !args[0].IsInt32() {
		return js.Empty
	}
	return vm.TryUnit(s, args[0].Int32())
}

func asciiPart(vm *js.VM, s js.Val, args []js.Val) js.Val {
	c := js.Call{Args: args}
	return vm.TrySubstring(s, c.Arg(0), c.Arg(1))
}

func charCodeAt(vm *js.VM, c js.Call) js.Val {
	unit, _, ok := unitAt(vm, thisPiece(vm, c), c.Arg(0))
	if !ok {
		return js.NaN
	}
	return js.Int32(unit)
}

func codePointAt(vm *js.VM, c js.Call) js.Val {
	s := thisPiece(vm, c)
	unit, index, ok := unitAt(vm, s, c.Arg(0))
	if !ok {
		return js.Undefined
	}
	if chars.IsHigh(unit) {
		if low, _, _ := unitAt(vm, s, js.Int(index+1)); chars.IsLow(low) {
			unit = chars.Combine(unit, low)
		}
	}
	return js.Int32(unit)
}

func concat(vm *js.VM, c js.Call) js.Val {
	sum := vm.NewLocal(thisPiece(vm, c))
	mark := vm.Mark()
	for _, v := range c.Args {
		sum.Set(vm.Concat(sum.Get(), vm.ToPiece(v)))
		vm.Step(mark)
	}
	return sum.Get()
}

func slice(vm *js.VM, c js.Call) js.Val {
	s := thisPiece(vm, c)
	length := int64(vm.Length(s))
	from, to := vm.ToRelative(c.Arg(0), length, 0), vm.ToRelative(c.Arg(1), length, length)
	if from >= to {
		return js.EmptyString
	}
	return vm.Substring(s, int(from), int(to))
}

func substring(vm *js.VM, c js.Call) js.Val {
	s := thisPiece(vm, c)
	length := vm.Length(s)
	from, to := clamp(vm, c.Arg(0), 0, length), clampEnd(vm, c.Arg(1), length)
	return vm.Substring(s, min(from, to), max(from, to))
}

func substr(vm *js.VM, c js.Call) js.Val {
	s := thisPiece(vm, c)
	length := vm.Length(s)
	from := int(vm.ToRelative(c.Arg(0), int64(length), 0))
	return vm.Substring(s, from, from+clampEnd(vm, c.Arg(1), length-from))
}

// addRepeated appends count copies of a string that is not empty.
func addRepeated(vm *js.VM, text js.Text, s js.Val, count int64) {
	size := len(vm.Bytes(s))
	if count > vm.Scratch()/2/int64(size) {
		vm.ThrowOutOfMemory()
	}
	// Copies that join at the seam are not runs of the same bytes.
	joins := chars.StartsWithLow(vm.Bytes(s))
	start := len(text.Bytes())
	for done := int64(0); done < count; vm.Poll() {
		if copies := min(done, count-done, int64(stride/size)); copies > 1 && !joins {
			text.AddBytes(text.Bytes()[start : start+int(copies)*size])
			done += copies
		} else {
			text.Add(s)
			done++
		}
	}
}

func repeat(vm *js.VM, c js.Call) js.Val {
	s := thisString(vm, c)
	count := vm.ToInteger(c.Arg(0))
	if count < 0 || math.IsInf(count, 1) {
		vm.ThrowRangeError("Cannot repeat a string %s times", js.Number(count))
	}
	if s == js.EmptyString {
		return s
	}
	text := vm.NewText()
	addRepeated(vm, text, s, int64(min(count, js.MaxSafeInteger)))
	return text.Finish()
}

// padding returns the receiver, and what brings it to the length that the call asks for.
// It is StringPaddingBuiltinsImpl, but for the joining.
func padding(vm *js.VM, c js.Call) (s, pad js.Val) {
	s = thisPiece(vm, c)
	missing := vm.ToLength(c.Arg(0)) - int64(vm.Length(s))
	if missing <= 0 {
		return s, js.EmptyString
	}
	filler := vm.Rune(' ')
	if c.Arg(1) != js.Undefined {
		filler = vm.ToString(c.Arg(1))
	}
	length := int64(vm.Length(filler))
	if length == 0 {
		return s, js.EmptyString
	}
	text := vm.NewText()
	addRepeated(vm, text, filler, missing/length)
	text.AddSlice(filler, 0, vm.Position(filler, int(missing%length)))
	return s, text.Finish()
}

func padEnd(vm *js.VM, c js.Call) js.Val { return vm.Concat(padding(vm, c)) }

func padStart(vm *js.VM, c js.Call) js.Val {
	s, pad := padding(vm, c)
	return vm.Concat(pad, s)
}

// contentStart returns the position of the first character that is not white space.
func contentStart(vm *js.VM, text []byte) int { return len(text) - len(chars.TrimStart(text, vm.Poll)) }

// contentEnd returns the position after the last character that is not white space.
func contentEnd(vm *js.VM, text []byte) int { return len(chars.TrimEnd(text, vm.Poll)) }

func trim(vm *js.VM, c js.Call) js.Val {
	s := thisString(vm, c)
	text := vm.Bytes(s)
	end := contentEnd(vm, text)
	return vm.Slice(s, contentStart(vm, text[:end]), end)
}

func trimStart(vm *js.VM, c js.Call) js.Val {
	s := thisString(vm, c)
	text := vm.Bytes(s)
	return vm.Slice(s, contentStart(vm, text), len(text))
}

func trimEnd(vm *js.VM, c js.Call) js.Val {
	s := thisString(vm, c)
	return vm.Slice(s, 0, contentEnd(vm, vm.Bytes(s)))
}

// The internal slots of a string iterator.
const (
	iteratedString = iota
	iteratedPosition
	stringIteratorSlots
)

func newStringIterator(vm *js.VM, c js.Call) js.Val {
	s := thisString(vm, c)
	iterator := vm.NewInstance(js.ClassStringIterator, vm.Const(stringIteratorPrototype), stringIteratorSlots)
	vm.SetSlot(iterator, iteratedString, s)
	vm.SetSlot(iterator, iteratedPosition, js.Int32(0))
	return iterator
}

func nextCodePoint(vm *js.VM, iterator, _ js.Val) (js.Val, js.Suspension) {
	position := int(vm.Slot(iterator, iteratedPosition).Int64())
	text := vm.Bytes(vm.Slot(iterator, iteratedString))
	if position >= len(text) {
		vm.SetSlot(iterator, iteratedString, js.EmptyString)
		return js.Undefined, js.Returned
	}
	r, next := chars.PointAfter(text, position)
	point := vm.Rune(r)
	vm.SetSlot(iterator, iteratedPosition, js.Int(next))
	return point, js.Yielded
}
