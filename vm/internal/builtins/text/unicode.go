package text

import (
	"bytes"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

func normalize(vm *js.VM, c js.Call) js.Val {
	s, form := thisString(vm, c), norm.NFC
	if c.Arg(0) != js.Undefined {
		switch name := vm.ToString(c.Arg(0)); string(vm.Bytes(name)) {
		case "NFC":
		case "NFD":
			form = norm.NFD
		case "NFKC":
			form = norm.NFKC
		case "NFKD":
			form = norm.NFKD
		default:
			vm.ThrowRangeError("%s is not one of NFC, NFD, NFKC and NFKD", name)
		}
	}
	return normalized(vm, s, form)
}

func normalized(vm *js.VM, s js.Val, form norm.Form) js.Val {
	if vm.IsASCII(s) {
		return s
	}
	text, rest := vm.NewText(), vm.Bytes(s)
	for ; len(rest) > 0; vm.Poll() {
		end := boundary(rest, stride/16)
		if more := form.FirstBoundary(rest[end:]); more >= 0 {
			end += more
		} else {
			end = len(rest)
		}
		text.AddBytes(form.Bytes(rest[:end]))
		rest = rest[end:]
	}
	return text.Finish()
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
		switch {
		case r == 'İ':
			text.AddString("i\u0307")
		case r == 'Σ' && casedBefore(vm, source[:at]) && !casedAfter(vm, source[at+size:]):
			text.AddRune('ς')
		default:
			text.AddRune(unicode.ToLower(r))
		}
		at += size
	}
	return text.Finish()
}

// casedBefore reports whether text ends with a cased letter, but for what case ignores.
func casedBefore(vm *js.VM, text []byte) bool {
	for ; ; vm.Poll() {
		r, size := chars.DecodeLast(text)
		if !isCaseIgnorable(r) {
			return isCased(r)
		}
		text = text[:len(text)-size]
	}
}

// casedAfter reports whether text starts with a cased letter, but for what case ignores.
func casedAfter(vm *js.VM, text []byte) bool {
	for ; ; vm.Poll() {
		r, size := chars.Decode(text)
		if !isCaseIgnorable(r) {
			return isCased(r)
		}
		text = text[size:]
	}
}

func isCased(r rune) bool {
	return unicode.In(r, unicode.Ll, unicode.Lu, unicode.Lt, unicode.Other_Lowercase, unicode.Other_Uppercase)
}

func isCaseIgnorable(r rune) bool {
	const insideWords = "'.:\u00b7\u0387\u055f\u05f4\u2018\u2019\u2024\u2027\ufe13\ufe52\ufe55\uff07\uff0e\uff1a"
	return unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf, unicode.Lm, unicode.Sk) || strings.ContainsRune(insideWords, r)
}

func toUpperCase(vm *js.VM, c js.Call) js.Val {
	s := thisString(vm, c)
	if vm.IsASCII(s) {
		return flipASCII(vm, s, 'a')
	}
	text := vm.NewText()
	for rest := vm.Bytes(s); len(rest) > 0; vm.Poll() {
		r, size := chars.Decode(rest)
		switch {
		case r == 'ß':
			text.AddString("SS")
		case unicode.Is(&upperInParts, r):
			text.AddBytes(bytes.ToUpper(norm.NFKD.Bytes(rest[:size])))
		case unicode.Is(&iotaSubscripted, r):
			text.AddBytes(norm.NFC.Bytes(bytes.ToUpper(norm.NFD.Bytes(rest[:size]))))
		default:
			text.AddRune(unicode.ToUpper(r))
		}
		rest = rest[size:]
	}
	return text.Finish()
}

// These and ß are the letters whose upper case is several characters. Each maps
// as its decomposition does, and those with an iota subscript are then composed again.
var (
	upperInParts = unicode.RangeTable{R16: []unicode.Range16{
		{Lo: 0x0149, Hi: 0x0149, Stride: 1},
		{Lo: 0x01f0, Hi: 0x01f0, Stride: 1},
		{Lo: 0x0390, Hi: 0x03b0, Stride: 32},
		{Lo: 0x0587, Hi: 0x0587, Stride: 1},
		{Lo: 0x1e96, Hi: 0x1e9a, Stride: 1},
		{Lo: 0x1f50, Hi: 0x1f56, Stride: 2},
		{Lo: 0x1fb6, Hi: 0x1fc6, Stride: 16},
		{Lo: 0x1fd2, Hi: 0x1fd3, Stride: 1},
		{Lo: 0x1fd6, Hi: 0x1fd7, Stride: 1},
		{Lo: 0x1fe2, Hi: 0x1fe4, Stride: 1},
		{Lo: 0x1fe6, Hi: 0x1fe7, Stride: 1},
		{Lo: 0x1ff6, Hi: 0x1ff6, Stride: 1},
		{Lo: 0xfb00, Hi: 0xfb06, Stride: 1},
		{Lo: 0xfb13, Hi: 0xfb17, Stride: 1},
	}}
	iotaSubscripted = unicode.RangeTable{R16: []unicode.Range16{
		{Lo: 0x1f80, Hi: 0x1faf, Stride: 1},
		{Lo: 0x1fb2, Hi: 0x1fb4, Stride: 1},
		{Lo: 0x1fb7, Hi: 0x1fbc, Stride: 5},
		{Lo: 0x1fc2, Hi: 0x1fc4, Stride: 1},
		{Lo: 0x1fc7, Hi: 0x1fcc, Stride: 5},
		{Lo: 0x1ff2, Hi: 0x1ff4, Stride: 1},
		{Lo: 0x1ff7, Hi: 0x1ffc, Stride: 5},
	}}
)
