package text

import (
	"bytes"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/ucd"
)

func normalize(vm *js.VM, c js.Call) js.Val {
	s, form := thisString(vm, c), ucd.Form{Compose: true}
	if c.Arg(0) != js.Undefined {
		switch name := vm.ToString(c.Arg(0)); string(vm.Bytes(name)) {
		case "NFC":
		case "NFD":
			form = ucd.Form{}
		case "NFKC":
			form = ucd.Form{Compose: true, Compatibility: true}
		case "NFKD":
			form = ucd.Form{Compatibility: true}
		default:
			vm.ThrowRangeError("%s is not one of NFC, NFD, NFKC and NFKD", name)
		}
	}
	return normalized(vm, s, form)
}

func normalized(vm *js.VM, s js.Val, form ucd.Form) js.Val {
	if vm.IsASCII(s) {
		return s
	}
	text := vm.NewText()
	normalizer := ucd.NewNormalizer(form, text.AddRune, func(held int) {
		vm.Afford(2 * int64(held))
		vm.Poll()
	})
	for rest := vm.Bytes(s); len(rest) > 0; vm.Poll() {
		r, size := chars.Decode(rest)
		normalizer.Add(r)
		rest = rest[size:]
	}
	normalizer.Finish()
	return finishUnlessSame(vm, text, s)
}

// finishUnlessSame returns s itself if a text equals it.
func finishUnlessSame(vm *js.VM, text js.Text, s js.Val) js.Val {
	if bytes.Equal(text.Bytes(), vm.Bytes(s)) {
		text.Truncate(0)
		return s
	}
	return text.Finish()
}

// addMapped adds what a case mapping gives for r.
func addMapped(text js.Text, r rune, mapped []rune) {
	if len(mapped) == 0 {
		text.AddRune(r)
	}
	for _, r := range mapped {
		text.AddRune(r)
	}
}

func isWellFormed(vm *js.VM, c js.Call) js.Val {
	return js.Bool(nextLoneSurrogate(vm, vm.Bytes(thisString(vm, c))) < 0)
}

func toWellFormed(vm *js.VM, c js.Call) js.Val {
	const replacement = "\uFFFD" // which is as long as a surrogate
	s, text := thisString(vm, c), vm.NewText()
	text.Add(s)
	for rest := text.Bytes(); ; vm.Poll() {
		at := nextLoneSurrogate(vm, rest)
		if at < 0 {
			return finishUnlessSame(vm, text, s)
		}
		rest = rest[at+copy(rest[at:], replacement):]
	}
}

// nextLoneSurrogate returns the position of the first, or -1.
func nextLoneSurrogate(vm *js.VM, text []byte) int {
	poll := chars.Poll(vm.Poll)
	for at := range len(text) - 1 {
		if poll.At(at); text[at] == 0xED && text[at+1] >= 0xA0 {
			return at
		}
	}
	return -1
}

// flipASCII changes the case of the 26 letters from first on, in an ASCII string.
func flipASCII(vm *js.VM, s js.Val, first byte) js.Val {
	text, source, changed := vm.NewText(), vm.Bytes(s), false
	for from := 0; from < len(source); from += stride {
		text.AddBytes(source[from:min(from+stride, len(source))])
		added := text.Bytes()[from:]
		for n, b := range added {
			if b-first < 26 {
				added[n], changed = b^('a'-'A'), true
			}
		}
		vm.Poll()
	}
	if !changed {
		text.Truncate(0)
		return s
	}
	return text.Finish()
}

func toLowerCase(vm *js.VM, c js.Call) js.Val {
	s := thisString(vm, c)
	if vm.IsASCII(s) {
		return flipASCII(vm, s, 'A')
	}
	text, source := vm.NewText(), vm.Bytes(s)
	for at := 0; at < len(source); vm.Poll() {
		r, size := chars.Decode(source[at:])
		if r == 'Σ' && casedBefore(vm, source[:at]) && !casedAfter(vm, source[at+size:]) {
			text.AddRune('ς')
		} else {
			addMapped(text, r, ucd.Lower(r))
		}
		at += size
	}
	return text.Finish()
}

// casedBefore reports whether text ends with a cased letter, but for what case ignores.
func casedBefore(vm *js.VM, text []byte) bool {
	for ; ; vm.Poll() {
		r, size := chars.DecodeLast(text)
		if !ucd.IsCaseIgnorable(r) {
			return ucd.IsCased(r)
		}
		text = text[:len(text)-size]
	}
}

// casedAfter reports whether text starts with a cased letter, but for what case ignores.
func casedAfter(vm *js.VM, text []byte) bool {
	for ; ; vm.Poll() {
		r, size := chars.Decode(text)
		if !ucd.IsCaseIgnorable(r) {
			return ucd.IsCased(r)
		}
		text = text[size:]
	}
}

func toUpperCase(vm *js.VM, c js.Call) js.Val {
	s := thisString(vm, c)
	if vm.IsASCII(s) {
		return flipASCII(vm, s, 'a')
	}
	text := vm.NewText()
	for rest := vm.Bytes(s); len(rest) > 0; vm.Poll() {
		r, size := chars.Decode(rest)
		addMapped(text, r, ucd.Upper(r))
		rest = rest[size:]
	}
	return text.Finish()
}
