package web

import (
	"bytes"
	"slices"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/weburl"
)

var (
	paramsPrototype         = js.Intrinsic("URLSearchParams.prototype")
	paramsIteratorPrototype = js.Intrinsic("URLSearchParamsIteratorPrototype")
)

// The slots of a URLSearchParams.
const (
	paramsList = iota // an array of names, each followed by its value. A name with none is not yet a pair.
	paramsURL         // whose query it is, or undefined
	paramsSlots
)

// The slots of its iterator.
const (
	iteratorParams = iota
	iteratorIndex
	iteratorPart
	iteratorSlots
)

// What an iterator gives of each pair.
const (
	names int32 = iota
	values
	entries
)

func defineSearchParams(b *js.Builder) {
	_, prototype := defineInterface(b, "URLSearchParams", 0, constructParams)
	method := func(f func(p params, c js.Call) js.Val) js.Native {
		return func(vm *js.VM, c js.Call) js.Val { return f(paramsOf(vm, vm.This(c, js.ClassSearchParams)), c) }
	}
	iterate := func(part int32) js.Native {
		return method(func(p params, _ js.Call) js.Val { return p.iterator(part) })
	}
	prototype.
		attribute("size", method(func(p params, _ js.Call) js.Val { return js.Int(p.count()) }), nil).
		operation("append", 2, method(params.append)).
		operation("delete", 1, method(params.delete)).
		operation("get", 1, method(params.get)).
		operation("getAll", 1, method(params.getAll)).
		operation("has", 1, method(params.has)).
		operation("set", 2, method(params.set)).
		operation("sort", 0, method(params.sort)).
		operation("entries", 0, iterate(entries)).
		operation("forEach", 1, method(params.forEach)).
		operation("keys", 0, iterate(names)).
		operation("values", 0, iterate(values)).
		operation("toString", 0, method(params.toString)).
		Value("@@iterator", js.Ref("URLSearchParams.prototype.entries"), js.Hidden)
	b.Object("URLSearchParamsIteratorPrototype").Inherit("IteratorPrototype").
		Next(js.ClassSearchParamsIterator, 0, nextParam).Tag("URLSearchParams Iterator")
}

// params is a view of a URLSearchParams. A script may replace the list, so that is read each time.
type params struct {
	vm *js.VM
	o  js.Val
}

func paramsOf(vm *js.VM, o js.Val) params { return params{vm, o} }

// PairsOf returns an array of the names of a URLSearchParams, each followed by its value. No script may get hold of it.
func PairsOf(vm *js.VM, o js.Val) js.Val { return paramsOf(vm, o).list() }

func (p params) list() js.Val         { return p.vm.Slot(p.o, paramsList) }
func (p params) count() int64         { return p.vm.ArrayLen(p.list()) / 2 }
func (p params) name(n int64) js.Val  { return p.vm.Item(p.list(), 2*n) }
func (p params) value(n int64) js.Val { return p.vm.Item(p.list(), 2*n+1) }

func (p params) put(n int64, name, value js.Val) { putPair(p.vm, p.list(), n, name, value) }

func putPair(vm *js.VM, list js.Val, n int64, name, value js.Val) {
	vm.SetItem(list, 2*n, name)
	vm.SetItem(list, 2*n+1, value)
}

func addPair(vm *js.VM, list, name, value js.Val) {
	putPair(vm, list, vm.ArrayLen(list)/2, name, value)
}

// changing must come before a change to the list, with no script in between.
func (p params) changing() {
	if url := p.vm.Slot(p.o, paramsURL); url != js.Undefined {
		p.vm.SetSlot(url, urlStale, js.True)
	}
}

func constructParams(vm *js.VM, c js.Call) js.Val {
	o := vm.Instantiate(c, paramsPrototype, js.ClassSearchParams, paramsSlots)
	var list js.Val
	switch init := c.Arg(0); {
	case init == js.Undefined:
		list = vm.NewArray()
	case !init.IsObject():
		list = parseForm(vm, bytes.Clone(bytes.TrimPrefix(vm.Bytes(toScalars(vm, init)), []byte("?"))))
	default:
		if method := vm.GetMethod(init, vm.Key(js.SymbolIterator)); method != js.Undefined {
			list = listOfSequence(vm, init, method)
		} else {
			list = listOfRecord(vm, init)
		}
	}
	vm.SetSlot(o, paramsList, list)
	return o
}

