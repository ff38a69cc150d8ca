package mtrace

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// FuzzReader checks that events are consistent, that errors have a line, and
// that a log reads the same in pieces, gzipped, and written out from its events.
func FuzzReader(f *testing.F) {
	f.Add(string(readTrace(f, "rare-forms.mtrace")))
	f.Add(compress(plainLog))
	f.Add("\xff\xfe=\x00 \x00E\x00n\x00d\x00\n")
	for line := range damagedLines {
		f.Add(plainLog + line[:min(len(line), 100)])
	}
	var zipped bytes.Buffer
	zipper, _ := gzip.NewWriterLevel(&zipped, gzip.NoCompression)
	f.Fuzz(func(t *testing.T, log string) {
		events, _, err := read(t, log)
		if _, located := errors.AsType[*LineError](err); err != nil && !located &&
			!errors.Is(err, ErrEmpty) && !strings.Contains(err.Error(), "gzip header") {
			t.Errorf("an error with no line: %v", err)
		}
		forms := map[string]io.Reader{"byte by byte": iotest.OneByteReader(strings.NewReader(log))}
		if !strings.HasPrefix(log, "\x1f\x8b") {
			zipped.Reset()
			zipper.Reset(&zipped)
			_, _ = io.WriteString(zipper, log) // A buffer takes all.
			zipper.Close()
			forms["gzipped"] = &zipped
		}
		for name, form := range forms {
			if got, other := ReadAll(form); (other == nil) != (err == nil) || err == nil && !slices.Equal(got, events) {
				t.Errorf("it is %v, %v; %s, it is %v, %v", events, err, name, got, other)
			}
		}
		again, summary, err := read(t, logOf(events))
		if err != nil || summary.Warnings != nil || !slices.EqualFunc(again, events, func(a, b Event) bool { return a.Op == b.Op && a.Size == b.Size }) {
			t.Errorf("%v comes back as %v, %v, %v", events, again, summary.Warnings, err)
		}
	})
}

// logOf writes events as a log, with an address for each slot.
func logOf(events []Event) string {
	formats := [...]string{Alloc: "+ %#[1]x %#[2]x\n", Free: "- %#[1]x\n", Resize: "< %#[1]x\n> %#[1]x %#[2]x\n"}
	log := []byte("= Start\n")
	for _, e := range events {
		log = fmt.Appendf(log, formats[e.Op], e.Slot+1, e.Size)
	}
	return string(log)
}
