// Package text defines String, RegExp and the functions that escape text.
//
// As in package chars, an index counts UTF-16 units and a position counts bytes.
// Work is done in positions, and an index is made only for a script to see.
package text

import (
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

// Define adds the package's built-ins.
func Define(b *js.Builder) {
	defineString(b)
	defineRegExp(b)
	defineURI(b)
}

// stride is how many bytes of a string are scanned between polls.
const stride = chars.Stride

// boundary returns the first start of a code point from an offset on, or else the length.
func boundary(text []byte, offset int) int {
	for offset < len(text) && !utf8.RuneStart(text[offset]) {
		offset++
	}
	return min(offset, len(text))
}
