package chars

import (
	"bytes"
	"unicode/utf8"
)

// ReplaceSurrogates makes WTF-8 into UTF-8 in place: each lone surrogate becomes U+FFFD, which is as long.
func ReplaceSurrogates(text []byte) []byte {
	for rest := text; ; rest = rest[loneSize:] {
		n := bytes.IndexByte(rest, 0xed)
		if n < 0 || n+loneSize > len(rest) {
			return text
		}
		if rest = rest[n:]; rest[1] >= 0xa0 {
			utf8.EncodeRune(rest, utf8.RuneError)
		}
	}
}
