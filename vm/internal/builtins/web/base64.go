package web

import (
	"encoding/base64"
	"strings"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

// Both directions work on whole groups of 3 bytes or 4 digits, this many at a time.
const groups = 256

const invalidCharacter = "Invalid character"

func throwInvalid(vm *js.VM, message string) { throwException(vm, "InvalidCharacterError", message) }

func btoa(vm *js.VM, c js.Call) js.Val {
	s := vm.ToString(c.Arg(0))
	text := vm.NewText()
	var plain [3 * groups]byte
	var digits [4 * groups]byte
	for rest := vm.Bytes(s); len(rest) > 0; vm.Poll() {
		n := 0
		for ; n < len(plain) && len(rest) > 0; n++ {
			r, size := chars.Decode(rest)
			if r > 0xff {
				throwInvalid(vm, invalidCharacter)
			}
			plain[n], rest = byte(r), rest[size:]
		}
		text.AddBytes(base64.StdEncoding.AppendEncode(digits[:0], plain[:n]))
	}
	return text.Finish()
}

// atob is the forgiving-base64 decode.
func atob(vm *js.VM, c js.Call) js.Val {
	s := vm.ToString(c.Arg(0))
	text := vm.NewText()
	var plain [3 * groups]byte
	digits, padding := make([]byte, 0, 4*groups), 0
	flush := func() {
		n, err := base64.RawStdEncoding.Decode(plain[:], digits)
		if err != nil && len(digits)%4 == 1 {
			throwInvalid(vm, "The string to be decoded is not correctly encoded.")
		} else if err != nil {
			throwInvalid(vm, invalidCharacter)
		}
		var wide [2 * len(plain)]byte
		latin1 := wide[:0]
		for _, b := range plain[:n] {
			latin1 = utf8.AppendRune(latin1, rune(b))
		}
		text.AddBytes(latin1)
		digits = digits[:0]
	}
	for _, b := range vm.Bytes(s) {
		switch vm.Poll(); {
		case b <= ' ' && strings.IndexByte("\t\n\f\r ", b) >= 0:
		case b == '=':
			padding++
		case padding > 0:
			throwInvalid(vm, invalidCharacter)
		default:
			if digits = append(digits, b); len(digits) == cap(digits) {
				flush()
			}
		}
	}
	if padding > 2 || padding > 0 && (len(digits)+padding)%4 != 0 {
		throwInvalid(vm, invalidCharacter)
	}
	flush()
	return text.Finish()
}
