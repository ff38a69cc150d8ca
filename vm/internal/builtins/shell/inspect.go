package shell

import (
	"slices"
	"strconv"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

const (
	usualDepth = 2
	// mostItems is how many elements of an array, a Map or a Set are shown.
	mostItems = 100
	// A piece of text is copied for the levels around it, and has a header and an indent.
	pieceCopies, pieceOverhead = 3, 32
)

// Inspect returns a value in the notation that node's users know, in UTF-8. It runs none
// of a script's code. It throws if the text would be more than the VM can afford.
func Inspect(vm *js.VM, v js.Val) string {
	defer vm.Release(vm.Mark())
	return string(chars.ReplaceSurrogates([]byte(inspect(vm, v, usualDepth))))
}

func inspect(vm *js.VM, v js.Val, depth int) string {
	in := inspector{vm: vm, depth: depth, items: mostItems, width: lineWidth}
	return in.value(v)
}

// An inspector recurses no deeper than its depth.
type inspector struct {
	vm    *js.VM
	depth int
	items int64 // how many elements are shown
	width int   // of a line
	// path has the objects that are being shown, and cyclic those that were met within themselves.
	path, cyclic []js.Val
	indent       int
	spent        int64
}

// spend counts a piece of the result against the VM's scratch.
func (in *inspector) spend(piece string) string {
	in.spent += pieceCopies*int64(len(piece)+in.indent) + pieceOverhead
	in.vm.Afford(in.spent)
	return piece
}

// text returns a copy of a string, or nothing for another value.
func (in *inspector) text(v js.Val) string {
	if !v.IsString() {
		return ""
	}
	in.vm.Afford(in.spent + pieceCopies*int64(len(in.vm.Bytes(v))))
	return in.spend(in.vm.GoString(v))
}

func (in *inspector) peekText(o js.Val, key js.Const) string {
	return in.text(in.vm.Peek(o, in.vm.Key(key)))
}

// unwrap returns the target behind any proxies, or null if one is revoked.
func (in *inspector) unwrap(v js.Val) js.Val {
	for mark := in.vm.Mark(); in.vm.IsProxy(v); v = in.vm.Slot(in.vm.Keep(v), js.ProxyTarget) {
		in.vm.Step(mark)
	}
	return v
}

func (in *inspector) value(v js.Val) string {
	if !v.IsObject() {
		return in.spend(in.primitive(v))
	}
	if v = in.unwrap(v); v == js.Null {
		return in.spend("<Revoked Proxy>")
	}
	if slices.Contains(in.path, v) {
		if !slices.Contains(in.cyclic, v) {
			in.cyclic = append(in.cyclic, v)
		}
		return in.spend("[Circular *" + strconv.Itoa(slices.Index(in.cyclic, v)+1) + "]")
	}
	return in.object(v)
}

// nested shows a value within the object that was begun last.
func (in *inspector) nested(v js.Val) string {
	in.indent += 2
	shown := in.value(v)
	in.indent -= 2
	return shown
}

// A subject is an object on its way to a picture.
type subject struct {
	picture
	o js.Val
	// maker is the name of its constructor, or empty if it inherits none.
	maker, tag string
	keys       []js.Key
	// contents, if not nil, adds the entries that are not properties.
	contents func()
}

// title names a subject. The kind stands in for a maker.
func (s *subject) title(kind, size string) string {
	title := s.maker + size
	if s.maker == "" {
		title = "[" + kind + size + ": null prototype]"
	}
	if s.tag != "" && (s.maker != "" || s.tag != kind) {
		title += " [" + s.tag + "]"
	}
	return title
}

func (in *inspector) object(o js.Val) string {
	vm := in.vm
	s := &subject{o: o, maker: in.makerOf(o), keys: vm.OrdinaryOwnKeys(o, 0)}
	if isLive(vm, o) {
		s.keys = vm.OwnKeys(o)
	}
	if tag := in.peekText(o, js.SymbolToStringTag); tag != s.maker && !in.isEnumerable(o, vm.Key(js.SymbolToStringTag)) {
		s.tag = tag
	}
	s.keys = slices.DeleteFunc(s.keys, func(k js.Key) bool {
		vm.Poll()
		return (!k.IsIndex() || vm.ClassOf(o) != js.ClassArray) && !in.isEnumerable(o, k)
	})
	s.open, s.close = "{", "}"
	kind := in.describe(s)
	level := len(in.path)
	switch {
	case s.contents == nil && len(s.keys) == 0 && s.lead != "":
		return in.spend(s.lead)
	case s.contents == nil && len(s.keys) == 0:
		return in.spend(s.open + s.close)
	case level > in.depth && s.maker == "":
		return in.spend(s.title(kind, ""))
	case level > in.depth:
		return in.spend("[" + s.title(kind, "") + "]")
	}
	in.path = append(in.path, o)
	if s.contents != nil {
		s.contents()
	}
	mark := vm.Mark()
	for _, k := range s.keys {
		vm.Step(mark)
		name := in.keyText(k)
		if !in.isEnumerable(o, k) {
			name = "[" + name + "]"
		}
		s.add(name + ": " + in.property(o, k))
	}
	in.path = in.path[:level]
	if n := slices.Index(in.cyclic, o); n >= 0 {
		if s.lead != "" {
			s.lead = " " + s.lead
		}
		s.lead = "<ref *" + strconv.Itoa(n+1) + ">" + s.lead
	}
	return s.layOut(in.indent, in.width)
}

func (in *inspector) isEnumerable(o js.Val, k js.Key) bool {
	defer in.vm.Release(in.vm.Mark())
	if isLive(in.vm, o) {
		return in.vm.IsEnumerable(o, k)
	}
	d, _ := in.vm.OrdinaryGetOwn(o, k)
	return d.Flags&js.Enumerable != 0
}

// isLive reports whether o stands for a Go value. Reading one runs no script.
func isLive(vm *js.VM, o js.Val) bool {
	return vm.ClassOf(o) == js.ClassLive || vm.ClassOf(o) == js.ClassLiveList
}

// makerOf returns the name of the nearest constructor whose prototype o inherits.
func (in *inspector) makerOf(o js.Val) string {
	vm := in.vm
	mark := vm.Mark()
	defer vm.Release(mark)
	maker := ""
	for p := in.unwrap(vm.GetPrototype(o)); p != js.Null; p = in.unwrap(vm.GetPrototype(vm.Keep(p))) {
		if d, _ := vm.OrdinaryGetOwn(p, vm.Key(js.NameConstructor)); vm.IsCallable(d.Value) && vm.Peek(d.Value, vm.Key(js.NamePrototype)) == p {
			if name := in.peekText(d.Value, js.NameName); name != "" {
				return name
			}
		}
		maker = "Object"
		vm.Step(mark)
	}
	return maker
}

func (in *inspector) property(o js.Val, k js.Key) string {
	switch d, _ := in.vm.GetOwn(o, k); {
	case d.Getter != js.Undefined && d.Setter != js.Undefined:
		return in.spend("[Getter/Setter]")
	case d.Getter != js.Undefined:
		return in.spend("[Getter]")
	case d.Setter != js.Undefined:
		return in.spend("[Setter]")
	default:
		return in.nested(d.Value)
	}
}
