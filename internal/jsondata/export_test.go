package jsondata

import "io"

const ReadSize = readSize

// SkipSpace scans to the first token, and returns the length of the window and why the source has ended.
func SkipSpace(text io.Reader, limit int64) (window int, err error) {
	s := newScanner(text, limit)
	s.next()
	return len(s.buffer), s.err
}
