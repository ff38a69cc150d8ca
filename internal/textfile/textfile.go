// Package textfile is the one place that turns a user's text file into UTF-8.
//
// It never replaces what is invalid, so that a parser can say where that is:
// UTF-8 passes through unchanged, and a lone UTF-16 surrogate becomes its
// three-byte WTF-8 form. Line endings are left alone.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"golang.org/x/text/transform"
)

// ErrUTF32 is the error of a file that starts with a UTF-32 byte-order mark.
var ErrUTF32 = errors.New("the text is UTF-32: save it as UTF-8")

// sampleSize is how many bytes decide the encoding.
const sampleSize = 64

// NewReader returns the text of r as UTF-8 with no byte-order mark. The text is
// UTF-16 if it has that mark or starts with what is plainly ASCII in UTF-16.
// UTF-16 that ends in half a code unit gives an error that wraps
// [io.ErrUnexpectedEOF]. An error of r comes after all the text before it.
func NewReader(r io.Reader) io.Reader { return &reader{source: r} }

type reader struct {
	source io.Reader
	text   io.Reader // nil until the first Read
}

func (r *reader) Read(p []byte) (int, error) {
	if r.text == nil {
		r.text = decode(r.source)
	}
	return r.text.Read(p)
}

func decode(source io.Reader) io.Reader {
	sample, err := io.ReadAll(io.LimitReader(source, sampleSize))
	if err != nil {
		source = failingReader{err}
	} else if len(sample) < sampleSize {
		source = failingReader{io.EOF} // A terminal would wait for a second end.
	}
	after := func(mark int) io.Reader { return io.MultiReader(bytes.NewReader(sample[mark:]), source) }
	starts := func(mark string) bool { return bytes.HasPrefix(sample, []byte(mark)) }
	if starts("\xef\xbb\xbf") {
		return after(3)
	}
	if starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff") {
		return failingReader{ErrUTF32}
	}
	for _, order := range [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(sample) >= unitSize && order.Uint16(sample) == byteOrderMark {
			return transform.NewReader(after(unitSize), utf16Decoder{order: order})
		}
		if isMostlyASCII(sample, order) {
			return transform.NewReader(after(0), utf16Decoder{order: order})
		}
	}
	return after(0)
}

// isMostlyASCII reports whether over half of the sample's code units, and at
// least two, are ASCII text. As UTF-8, a quarter of such a sample would be NUL.
func isMostlyASCII(sample []byte, order binary.ByteOrder) bool {
	units, ascii := len(sample)/unitSize, 0
	for i := range units {
		switch unit := order.Uint16(sample[i*unitSize:]); {
		case unit == 0:
			return false
		case ' ' <= unit && unit <= '~', '\t' <= unit && unit <= '\r':
			ascii++
		}
	}
	return ascii >= 2 && 2*ascii > units
}

type failingReader struct{ err error }

func (f failingReader) Read([]byte) (int, error) { return 0, f.err }
