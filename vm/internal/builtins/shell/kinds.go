package shell

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/js"
)

var (
	nameCause, nameErrors  = js.Name("cause"), js.Name("errors")
	nameMessage, nameStack = js.Name("message"), js.Name("stack")

	dateToISOString = js.Intrinsic("Date.prototype.toISOString")
	regExpSource    = js.Intrinsic("RegExp.prototype.source")
	regExpFlags     = [...]js.Const{
		js.Intrinsic("RegExp.prototype.hasIndices"), js.Intrinsic("RegExp.prototype.global"),
		js.Intrinsic("RegExp.prototype.ignoreCase"), js.Intrinsic("RegExp.prototype.multiline"),
		js.Intrinsic("RegExp.prototype.dotAll"), js.Intrinsic("RegExp.prototype.unicode"),
		js.Intrinsic("RegExp.prototype.unicodeSets"), js.Intrinsic("RegExp.prototype.sticky"),
	}
)

const regExpLetters = "dgimsuvy"

// describe fills in what depends on a subject's class, and returns the name of that.
func (in *inspector) describe(s *subject) (kind string) {
	vm := in.vm
	switch class := vm.ClassOf(s.o); class {
	case js.ClassArray, js.ClassLiveList:
		in.array(s, vm.LengthOf(s.o))
		return "Array"
	case js.ClassArguments, js.ClassMappedArguments:
		s.open = "[Arguments] {"
	case js.ClassFunction:
		s.lead = in.function(s)
		return "Function"
	case js.ClassError, js.ClassDOMException:
		s.lead = in.failure(s)
		return "Error"
	case js.ClassBoolean, js.ClassNumber, js.ClassString, js.ClassSymbol, js.ClassBigInt:
		kind = [...]string{"Boolean", "Number", "String", "Symbol", "BigInt"}[class-js.ClassBoolean]
		s.lead = "[" + kind
		if s.maker != kind && s.maker != "" {
			s.lead += " (" + s.maker + ")"
		}
		s.lead += ": " + in.primitive(vm.Slot(s.o, 0)) + "]"
		return kind
	case js.ClassDate:
		if math.IsNaN(vm.Slot(s.o, 0).Float()) {
			return s.spell("Date", "Invalid Date")
		}
		return s.spell("Date", in.text(vm.Call(vm.Const(dateToISOString), s.o)))
	case js.ClassRegExp:
		literal := "/" + in.text(vm.Call(vm.Const(regExpSource), s.o)) + "/"
		for n, getter := range regExpFlags {
			if vm.Call(vm.Const(getter), s.o) == js.True {
				literal += regExpLetters[n : n+1]
			}
		}
		return s.spell("RegExp", literal)
	case js.ClassNamespace:
		return s.enclose("Module", func() { in.exports(s) })
	case js.ClassMap:
		return in.collection(s, "Map")
	case js.ClassSet:
		return in.collection(s, "Set")
	case js.ClassWeakMap:
		return s.enclose("WeakMap", func() { s.add("<items unknown>") })
	case js.ClassWeakSet:
		return s.enclose("WeakSet", func() { s.add("<items unknown>") })
	case js.ClassPromise:
		return s.enclose("Promise", func() { s.add(in.outcome(s.o)) })
	case js.ClassArrayBuffer:
		return s.enclose("ArrayBuffer", func() { in.buffer(s) })
	case js.ClassDataView:
		return s.enclose("DataView", func() {
			length, _ := vm.ViewExtent(s.o)
			s.add("byteLength: " + in.nested(js.Int(length)))
			s.add("byteOffset: " + in.nested(vm.Slot(s.o, js.ViewOffset)))
			s.add("buffer: " + in.nested(vm.Slot(s.o, js.ViewBuffer)))
		})
	default:
		if js.IsTypedArray(class) {
			in.typedArray(s)
			return "TypedArray"
		}
		if contents := in.platformContents(s); contents != nil || s.maker != "Object" || s.tag != "" {
			s.enclose("Object", contents)
		}
	}
	return "Object"
}

