package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

// FuzzDecoding checks that the size of reads makes no difference, and that text survives each encoding.
func FuzzDecoding(f *testing.F) {
	for _, file := range []string{
		"", "\ufeffé語😀", encode(binary.BigEndian, "plain 😀"), "\xff\xfe\x00\xd8a\x00\x00\xdc\x00", "\x00\x00\xfe\xff",
		strings.Repeat("😀a", 900),
	} {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		text, err := io.ReadAll(NewReader(strings.NewReader(file)))
		if err != nil && !errors.Is(err, ErrUTF32) && !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatal(err)
		}
		slow, slowErr := io.ReadAll(iotest.OneByteReader(NewReader(iotest.OneByteReader(strings.NewReader(file)))))
		if !bytes.Equal(slow, text) || !errors.Is(slowErr, err) {
			t.Fatalf("at once it is %q, %v; byte by byte, %q, %v", text, err, slow, slowErr)
		}
		// A mark and a NUL in UTF-16 are the mark of UTF-32.
		if !utf8.ValidString(file) || strings.HasPrefix(file, "\x00") {
			return
		}
		marked := "\ufeff" + file
		for _, encoded := range []string{marked, encode(binary.LittleEndian, marked), encode(binary.BigEndian, marked)} {
			if back, err := io.ReadAll(NewReader(strings.NewReader(encoded))); string(back) != file || err != nil {
				t.Fatalf("%q is read as %q, %v", encoded, back, err)
			}
		}
	})
}
