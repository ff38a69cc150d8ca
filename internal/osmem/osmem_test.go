package osmem

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
)

func mustReserve(t *testing.T, n, low, high int) *Mapping {
	t.Helper()
	if !Supported {
		t.Skip("this system has no mappings")
	}
	m, err := Reserve(n)
	if err == nil {
		err = m.Commit(low, high)
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func noise(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(n), byte(n >> 8)}).Read(b)
	return b
}

func TestMoveKeepsBothEnds(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		low, high int
		lengths   []int
	}{
		{100, 5000, []int{64 << 10, mib, 64 << 10}},
		{0, mib, []int{mib, 3 * mib, mib}},
		{mib + 8, mib - 8, []int{2 * mib, 5 * mib, 2 * mib}},                    // The ends share a page.
		{mib + 8, 2*mib - 16, []int{9 * mib, 3 * mib, 11 * mib}},                // They come to share one.
		{11*mib + 8, 9*mib + 8, []int{21 * mib, 43 * mib, 101 * mib, 25 * mib}}, // Both have huge pages.
		{3*mib + 40, 5*mib + 24, []int{9 * mib, 13 * mib, 21*mib + 64<<10, 10 * mib, 40 * mib}},
	} {
		t.Run(fmt.Sprint(c.low, "+", c.high), func(t *testing.T) {
			low, high := noise(c.low), noise(c.high)
			m := mustReserve(t, c.lengths[0], c.low, c.high)
			copy(m.Bytes, low)
			copy(m.Bytes[len(m.Bytes)-c.high:], high)
			for _, n := range c.lengths[1:] {
				next := mustReserve(t, n, n, 0)
				if err := m.MoveTo(next, c.low, c.high); err != nil {
					t.Fatal(err)
				}
				if m = next; !bytes.HasPrefix(m.Bytes, low) || !bytes.HasSuffix(m.Bytes, high) {
					t.Fatalf("an end has changed in a move to %d bytes", n)
				}
				clear(m.Bytes[c.low : n-c.high]) // No page is missing.
			}
			if err := m.Release(); err != nil {
				t.Fatal(err)
			}
		})
	}
}

func TestDiscardZeroesWholePagesOnly(t *testing.T) {
	want := noise(8 * PageSize)
	m := mustReserve(t, len(want), 3*PageSize, 5*PageSize)
	defer func() { _ = m.Release() }()
	copy(m.Bytes, want)
	if !m.Discard(PageSize+1, 6*PageSize-1) {
		t.Fatal("the system did not take the pages")
	}
	if clear(want[2*PageSize : 5*PageSize]); !bytes.Equal(m.Bytes, want) {
		t.Error("other bytes than those of the three whole pages are zero")
	}
}