// exports adds those of a module's namespace. Reading one throws until its declaration has run.
func (in *inspector) exports(s *subject) {
	vm := in.vm
	keys := vm.OwnKeys(s.o)
	mark := vm.Mark()
	for _, k := range keys {
		if vm.Step(mark); k.IsSymbol() {
			continue
		}
		var v js.Val
		if _, threw := vm.Tolerate(func() { v = vm.Get(s.o, k) }); threw {
			s.add(in.keyText(k) + ": " + in.spend("<uninitialized>"))
		} else {
			s.add(in.keyText(k) + ": " + in.nested(v))
		}
	}
}

func (p *picture) add(entry string) { p.entries = append(p.entries, entry) }

// addCell adds an element of a list. These come before any other entry.
func (p *picture) addCell(entry string) { p.entries, p.cells = append(p.entries, entry), p.cells+1 }

func (p *picture) addRest(count int64) {
	if count > 0 {
		p.add("... " + counted(count, "more item"))
	}
}

// enclose shows a subject as its title and braces.
func (s *subject) enclose(kind string, contents func()) string {
	s.open, s.contents = s.title(kind, "")+" {", contents
	return kind
}

// spell shows a subject as a text, after its title if that says more than its kind.
func (s *subject) spell(kind, text string) string {
	if s.lead = text; s.title(kind, "") != kind {
		s.lead = s.title(kind, "") + " " + text
	}
	return kind
}

func sizeText(n int64) string { return "(" + strconv.FormatInt(n, 10) + ")" }

func (in *inspector) array(s *subject, length int64) {
	s.open, s.close, s.isNumeric = "[", "]", true
	if s.maker != "Array" || s.tag != "" {
		s.open = s.title("Array", sizeText(length)) + " ["
	}
	stored := slices.IndexFunc(s.keys, func(k js.Key) bool { return !k.IsIndex() })
	if stored < 0 {
		stored = len(s.keys)
	}
	indices := s.keys[:stored]
	if s.keys = s.keys[stored:]; length > 0 {
		s.contents = func() { in.elements(s, indices, length) }
	}
}

func (in *inspector) elements(s *subject, indices []js.Key, length int64) {
	vm := in.vm
	var at int64
	for mark := vm.Mark(); at < length && int64(len(s.entries)) < in.items; vm.Step(mark) {
		next := length
		if len(indices) > 0 {
			index, _ := vm.KeyIndex(indices[0])
			next = int64(index)
		}
		if next > at {
			s.addCell("<" + counted(next-at, "empty item") + ">")
			at, s.isNumeric = next, false
			continue
		}
		s.addCell(in.property(s.o, indices[0]))
		s.isNumeric = s.isNumeric && isNumeric(vm.Peek(s.o, indices[0]))
		at, indices = at+1, indices[1:]
	}
	s.addRest(length - at)
}

func isNumeric(v js.Val) bool { return v.IsNumber() || v.IsBigInt() }

func (in *inspector) typedArray(s *subject) {
	vm := in.vm
	length, _ := vm.ViewExtent(s.o)
	s.open, s.close, s.isNumeric = s.title("TypedArray", sizeText(length))+" [", "]", true
	if length > 0 {
		s.contents = func() {
			for n := range min(length, in.items) {
				s.addCell(in.value(vm.GetIndex(s.o, n)))
			}
			s.addRest(length - in.items)
		}
	}
}

func (in *inspector) buffer(s *subject) {
	shown, length := "(detached)", 0
	if !in.vm.IsDetached(s.o) {
		data := in.vm.BufferBytes(s.o)
		length = len(data)
		shown = fmt.Sprintf("[Uint8Contents]: <% x", data[:min(length, mostItems)])
		if length > mostItems {
			shown += " ... " + counted(int64(length-mostItems), "more byte")
		}
		shown += ">"
	}
	s.add(in.spend(shown))
	s.add("byteLength: " + strconv.Itoa(length))
}

