package textfile

import (
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func encode(order binary.AppendByteOrder, text string) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func TestDecoding(t *testing.T) {
	long := strings.Repeat("some text: é, 語 and 😀\r\n", 1000)
	for name, test := range map[string]struct {
		in, want string
		err      error
	}{
		"empty":           {},
		"UTF-8":           {in: long, want: long},
		"UTF-8 mark":      {in: "\ufeff" + long, want: long},
		"only first mark": {in: "\ufeff\ufeffa", want: "\ufeffa"},
		"invalid UTF-8":   {in: "a\xff\xc3", want: "a\xff\xc3"},
		"stray NUL":       {in: "123\x00", want: "123\x00"},
		"binary":          {in: "a\x00b\x00c\x00\x00\x00", want: "a\x00b\x00c\x00\x00\x00"},
		"LE mark":         {in: encode(binary.LittleEndian, "\ufeff"+long), want: long},
		"BE mark":         {in: encode(binary.BigEndian, "\ufeff"+long), want: long},
		"LE":              {in: encode(binary.LittleEndian, long), want: long},
		"BE":              {in: encode(binary.BigEndian, long), want: long},
		"mark alone":      {in: "\xff\xfe"},
		"lone high":       {in: "\xfe\xff\xd8\x3d\x00a", want: "\xed\xa0\xbda"},
		"lone low":        {in: "\xfe\xff\xde\x00\xd8\x3d\xde\x00", want: "\xed\xb8\x80😀"},
		"high at the end": {in: "\xfe\xff\xd8\x3d", want: "\xed\xa0\xbd"},
		"odd byte":        {in: "\xff\xfea\x00b", want: "a", err: io.ErrUnexpectedEOF},
		"UTF-32":          {in: "\xff\xfe\x00\x00a\x00\x00\x00", err: ErrUTF32},
	} {
		for _, source := range []io.Reader{strings.NewReader(test.in), iotest.OneByteReader(strings.NewReader(test.in))} {
			got, err := io.ReadAll(NewReader(source))
			if string(got) != test.want || !errors.Is(err, test.err) {
				t.Errorf("%s: got %.40q, %v; want %.40q, %v", name, got, err, test.want, test.err)
			}
		}
	}
}

func TestSourceErrorFollowsTheText(t *testing.T) {
	broken := errors.New("broken")
	for _, text := range []string{"short", strings.Repeat("long", sampleSize)} {
		for _, in := range []string{text, encode(binary.LittleEndian, text)} {
			got, err := io.ReadAll(NewReader(io.MultiReader(strings.NewReader(in), iotest.ErrReader(broken))))
			if string(got) != text || !errors.Is(err, broken) {
				t.Errorf("%.20q: got %.20q, %v", in, got, err)
			}
		}
	}
}
