package datafile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/transform"

	"github.com/headroom/headroom/internal/textfile"
)

// sampleSize is how many bytes are looked at to tell what a file is.
const sampleSize = 64 << 10

// peek returns the start of a stream, and all of it again. An error waits for its place in the stream.
func peek(stream io.Reader) (start []byte, whole io.Reader) {
	start, err := io.ReadAll(io.LimitReader(stream, sampleSize))
	if err != nil {
		stream = failingReader{err}
	} else if len(start) < sampleSize {
		stream = failingReader{io.EOF} // A terminal would wait for a second end.
	}
	return start, io.MultiReader(bytes.NewReader(start), stream)
}

type failingReader struct{ err error }

func (f failingReader) Read([]byte) (int, error) { return 0, f.err }

// open returns the text of a stream in a form that package textfile takes, and its start in UTF-8.
func (r *reading) open(stream io.Reader) (text io.Reader, start []byte, err error) {
	if start, text = peek(stream); bytes.HasPrefix(start, []byte(gzipMagic)) {
		unzipped, err := gzip.NewReader(text)
		if err != nil {
			return nil, nil, gzipError(err)
		}
		start, text = peek(gzipReader{unzipped})
	}
	if err := refuseBinary(start); err != nil {
		return nil, nil, err
	}
	// A byte-order mark knows better than an option.
	if r.Encoding != nil && !hasMark(start) {
		if looksLikeUTF8(start) {
			r.warn(fmt.Errorf("the text is valid UTF-8, and %s may garble it", r.Spell.Option("encoding")))
		}
		start, text = peek(transform.NewReader(text, transform.Chain(r.Encoding.NewDecoder(), refuseReplacement{})))
	}
	start, _ = io.ReadAll(textfile.NewReader(bytes.NewReader(start))) // The sample may end anywhere.
	return text, start, nil
}

func hasMark(start []byte) bool {
	return bytes.HasPrefix(start, []byte("\ufeff")) || bytes.HasPrefix(start, []byte("\xff\xfe")) || bytes.HasPrefix(start, []byte("\xfe\xff"))
}

// looksLikeUTF8 reports whether the whole lines of a sample are UTF-8 and not just ASCII.
func looksLikeUTF8(start []byte) bool {
	if len(start) == sampleSize {
		start = start[:bytes.LastIndexAny(start, "\r\n ")+1]
	}
	return utf8.Valid(start) && utf8.RuneCount(start) < len(start)
}

const gzipMagic = "\x1f\x8b"

type gzipReader struct{ *gzip.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the gzip data is cut short: %w", err)
	}
	return fmt.Errorf("the gzip data cannot be read: %w", err)
}

// refuseReplacement stops at U+FFFD, which a decoder of x/text writes for bytes that mean nothing to it.
type refuseReplacement struct{ transform.NopResetter }

func (refuseReplacement) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	if at := bytes.Index(src, []byte("\ufffd")); at >= 0 {
		src, err = src[:at], errors.New("a byte here is no character in the encoding that was given")
	}
	if len(dst) < len(src) {
		err = transform.ErrShortDst
	}
	n := copy(dst, src)
	return n, n, err
}
