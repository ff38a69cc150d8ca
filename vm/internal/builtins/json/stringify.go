package json

import (
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

var nameToJSON = js.Name("toJSON")

const longestGap = 10

type writer struct {
	vm       *js.VM
	out      js.Text
	replacer js.Val
	// allowed has the keys to write, if isFiltered.
	allowed    []js.Key
	isFiltered bool
	gap        string
}

// A trail is the objects that are being written, from the innermost out.
type trail struct {
	o     js.Val
	outer *trail
	depth int
}

func stringify(vm *js.VM, c js.Call) js.Val {
	w := writer{vm: vm}
	holder := js.Undefined
	if replacer := c.Arg(1); vm.IsCallable(replacer) {
		w.replacer, holder = replacer, newHolder(vm, c.Arg(0))
	} else if vm.IsArray(replacer) {
		w.allowed, w.isFiltered = allowedKeys(vm, replacer), true
	}
	w.gap = gapOf(vm, c.Arg(2))
	v := w.prepare(holder, js.EmptyString, c.Arg(0))
	if v == js.Undefined {
		return v
	}
	w.out = vm.NewText()
	w.value(v, &trail{})
	return w.out.Finish()
}

func allowedKeys(vm *js.VM, list js.Val) (keys []js.Key) {
	length := vm.LengthOf(list)
	seen := vm.NewTable()
	for n := range length {
		mark := vm.Mark()
		v := vm.GetIndex(list, n)
		if class := vm.ClassOf(v); v.IsString() || v.IsNumber() || class == js.ClassString || class == js.ClassNumber {
			name := vm.ToString(v)
			if _, found := vm.TableGet(seen, name); !found {
				vm.TableSet(seen, name, js.True)
				keys = append(keys, vm.ToKey(name))
				continue // The key stays in the scope.
			}
		}
		vm.Step(mark)
	}
	return slices.Clip(keys)
}

func gapOf(vm *js.VM, space js.Val) string {
	switch class := vm.ClassOf(space); {
	case space.IsNumber() || class == js.ClassNumber:
		return strings.Repeat(" ", int(vm.ToClamped(space, 0, longestGap)))
	case space.IsString() || class == js.ClassString:
		s := vm.ToString(space)
		return vm.GoString(vm.Substring(s, 0, min(vm.Length(s), longestGap)))
	}
	return ""
}

// prepare returns what is to be written for a property, or undefined if it is left
// out. The name is a string or an index, which is spelled only if a script sees it.
// It is the first half of SerializeJSONProperty.
func (w *writer) prepare(holder, name, v js.Val) js.Val {
	vm := w.vm
	if v.IsObject() || v.IsBigInt() {
		if toJSON := vm.Get(v, vm.Key(nameToJSON)); vm.IsCallable(toJSON) {
			v = vm.Call(toJSON, v, vm.ToString(name))
		}
	}
	if w.replacer != js.Undefined {
		v = vm.Call(w.replacer, holder, vm.ToString(name), v)
	}
	if v.IsSymbol() {
		return js.Undefined
	}
	switch vm.ClassOf(v) {
	case js.ClassNumber:
		return js.Number(vm.ToNumber(v))
	case js.ClassString:
		return vm.ToString(v)
	case js.ClassBoolean, js.ClassBigInt:
		return vm.Slot(v, 0)
	case js.ClassFunction, js.ClassProxyFunction, js.ClassProxyConstructor:
		return js.Undefined
	}
	return v
}

// value is the second half of SerializeJSONProperty.
func (w *writer) value(v js.Val, within *trail) {
	switch {
	case v.IsString():
		w.quote(v)
	case v.IsInt32(), v.IsNumber() && math.Abs(v.Float()) <= math.MaxFloat64:
		w.out.AddNumber(v)
	case v.IsObject():
		w.container(v, within)
	case v == js.True:
		w.out.AddString("true")
	case v == js.False:
		w.out.AddString("false")
	case v.IsBigInt():
		w.vm.ThrowTypeError("A BigInt cannot be written as JSON")
	default:
		w.out.AddString("null")
	}
}

func (w *writer) container(o js.Val, within *trail) {
	if w.vm.ClassOf(o) == js.ClassRawJSON {
		w.out.Add(w.vm.Get(o, w.vm.Key(nameRawJSON)))
		return
	}
	for t := within; t != nil; t = t.outer {
		if t.o == o {
			w.vm.ThrowTypeError("A circular structure cannot be written as JSON")
		}
	}
	here := trail{o, within, within.depth + 1}
	w.vm.Enter()
	if w.vm.IsArray(o) {
		w.array(&here)
	} else {
		w.object(&here)
	}
	w.vm.Leave()
}

func (w *writer) newline(depth int) {
	if w.gap != "" {
		w.out.AddByte('\n')
		for range depth {
			w.out.AddString(w.gap)
		}
	}
}

// array is SerializeJSONArray.
func (w *writer) array(here *trail) {
	vm := w.vm
	length := vm.LengthOf(here.o)
	w.out.AddByte('[')
	for n, mark := int64(0), vm.Mark(); n < length; n++ {
		if n > 0 {
			w.out.AddByte(',')
		}
		w.newline(here.depth)
		w.value(w.prepare(here.o, js.Int(n), vm.GetIndex(here.o, n)), here)
		vm.Step(mark)
	}
	if length > 0 {
		w.newline(here.depth - 1)
	}
	w.out.AddByte(']')
}

// object is SerializeJSONObject.
func (w *writer) object(here *trail) {
	vm, keys := w.vm, w.allowed
	if !w.isFiltered {
		keys = vm.EnumerableKeys(here.o)
	}
	w.out.AddByte('{')
	mark, isEmpty := vm.Mark(), true
	for _, k := range keys {
		vm.Step(mark)
		name := js.Val(k)
		if k.IsIndex() {
			name = vm.KeyValue(k)
		}
		v := w.prepare(here.o, name, vm.Get(here.o, k))
		if v == js.Undefined {
			continue
		}
		if !isEmpty {
			w.out.AddByte(',')
		}
		isEmpty = false
		w.newline(here.depth)
		w.quote(name)
		if w.out.AddByte(':'); w.gap != "" {
			w.out.AddByte(' ')
		}
		w.value(v, here)
	}
	if !isEmpty {
		w.newline(here.depth - 1)
	}
	w.out.AddByte('}')
}

// quote is QuoteJSONString.
func (w *writer) quote(s js.Val) {
	const hex = "0123456789abcdef"
	w.out.AddByte('"')
	text, start := w.vm.Bytes(s), 0
	for n, b := range text {
		if n%pollEvery == pollEvery-1 {
			w.vm.Poll()
		}
		// In WTF-8, only a lone surrogate begins with 0xed and a byte from 0xa0 on.
		if b >= ' ' && b != '"' && b != '\\' && (b != 0xed || text[n+1] < 0xa0) {
			continue
		}
		w.out.AddBytes(text[start:n])
		r, size := chars.Decode(text[n:])
		if short := strings.IndexByte(escapedBytes, b); short >= 0 {
			w.out.AddBytes([]byte{'\\', escapeLetters[short]})
		} else {
			w.out.AddBytes([]byte{'\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15]})
		}
		start = n + size
	}
	w.out.AddBytes(text[start:])
	w.out.AddByte('"')
}
