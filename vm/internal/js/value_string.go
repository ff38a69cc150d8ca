package js

import (
	"bytes"
	"math"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/chars"
)

// An *index* in a string counts UTF-16 units, and a *position* bytes, as in package chars.

// Bytes returns the WTF-8 of a string, and allocates nothing in the memory. That of a string of up to 3 bytes
// lasts for 15 more calls. A rope is copied, so a native reads what ToString returns, which is seldom one.
func (vm *VM) Bytes(s Val) []byte {
	text, _ := vm.content(s)
	return text
}

// content is Bytes and IsASCII.
func (vm *VM) content(s Val) (text []byte, ascii bool) {
	if text, ascii = vm.tryContent(s); text == nil && vm.IsRope(s) {
		text = vm.ropeText(s)
	}
	return text, ascii
}

// tryContent is content, with no text for a rope.
func (vm *VM) tryContent(s Val) (text []byte, ascii bool) {
	switch {
	case !s.Is(models.TypeString):
		return vm.heap.Text(Value(s)), uint32(s)&0x8080800 == 0
	case vm.large != nil:
		return contentOf(vm.large, s)
	}
	return contentOf(vm.small, s)
}

func contentOf[M models.Model](r *region.Region[M], s Val) (text []byte, ascii bool) {
	h := r.Head(s.Index())
	if ascii = h.Kind()&region.NotASCII == 0; h.Kind() >= region.String {
		start := r.Start(h.First)
		return region.BytesAt(start, region.LenBefore(start, h.First)), ascii
	}
	return sharedText(r, h), ascii
}

// GoString returns a copy of the WTF-8 of a string.
func (vm *VM) GoString(s Val) string { return string(vm.Bytes(s)) }

// IsASCII reports whether the indices of a string are its positions.
func (vm *VM) IsASCII(s Val) bool { return vm.heap.IsASCII(Value(s)) }

// NewString returns a string of canonical WTF-8 that is not a slice of the memory.
func (vm *VM) NewString(text []byte) Val {
	vm.strings.work += int64(len(text))
	if s := vm.tryString(text); s != Empty {
		return s
	}
	return vm.own(vm.heap.NewString(text))
}

// tryString is NewString for a little ASCII, which may be a slice of the memory. It may give Empty.
func (vm *VM) tryString(text []byte) Val {
	switch {
	case len(text) >= leastShared || !storage.IsASCII(text):
		return Empty
	case vm.large != nil:
		return vm.Keep(makeString(vm.largeMemory, text, nil))
	}
	return vm.Keep(makeString(vm.smallMemory, text, nil))
}

// String returns a string of any Go text. Bytes that are not WTF-8 become U+FFFD.
func (vm *VM) String(text string) Val {
	canonical, bad := storage.Canonical(region.BytesOf(text))
	if bad >= 0 {
		canonical = bytes.ToValidUTF8([]byte(text), []byte("\uFFFD"))
	}
	return vm.NewString(canonical)
}

// Rune returns the string of one code point, or of one surrogate.
func (vm *VM) Rune(r rune) Val {
	if r > 0 && r < utf8.RuneSelf {
		return Val(r)<<4 | EmptyString
	}
	var encoded [utf8.UTFMax]byte
	text := vm.NewText()
	text.AddBytes(chars.Append(encoded[:0], r))
	return text.Finish()
}

// A Text is a string in the making, on Go's heap. Texts nest: one that is begun
// later must be finished, or dropped by a throw, before an earlier one is added to.
type Text struct {
	vm    *VM
	start int
}

// NewText begins a string.
func (vm *VM) NewText() Text { return Text{vm, len(vm.text)} }

func (t Text) grow(n int) {
	if n >= bulk || n > cap(t.vm.text)-len(t.vm.text) {
		t.growSlowly(n)
	}
}

func (t Text) growSlowly(n int) {
	vm := t.vm
	need := len(vm.text) + n
	if need > cap(vm.text) {
		// What could not be a string in this memory is not built.
		vm.Afford(2 * int64(need))
		vm.text = append(NewScratch[byte](vm, need, int(min(2*int64(need)+64, vm.scratch/2, math.MaxInt)))[:0], vm.text...)
	} else {
		warm(vm, vm.text[len(vm.text):need])
	}
}

// Add appends a string.
func (t Text) Add(s Val) { t.AddBytes(t.vm.Bytes(s)) }

// AddString appends canonical WTF-8.
func (t Text) AddString(text string) { t.AddBytes(region.BytesOf(text)) }

// AddBytes appends canonical WTF-8, which may be a slice of the memory.
func (t Text) AddBytes(text []byte) {
	t.grow(len(text))
	if vm := t.vm; len(text) >= 3 && text[0] == 0xed {
		vm.text = vm.text[:t.start+len(chars.Join(vm.text[t.start:], text))]
	} else {
		vm.text = append(vm.text, text...)
	}
}

// AddByte appends an ASCII character.
func (t Text) AddByte(b byte) {
	t.grow(1)
	t.vm.text = append(t.vm.text, b)
}

// AddRune appends a code point or a surrogate.
func (t Text) AddRune(r rune) {
	t.grow(utf8.UTFMax)
	t.vm.text = t.vm.text[:t.start+len(chars.Append(t.vm.text[t.start:], r))]
}

// AddSlice appends a string from one position to another.
func (t Text) AddSlice(s Val, from, to int) {
	t.grow(to - from + 2)
	t.vm.text = t.vm.text[:t.start+len(chars.AppendSlice(t.vm.text[t.start:], t.vm.Bytes(s), from, to))]
}

// Bytes returns the text so far, until more is added.
func (t Text) Bytes() []byte { return t.vm.text[t.start:] }

// Truncate keeps the first n bytes. With 0 it drops the text.
func (t Text) Truncate(n int) { t.vm.text = t.vm.text[:t.start+n] }

// Finish returns the string.
func (t Text) Finish() Val {
	s := t.vm.NewString(t.Bytes())
	t.Truncate(0)
	return s
}

// FinishKey returns the string as a key, which allocates nothing if that exists.
func (t Text) FinishKey() Key {
	key := Key(t.vm.own(t.vm.heap.NewTextKey(t.Bytes())))
	t.Truncate(0)
	return key
}

// asciiAt returns a character of an ASCII string, or Empty.
func (vm *VM) asciiAt(s Val, index int32) Val {
	if unit := vm.TryUnit(s, index); unit != Empty && unit != Int32(0) {
		return Val(uint32(unit))<<4 | EmptyString
	}
	return Empty
}

// TryUnit returns an ASCII unit of a string as a number, or Empty if that takes more than a look.
func (vm *VM) TryUnit(s Val, index int32) Val {
	if !s.IsString() {
		return Empty
	}
	if text, ascii := vm.tryContent(s); !ascii {
		return vm.recentUnit(s, text, index)
	} else if uint(index) < uint(len(text)) {
		return Int32(int32(text[index]))
	}
	return Empty
}

// excerpt returns a string, cut short if it is over n bytes.
func (vm *VM) excerpt(s Val, n int) string {
	if text, _ := vm.tryContent(s); text != nil && len(text) <= n {
		return string(text)
	}
	text := make([]byte, min(vm.Size(s), n+1))
	if vm.copyText(text, s); len(text) <= n {
		return string(text)
	}
	for n > 0 && !utf8.RuneStart(text[n]) {
		n--
	}
	return string(text[:n]) + "..."
}
