package chars

import (
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/ucd"
)

// IsIDStart reports whether r has the Unicode property ID_Start. JavaScript
// also lets '$' and '_' start a name; they do not have it.
func IsIDStart(r rune) bool {
	if uint32(r) < utf8.RuneSelf {
		return uint32(r|0x20)-'a' < 26
	}
	return ucd.IsIDStart(r)
}

// IsIDContinue reports whether r has the Unicode property ID_Continue.
// JavaScript also lets '$' continue a name; it does not have it.
func IsIDContinue(r rune) bool {
	if uint32(r) < utf8.RuneSelf {
		return uint32(r|0x20)-'a' < 26 || uint32(r)-'0' < 10 || r == '_'
	}
	return ucd.IsIDContinue(r)
}

// IsNameStart reports whether r is an IdentifierStartChar.
func IsNameStart(r rune) bool { return r == '$' || r == '_' || IsIDStart(r) }

// IsNamePart reports whether r is an IdentifierPartChar. ID_Continue has the two joiners of zero width.
func IsNamePart(r rune) bool { return r == '$' || IsIDContinue(r) }

// IsSpace reports whether r is ECMAScript WhiteSpace, which leaves out the line
// terminators.
func IsSpace(r rune) bool {
	switch r {
	case '\t', '\v', '\f', ' ', 0xA0, 0x1680, 0x202F, 0x205F, 0x3000, 0xFEFF:
		return true
	}
	return 0x2000 <= r && r <= 0x200A
}

// IsLineTerminator reports whether r is LF, CR, U+2028 or U+2029.
func IsLineTerminator(r rune) bool {
	return r == '\n' || r == '\r' || r == 0x2028 || r == 0x2029
}

// TrimStart returns s without its leading white space and line terminators.
func TrimStart[S Text](s S, poll Poll) S {
	for steps := 0; len(s) > 0; steps++ {
		poll.At(steps)
		r, size := Decode(s)
		if !IsSpace(r) && !IsLineTerminator(r) {
			break
		}
		s = s[size:]
	}
	return s
}

// TrimEnd returns s without its trailing white space and line terminators.
func TrimEnd[S Text](s S, poll Poll) S {
	for steps := 0; len(s) > 0; steps++ {
		poll.At(steps)
		r, size := DecodeLast(s)
		if !IsSpace(r) && !IsLineTerminator(r) {
			break
		}
		s = s[:len(s)-size]
	}
	return s
}
