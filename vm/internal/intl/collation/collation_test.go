package collation

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestLongTextsAreWeighedInPieces(t *testing.T) {
	o := Defaults("cs")
	o.Numeric = true
	c := New(o)
	words, nines := strings.Repeat("chata ", 20*pieceSize), strings.Repeat("9", 20*pieceSize)
	for _, pair := range [][2]string{
		{"á" + words + "a", "a" + words + "b"}, // A letter at the end counts for more than an accent at the start.
		{"A" + words + "a", "a" + words + "á"},
		{words + "h", words + "ch"},
		{"000" + nines, "1" + nines},
		{strings.Repeat("0", 20*pieceSize) + "1", "2"},
	} {
		polls := 0
		a, b := []byte(pair[0]), []byte(pair[1])
		if c.Compare(a, b, func() { polls++ }) != -1 || c.Compare(b, a, func() {}) != 1 {
			t.Errorf("%.12q… should come before %.12q…", a, b)
		}
		if polls < len(a)/(3*pieceSize) {
			t.Errorf("%d polls for %d bytes", polls, len(a))
		}
	}
}

func FuzzCompare(f *testing.F) {
	f.Add("a-10", "A 9", "ä\u0323", uint8(0))
	f.Add("я🥰", "ß", "٠٧", uint8(255))
	var collators []*Collator
	for n := range 16 {
		o := Defaults([]string{"en", "da", "ru", "th"}[n%4])
		o.Numeric, o.Sensitivity = n&4 != 0, []string{"variant", "case"}[n/8]
		collators = append(collators, New(o))
	}
	f.Fuzz(func(t *testing.T, a, b, c string, choice uint8) {
		compare := func(a, b string) int {
			return collators[choice%16].Compare([]byte(a), []byte(b), func() {})
		}
		if !utf8.ValidString(a) || !utf8.ValidString(b) || !utf8.ValidString(c) {
			return
		}
		ab, bc := compare(a, b), compare(b, c)
		if compare(a, a) != 0 || compare(b, a) != -ab || ab == bc && compare(a, c) != ab {
			t.Errorf("%q, %q and %q are in no order", a, b, c)
		}
	})
}
