package charset

import (
	"slices"
	"testing"
	"unicode/utf8"
)

func decodeAll(e Encoding, b []byte) (all []rune) {
	for len(b) > 0 {
		r, size := e.Next(b)
		all, b = append(all, r), b[size:]
	}
	return all
}

func TestNext(t *testing.T) {
	for _, c := range []struct {
		label, bytes string
		want         []rune
	}{
		{"UTF8", "\xf0\x9f\x98a\xe0\x80\xef\xbf\xbd\xf4\x8f", []rune{Malformed, 'a', Malformed, Malformed, 0xfffd, Unfinished}},
		{"utf-16be", "\xd8\x3d\xde\x00\xd8\x00\x00a\xdc\x00\xd8\x00\xdc", []rune{'😀', Malformed, 'a', Malformed, Unfinished}},
		{"\tascii ", "a\x80\x8d", []rune{'a', '€', 0x8d}},
		{"latin3", "\xa5\xa6", []rune{Malformed, 'Ĥ'}},
	} {
		if e, ok := Lookup([]byte(c.label)); !ok || !slices.Equal(decodeAll(e, []byte(c.bytes)), c.want) {
			t.Errorf("%q does not decode %q as %U", c.label, c.bytes, c.want)
		}
	}
	for _, label := range []string{"", "utf-8 utf8", "\u212aoi8", "\vutf-8", "gbk"} {
		if _, ok := Lookup([]byte(label)); ok {
			t.Errorf("%q is a label", label)
		}
	}
}

// FuzzNext checks that more input changes only what was unfinished, on which streams depend.
func FuzzNext(f *testing.F) {
	f.Add(uint8(UTF8), []byte("\xf0\x9f\x98\x80"))
	f.Add(uint8(UTF16LE), []byte("\x3d\xd8\x00\xde"))
	f.Fuzz(func(t *testing.T, which uint8, b []byte) {
		e := Encoding(int(which) % len(encodings))
		for n := 1; n <= min(len(b), 8); n++ {
			r, size := e.Next(b[:n])
			whole, wholeSize := e.Next(b)
			if r == Unfinished && (size != n || n > 3) || r != Unfinished && (r != whole || size != wholeSize) || r >= 0 && !utf8.ValidRune(r) {
				t.Fatalf("%s: %q gives %U, %d, and %q gives %U, %d", e.Name(), b[:n], r, size, b, whole, wholeSize)
			}
		}
	})
}
