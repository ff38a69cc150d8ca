package text

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/ucd"
)

// There is one locale. Strings are ordered by their base letters, then by
// accents, then with lower case first. For ASCII and the common Latin letters
// that is Unicode's default order; other letters go by code point.

const (
	signOrder   = "\t\n\v\f\r _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$"
	accentOrder = "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304"
)

// A collationElement is a character and its accents, as weights. At the end of the text all are 0.
type collationElement struct {
	base    int32
	accents uint64 // the first four, from the high end
	upper   int8
}

// A collator reads the elements of text that is in NFD.
type collator struct {
	rest    []byte
	pending collationElement // the second letter of a ligature
}

func (c *collator) next(vm *js.VM) (e collationElement) {
	if c.pending.base != 0 {
		e, c.pending = c.pending, e
		return e
	}
	if len(c.rest) == 0 {
		return e
	}
	r, size := chars.Decode(c.rest)
	c.rest = c.rest[size:]
	lower := unicode.ToLower(r)
	if lower != r {
		e.upper = 1
	}
	first, second := plainLetters(lower)
	if e.base = baseWeight(first); first != lower {
		e.accents = accentWeight('\u0338') << 48
	}
	if second != 0 {
		c.pending = collationElement{base: baseWeight(second), upper: e.upper}
	}
	for shift := 48; len(c.rest) > 0 && c.rest[0] >= utf8.RuneSelf; vm.Poll() {
		if r, size = chars.Decode(c.rest); !unicode.Is(unicode.Mn, r) {
			break
		}
		if c.rest = c.rest[size:]; shift >= 0 {
			e.accents += accentWeight(r) << shift
			shift -= 16
		}
	}
	return e
}

// plainLetters returns the one or two letters that r sorts with, though it does not decompose.
func plainLetters(r rune) (first, second rune) {
	switch r {
	case 'ß':
		return 's', 's'
	case 'æ':
		return 'a', 'e'
	case 'œ':
		return 'o', 'e'
	case 'ø':
		return 'o', 0
	case 'đ', 'ð':
		return 'd', 0
	case 'ħ':
		return 'h', 0
	case 'ł':
		return 'l', 0
	case 'ς':
		return 'σ', 0
	}
	return r, 0
}

// baseWeight puts ASCII signs first, then other signs, then digits and letters.
func baseWeight(r rune) int32 {
	if unicode.IsLetter(r) || unicode.IsDigit(r) {
		return 2*unicode.MaxRune + r
	}
	if n := strings.IndexRune(signOrder, r); n >= 0 {
		return int32(n) + 1
	}
	return int32(len(signOrder)) + 1 + r
}

func accentWeight(r rune) uint64 {
	if n := strings.IndexRune(accentOrder, r); n >= 0 {
		return uint64(n) + 1
	}
	return uint64(uint16(r))
}

func localeCompare(vm *js.VM, c js.Call) js.Val {
	s, other := thisString(vm, c), vm.ToString(c.Arg(0))
	s, other = normalized(vm, s, ucd.Form{}), normalized(vm, other, ucd.Form{})
	left, right := collator{rest: vm.Bytes(s)}, collator{rest: vm.Bytes(other)}
	for byAccent, byCase := 0, 0; ; vm.Poll() {
		a, b := left.next(vm), right.next(vm)
		if a.base != b.base {
			return js.Int(cmp.Compare(a.base, b.base))
		}
		if a.base == 0 {
			return js.Int(cmp.Or(byAccent, byCase, chars.Compare(vm.Bytes(s), vm.Bytes(other))))
		}
		byAccent, byCase = cmp.Or(byAccent, cmp.Compare(a.accents, b.accents)), cmp.Or(byCase, cmp.Compare(a.upper, b.upper))
	}
}
