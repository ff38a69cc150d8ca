package jsondata

import (
	"io"

	"github.com/headroom/headroom/internal/plain"
)

// ReadWhole is Read for a short text in UTF-8 that is at hand. What would be a warning is an error.
func ReadWhole(sink plain.Sink, text []byte) error {
	r := &reader{scanner: scanner{buffer: text, err: io.EOF, counter: counter{Position: Position{Line: 1, Column: 1}}}, sink: sink}
	if err := r.document(); err != nil {
		return err
	}
	if len(r.warnings.First) > 0 {
		return r.warnings.First[0]
	}
	return nil
}
