package chars

import (
	"slices"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func units(maxLen int) *rapid.Generator[[]uint16] {
	alphabet := []uint16{'a', 'a', 'a', 'a', 'b', 0xE9, 0x20AC, 0xD83D, 0xD83E, 0xDE00, 0xDC00, 0xFFFF}
	return rapid.SliceOfN(rapid.SampledFrom(alphabet), 0, maxLen)
}

func encode(units []uint16) (s []byte) {
	for _, u := range units {
		s = Append(s, rune(u))
	}
	return s
}

func TestClasses(t *testing.T) {
	for _, c := range []struct {
		r                        rune
		start, part, space, line bool
	}{
		{r: 'z', start: true, part: true}, {r: '_', part: true}, {r: '9', part: true}, {r: '$'}, {r: '['}, {r: -1},
		{r: '℘', start: true, part: true}, {r: '·', part: true}, {r: 0x2E2F}, {r: 0x1D49C, start: true, part: true},
		{r: 0xFEFF, space: true}, {r: 0x2003, space: true}, {r: 0x180E}, {r: 0x85}, {r: 0x2029, line: true},
	} {
		if IsIDStart(c.r) != c.start || IsIDContinue(c.r) != c.part || IsSpace(c.r) != c.space || IsLineTerminator(c.r) != c.line {
			t.Errorf("%U is not %+v", c.r, c)
		}
	}
	if got := TrimEnd(TrimStart("\ufeff\n a b\u2028\u00a0", nil), nil); got != "a b" {
		t.Errorf("trimmed to %q", got)
	}
}

func TestEveryCodePointRoundTrips(t *testing.T) {
	var s []byte
	for r := range rune(utf8.MaxRune + 1) {
		s = Append(s[:0], r)
		first, n := Decode(s)
		last, m := DecodeLast(s)
		if first != r || last != r || n != len(s) || m != len(s) {
			t.Fatalf("%U came back as %U, %d and %U, %d", r, first, n, last, m)
		}
	}
}

func TestInvalidBytes(t *testing.T) {
	for _, s := range []string{"\x80", "\xC0\x80", "\xE0\x80\x80", "\xE2\x82", "\xF0\x8F\xBF\xBF", "\xF4\x90\x80\x80", "\xF8\x90\x80\x80", "\xF0\x9F\x98"} {
		first, n := Decode(s)
		last, m := DecodeLast(s)
		if first != utf8.RuneError || last != utf8.RuneError || n != 1 || m != 1 {
			t.Errorf("%q gave %U, %d and %U, %d", s, first, n, last, m)
		}
		for pos := range len(s) {
			_, next := UnitAfter(s, pos)
			_, previous := UnitBefore(s, pos+1)
			if next <= pos || next > len(s) || previous > pos || previous < 0 {
				t.Errorf("%q at %d steps to %d and %d", s, pos, next, previous)
			}
		}
	}
}

func TestPositionsBehaveAsUTF16(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		u, other := units(40).Draw(t, "string"), units(4).Draw(t, "other")
		s := encode(u)
		if Len(s) != len(u) || IsASCII(s) != (len(s) == len(u)) {
			t.Fatalf("Len %d, IsASCII %v", Len(s), IsASCII(s))
		}
		at := []int{0}
		for i, want := range u {
			after, next := UnitAfter(s, at[i])
			before, previous := UnitBefore(s, next)
			if after != want || before != want || previous != at[i] {
				t.Fatalf("unit %d is %X forwards and %X backwards", i, after, before)
			}
			at = append(at, next)
		}
		for i := range at {
			for j := range at {
				from, want := Cursor{at[i], i}, Cursor{at[j], j}
				if SeekPos(s, from, at[j]) != want || SeekIndex(s, from, j) != want {
					t.Fatalf("seeking from %v to %v", from, want)
				}
				if i <= j && !slices.Equal(AppendSlice(encode(other), s, at[i], at[j]), encode(slices.Concat(other, u[i:j]))) {
					t.Fatalf("slice %d:%d", i, j)
				}
			}
			variant := slices.Concat(u[:i], other)
			if Compare(s, Join(encode(u[:i]), encode(other))) != slices.Compare(u, variant) {
				t.Fatalf("comparing with %X", variant)
			}
			for n := range min(4, len(u)-i+1) {
				checkSearch(t, u, at, u[i:i+n])
			}
		}
		checkSearch(t, u, at, other)
	})
}

func checkSearch(t *rapid.T, u []uint16, at []int, needle []uint16) {
	s, bytes, n := encode(u), encode(needle), len(needle)
	occurs := func(i int) bool { return i >= 0 && i+n <= len(u) && slices.Equal(u[i:i+n], needle) }
	scan := func(i, step int) (int, int) {
		for ; i >= 0 && i <= len(u); i += step {
			if occurs(i) {
				return at[i], at[i+n]
			}
		}
		return -1, -1
	}
	for i, pos := range at {
		start, end := IndexOf(s, bytes, pos)
		if wantStart, wantEnd := scan(i, 1); start != wantStart || end != wantEnd {
			t.Fatalf("IndexOf %X from %d: %d, %d", needle, i, start, end)
		}
		start, end = LastIndexOf(s, bytes, pos)
		if wantStart, wantEnd := scan(i, -1); start != wantStart || end != wantEnd {
			t.Fatalf("LastIndexOf %X from %d: %d, %d", needle, i, start, end)
		}
		if end, ok := MatchAfter(s, pos, bytes); ok != occurs(i) || ok && end != at[i+n] {
			t.Fatalf("MatchAfter %X at %d: %d, %v", needle, i, end, ok)
		}
		if start, ok := MatchBefore(s, pos, bytes); ok != occurs(i-n) || ok && start != at[i-n] {
			t.Fatalf("MatchBefore %X at %d: %d, %v", needle, i, start, ok)
		}
	}
}
