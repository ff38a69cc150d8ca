package text

import (
	"strings"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

var uriErrorPrototype = js.Intrinsic("URIError.prototype")

// The signs that stand for themselves, as ASCII letters and digits do.
const (
	uriMarks    = "-_.!~*'()"
	uriReserved = ";/?:@&=+$,#"
	escapeMarks = "@*_+-./"
)

func defineURI(b *js.Builder) {
	b.Global.
		Method("decodeURI", 1, uriDecoder(uriReserved)).
		Method("decodeURIComponent", 1, uriDecoder("")).
		Method("encodeURI", 1, uriEncoder(uriMarks+uriReserved)).
		Method("encodeURIComponent", 1, uriEncoder(uriMarks)).
		Method("escape", 1, escape).
		Method("unescape", 1, unescape)
}

func isUnescaped(r rune, signs string) bool {
	lower := r | ('a' - 'A')
	return 'a' <= lower && lower <= 'z' || '0' <= r && r <= '9' || signs != "" && r < utf8.RuneSelf && strings.IndexByte(signs, byte(r)) >= 0
}

func addEscape(text js.Text, prefix string, n rune, digits int) {
	escape := append(make([]byte, 0, len("%u0000")), prefix...)
	for shift := 4 * (digits - 1); shift >= 0; shift -= 4 {
		escape = append(escape, "0123456789ABCDEF"[n>>shift&15])
	}
	text.AddBytes(escape)
}

// readEscape returns the number after a prefix that starts text, or -1.
func readEscape(text []byte, prefix string, digits int) (n rune) {
	if len(text) < len(prefix)+digits || string(text[:len(prefix)]) != prefix {
		return -1
	}
	for _, b := range text[len(prefix):][:digits] {
		switch letter := b | ('a' - 'A') - 'a'; {
		case b-'0' <= 9:
			n = n<<4 | rune(b-'0')
		case letter < 6:
			n = n<<4 | rune(letter+10)
		default:
			return -1
		}
	}
	return n
}

// uriEncoder is Encode.
func uriEncoder(signs string) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		rest, text := vm.Bytes(vm.ToString(c.Arg(0))), vm.NewText()
		for ; len(rest) > 0; vm.Poll() {
			r, size := chars.Decode(rest)
			switch {
			case isUnescaped(r, signs):
				for size < min(len(rest), stride) && isUnescaped(rune(rest[size]), "") {
					size++
				}
				text.AddBytes(rest[:size])
			case !utf8.ValidRune(r):
				vm.ThrowError(uriErrorPrototype, "A lone surrogate cannot be put in a URI")
			default:
				for _, b := range rest[:size] {
					addEscape(text, "%", rune(b), 2)
				}
			}
			rest = rest[size:]
		}
		return text.Finish()
	}
}

// uriDecoder returns a decoder that leaves the escapes of some signs as they are. It is Decode.
func uriDecoder(kept string) js.Native {
	const escapeSize = len("%00")
	return func(vm *js.VM, c js.Call) js.Val {
		rest, text := vm.Bytes(vm.ToString(c.Arg(0))), vm.NewText()
		for ; len(rest) > 0; vm.Poll() {
			r, size := chars.Decode(rest)
			if r < utf8.RuneSelf && r != '%' {
				for size < min(len(rest), stride) && rest[size] < utf8.RuneSelf && rest[size] != '%' {
					size++
				}
				text.AddBytes(rest[:size])
				rest = rest[size:]
				continue
			}
			if r == '%' {
				encoded := make([]byte, 0, utf8.UTFMax)
				for size = 0; !utf8.FullRune(encoded); size += escapeSize {
					b := readEscape(rest[size:], "%", 2)
					if b < 0 {
						vm.ThrowError(uriErrorPrototype, "The URI has an incomplete escape")
					}
					encoded = append(encoded, byte(b))
				}
				if !utf8.Valid(encoded) {
					vm.ThrowError(uriErrorPrototype, "The URI has escapes that are not UTF-8")
				}
				if r, _ = utf8.DecodeRune(encoded); strings.ContainsRune(kept, r) {
					r, size = '%', 1
				}
			}
			text.AddRune(r)
			rest = rest[size:]
		}
		return text.Finish()
	}
}

func escape(vm *js.VM, c js.Call) js.Val {
	source, text := vm.Bytes(vm.ToString(c.Arg(0))), vm.NewText()
	for position := 0; position < len(source); vm.Poll() {
		var unit uint16
		switch unit, position = chars.UnitAfter(source, position); {
		case isUnescaped(rune(unit), escapeMarks):
			text.AddByte(byte(unit))
		case unit <= 0xff:
			addEscape(text, "%", rune(unit), 2)
		default:
			addEscape(text, "%u", rune(unit), 4)
		}
	}
	return text.Finish()
}

func unescape(vm *js.VM, c js.Call) js.Val {
	rest, text := vm.Bytes(vm.ToString(c.Arg(0))), vm.NewText()
	for ; len(rest) > 0; vm.Poll() {
		r, size := chars.Decode(rest)
		if unit := readEscape(rest, "%u", 4); unit >= 0 {
			r, size = unit, len("%u0000")
		} else if unit = readEscape(rest, "%", 2); unit >= 0 {
			r, size = unit, len("%00")
		}
		text.AddRune(r)
		rest = rest[size:]
	}
	return text.Finish()
}
