package json

import (
	"sort"

	"github.com/headroom/headroom/vm/internal/js"
)

// An outline stands for the JSON Parse Records. It has an entry for each object and array, in the
// order of the text. A primitive needs none, since it can be read from the text again.
const (
	entryStart = iota
	entryEnd
	entryValue // undefined once it has been revived
	entrySize
)

// outlined is container, with an entry in the outline.
func (p *parser) outlined(opening byte) js.Val {
	vm := p.vm
	entry := vm.ArrayLen(p.outline)
	for range entrySize {
		vm.Push(p.outline, js.Int(p.at))
	}
	v := p.container(opening)
	vm.SetItem(p.outline, entry+entryEnd, js.Int(p.at))
	vm.SetItem(p.outline, entry+entryValue, v)
	return v
}

// A reviver walks a parsed value and its text in step. An origin is the position
// of the text that a property was parsed from.
type reviver struct {
	parser
	callback js.Val
}

// noOrigin is the origin of a property that the callback has added, or whose holder it has replaced.
const noOrigin = -1

var nameSource = js.Name("source")

// entry returns the entry of the container that is next in the text, if one is.
func (r *reviver) entry() (int64, bool) {
	if b := r.peek(); b != '{' && b != '[' {
		return 0, false
	}
	return entrySize * int64(sort.Search(int(r.vm.ArrayLen(r.outline)/entrySize), func(n int) bool {
		return r.vm.Item(r.outline, entrySize*int64(n)+entryStart).Int64() >= int64(r.at)
	})), true
}

// skip passes a value and the sign after it, and returns the origin of the next member of its container.
func (r *reviver) skip(origin int) int {
	r.at = origin
	if entry, found := r.entry(); found {
		r.at = int(r.vm.Item(r.outline, entry+entryEnd).Int64())
	} else if r.current() == '"' {
		r.string().Truncate(0)
	} else {
		r.value()
	}
	if !r.accept(',') {
		return noOrigin
	}
	return r.at
}

// match compares a value with what was parsed at an origin. If they are the same, it returns
// the text of a primitive, or the origin of the first member of a container.
func (r *reviver) match(v js.Val, origin int) (source js.Val, first int) {
	vm := r.vm
	if origin == noOrigin {
		return js.Undefined, noOrigin
	}
	r.at = origin
	entry, found := r.entry()
	if start := r.at; !found {
		if vm.SameValue(v, r.value()) {
			source = vm.NewString(r.text[start:r.at])
		}
		return source, noOrigin
	}
	same := vm.Item(r.outline, entry+entryValue) == v
	vm.SetItem(r.outline, entry+entryValue, js.Undefined)
	if r.at++; !same || r.accept('}') || r.accept(']') {
		return js.Undefined, noOrigin
	}
	return js.Undefined, r.at
}

// revive is InternalizeJSONProperty.
func (r *reviver) revive(holder js.Val, key js.Key, origin int) js.Val {
	vm := r.vm
	v := vm.Get(holder, key)
	source, first := r.match(v, origin)
	if v.IsObject() {
		vm.Enter()
		if vm.IsArray(v) {
			r.reviveElements(v, first)
		} else {
			r.reviveMembers(v, first)
		}
		vm.Leave()
	}
	context := vm.NewObject()
	if source != js.Undefined {
		vm.DefineData(context, vm.Key(nameSource), source, js.Plain)
	}
	return vm.Call(r.callback, holder, vm.KeyValue(key), v, context)
}

func (r *reviver) reviveElements(array js.Val, origin int) {
	vm := r.vm
	for n, length, mark := int64(0), vm.LengthOf(array), vm.Mark(); n < length; n++ {
		if r.reviveProperty(array, vm.IndexKey(n), origin); origin != noOrigin {
			origin = r.skip(origin)
		}
		vm.Step(mark)
	}
}

func (r *reviver) reviveMembers(o js.Val, first int) {
	vm := r.vm
	// The keys need not be in the order of the text, and of two that are equal the last counts.
	origins := vm.NewInstance(js.ClassObject, js.Null, 0)
	for next, mark := first, vm.Mark(); next != noOrigin; vm.Step(mark) {
		r.at = next
		r.peek()
		key := r.string().FinishKey()
		r.accept(':')
		vm.DefineData(origins, key, js.Int(r.at), js.Plain)
		next = r.skip(r.at)
	}
	keys := vm.EnumerableKeys(o)
	mark := vm.Mark()
	for _, k := range keys {
		origin := noOrigin
		if at := vm.Get(origins, k); at != js.Undefined {
			origin = int(at.Int64())
		}
		r.reviveProperty(o, k, origin)
		vm.Step(mark)
	}
}

func (r *reviver) reviveProperty(o js.Val, key js.Key, origin int) {
	if v := r.revive(o, key, origin); v == js.Undefined {
		r.vm.Delete(o, key)
	} else {
		r.vm.Define(o, key, js.Data(v, js.Plain))
	}
}