func listOfSequence(vm *js.VM, sequence, method js.Val) js.Val {
	list := vm.NewArray()
	vm.IterateWith(sequence, method, func(pair js.Val) bool {
		end := vm.ArrayLen(list) + 2
		if pair.IsObject() {
			eachOf(vm, pair, func(v js.Val) { vm.Push(list, toScalars(vm, v)) })
		}
		if vm.ArrayLen(list) != end {
			throwCoded(vm, js.TypeErrorPrototype, "ERR_INVALID_TUPLE", "Each query pair must be a name and a value")
		}
		return true
	})
	return list
}

func listOfRecord(vm *js.VM, record js.Val) js.Val {
	// Two keys may be one name once their lone surrogates are replaced.
	list, places, keys := vm.NewArray(), vm.NewTable(), vm.OwnKeys(record)
	mark := vm.Mark()
	for _, k := range keys {
		if vm.Step(mark); !vm.IsEnumerable(record, k) {
			continue
		}
		name := toScalars(vm, vm.KeyValue(k))
		value := toScalars(vm, vm.Get(record, k))
		place, seen := vm.TableGet(places, name)
		if !seen {
			place = js.Int(vm.ArrayLen(list) / 2)
			vm.TableSet(places, name, place)
		}
		putPair(vm, list, place.Int64(), name, value)
	}
	return list
}

// parseForm is the application/x-www-form-urlencoded parser. It overwrites the text.
func parseForm(vm *js.VM, text []byte) js.Val {
	list, parser := vm.NewArray(), parserOf(vm)
	mark := vm.Mark()
	for pair := range bytes.SplitSeq(text, []byte("&")) {
		if vm.Step(mark); len(pair) > 0 {
			name, value, _ := bytes.Cut(pair, []byte("="))
			addPair(vm, list, fromUTF8(vm, parser.FormDecode(name)), fromUTF8(vm, parser.FormDecode(value)))
		}
	}
	return list
}

// serialise is the application/x-www-form-urlencoded serializer.
func (p params) serialise(text js.Text) {
	const piece = 256
	var encoded [3 * piece]byte
	add := func(s js.Val) {
		for chunk := range slices.Chunk(p.vm.Bytes(s), piece) {
			p.vm.Poll()
			text.AddBytes(weburl.AppendFormEncoded(encoded[:0], chunk))
		}
	}
	mark := p.vm.Mark()
	for n := range p.count() {
		if p.vm.Step(mark); n > 0 {
			text.AddByte('&')
		}
		add(p.name(n))
		text.AddByte('=')
		add(p.value(n))
	}
}

func (p params) toString(js.Call) js.Val {
	text := p.vm.NewText()
	p.serialise(text)
	return text.Finish()
}

// A pattern matches the pairs with a name and, unless it is undefined, a value.
type pattern struct{ name, value js.Val }

func (p params) patternOf(name, value js.Val) pattern {
	if name = toScalars(p.vm, name); value != js.Undefined {
		value = toScalars(p.vm, value)
	}
	return pattern{name, value}
}

func (p params) matches(n int64, wanted pattern) bool {
	return p.vm.StrictEquals(p.name(n), wanted.name) && (wanted.value == js.Undefined || p.vm.StrictEquals(p.value(n), wanted.value))
}

// find returns the first pair that matches from a place on, or -1.
func (p params) find(wanted pattern, from int64) int64 {
	for n, count, mark := from, p.count(), p.vm.Mark(); n < count; n++ {
		if p.vm.Step(mark); p.matches(n, wanted) {
			return n
		}
	}
	return -1
}

// remove drops the pairs that match from a place on.
func (p params) remove(wanted pattern, from int64) {
	kept := p.find(wanted, from)
	if kept < 0 {
		return
	}
	for n, count, mark := kept+1, p.count(), p.vm.Mark(); n < count; n++ {
		if p.vm.Step(mark); !p.matches(n, wanted) {
			p.put(kept, p.name(n), p.value(n))
			kept++
		}
	}
	p.vm.SetArrayLen(p.list(), 2*kept)
}