func (in *inspector) collection(s *subject, kind string) string {
	vm := in.vm
	size := vm.TableLen(s.o)
	if s.open = s.title(kind, sizeText(int64(size))) + " {"; size == 0 {
		return kind
	}
	s.contents = func() {
		var cursor int32
		for range min(int64(size), in.items) {
			var key, v js.Val
			key, v, cursor, _ = vm.TableNext(s.o, cursor)
			entry := in.nested(key)
			if kind == "Map" {
				entry += " => " + in.nested(v)
			}
			s.add(entry)
		}
		s.addRest(int64(size) - in.items)
	}
	return kind
}

func (in *inspector) outcome(promise js.Val) string {
	switch status, v := control.State(in.vm, promise); status {
	case control.Fulfilled:
		return in.nested(v)
	case control.Rejected:
		return "<rejected> " + in.nested(v)
	default:
		return "<pending>"
	}
}

func (in *inspector) function(s *subject) string {
	vm := in.vm
	name := in.peekText(s.o, js.NameName)
	if vm.IsClass(s.o) {
		if name == "" {
			name = "(anonymous)"
		}
		if base := in.peekText(vm.GetPrototype(s.o), js.NameName); base != "" {
			name += " extends " + base
		}
		return "[class " + name + "]"
	}
	if name == "" {
		name = " (anonymous)"
	} else {
		name = ": " + name
	}
	switch s.maker {
	case "":
		return "[Function (null prototype)" + name + "]"
	case "Function", "AsyncFunction", "GeneratorFunction", "AsyncGeneratorFunction":
		return "[" + s.maker + name + "]"
	}
	return "[Function" + name + "] " + s.maker
}

// failure shows an error by its stack. That stands for the properties that it has in it.
func (in *inspector) failure(s *subject) string {
	vm := in.vm
	text := in.peekText(s.o, nameStack)
	if text == "" {
		text = vm.PeekStack(s.o)
	}
	if text == "" {
		text = vm.ErrorHeading(s.o)
	}
	// The stack was made before a subclass's constructor could set a name, and many set none.
	if end := strings.IndexAny(text+"\n", ":\n"); strings.HasSuffix(text[:end], "Error") {
		text = in.errorName(s, text[:end]) + text[end:]
	}
	s.keys = slices.DeleteFunc(s.keys, func(k js.Key) bool {
		isPart := k == vm.Key(js.NameName) || k == vm.Key(nameMessage) || k == vm.Key(nameStack)
		return isPart && strings.Contains(text, in.text(vm.Peek(s.o, k)))
	})
	// The language makes these two non-enumerable, but they say why the error happened.
	for _, k := range [...]js.Key{vm.Key(nameCause), vm.Key(nameErrors)} {
		if vm.HasOwn(s.o, k) && !in.isEnumerable(s.o, k) {
			s.keys = append(s.keys, k)
		}
	}
	if !strings.Contains(text, "\n    at ") {
		text = "[" + text + "]"
	}
	vm.Afford(in.spent + pieceCopies*int64(in.indent)*int64(strings.Count(text, "\n")))
	return in.spend(strings.ReplaceAll(text, "\n", newline(in.indent)))
}

// errorName returns the name that a script has given an error, or else that of its class, or else the one in its stack.
func (in *inspector) errorName(s *subject, stacked string) string {
	switch name := in.peekText(s.o, js.NameName); {
	case s.maker == "DOMException":
		return s.maker + " [" + stacked + "]"
	case name != "" && (name != stacked || in.vm.HasOwn(s.o, in.vm.Key(js.NameName))):
		return name
	case s.maker == "" || s.maker == "Object" || s.maker == "Error":
		return stacked
	}
	return s.maker
}