func (p params) append(c js.Call) js.Val {
	name, value := toScalars(p.vm, c.Arg(0)), toScalars(p.vm, c.Arg(1))
	p.changing()
	p.put(p.count(), name, value)
	return js.Undefined
}

func (p params) delete(c js.Call) js.Val {
	wanted := p.patternOf(c.Arg(0), c.Arg(1))
	p.changing()
	p.remove(wanted, 0)
	return js.Undefined
}

func (p params) get(c js.Call) js.Val {
	if n := p.find(p.patternOf(c.Arg(0), js.Undefined), 0); n >= 0 {
		return p.value(n)
	}
	return js.Null
}

func (p params) getAll(c js.Call) js.Val {
	wanted, all := p.patternOf(c.Arg(0), js.Undefined), p.vm.NewArray()
	mark := p.vm.Mark()
	for n := p.find(wanted, 0); n >= 0; n = p.find(wanted, n+1) {
		p.vm.Push(all, p.value(n))
		p.vm.Step(mark)
	}
	return all
}

func (p params) has(c js.Call) js.Val {
	return js.Bool(p.find(p.patternOf(c.Arg(0), c.Arg(1)), 0) >= 0)
}

func (p params) set(c js.Call) js.Val {
	wanted, value := p.patternOf(c.Arg(0), js.Undefined), toScalars(p.vm, c.Arg(1))
	n := p.find(wanted, 0)
	if p.changing(); n < 0 {
		n = p.count()
	}
	p.put(n, wanted.name, value)
	p.remove(wanted, n+1)
	return js.Undefined
}

// sort is stable, and compares UTF-16 units.
func (p params) sort(js.Call) js.Val {
	vm, count := p.vm, int(p.count())
	vm.Afford(8 * int64(count))
	order, sorted := js.NewScratch[js.Val](vm, count, count), vm.NewArray()
	for n := range order {
		order[n] = js.Int(n)
	}
	mark := vm.Mark()
	slices.SortFunc(order, func(a, b js.Val) int {
		vm.Step(mark)
		if sign := chars.Compare(vm.Bytes(p.name(a.Int64())), vm.Bytes(p.name(b.Int64()))); sign != 0 {
			return sign
		}
		return int(a.Int32() - b.Int32())
	})
	for _, n := range order {
		vm.Step(mark)
		addPair(vm, sorted, p.name(n.Int64()), p.value(n.Int64()))
	}
	p.changing()
	vm.SetSlot(p.o, paramsList, sorted)
	return js.Undefined
}

func (p params) forEach(c js.Call) js.Val {
	f := p.vm.RequireCallable(c.Arg(0))
	for n, mark := int64(0), p.vm.Mark(); n < p.count(); n++ {
		p.vm.Call(f, c.Arg(1), p.value(n), p.name(n), p.o)
		p.vm.Step(mark)
	}
	return js.Undefined
}

func (p params) iterator(part int32) js.Val {
	iterator := p.vm.NewInstance(js.ClassSearchParamsIterator, p.vm.Const(paramsIteratorPrototype), iteratorSlots)
	p.vm.SetSlot(iterator, iteratorParams, p.o)
	p.vm.SetSlot(iterator, iteratorIndex, js.Int32(0))
	p.vm.SetSlot(iterator, iteratorPart, js.Int32(part))
	return iterator
}

func nextParam(vm *js.VM, iterator, _ js.Val) (v js.Val, how js.Suspension) {
	p, n := paramsOf(vm, vm.Slot(iterator, iteratorParams)), vm.Slot(iterator, iteratorIndex).Int64()
	if n >= p.count() {
		return js.Undefined, js.Returned
	}
	switch vm.Slot(iterator, iteratorPart).Int32() {
	case names:
		v = p.name(n)
	case values:
		v = p.value(n)
	default:
		v = vm.NewArray(p.name(n), p.value(n))
	}
	vm.SetSlot(iterator, iteratorIndex, js.Int(n+1))
	return v, js.Yielded
}
