package pinned

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/region"
)

// inBoth runs a test on a mapping, and on Go's heap as where there is no mmap.
// Only the second lets the race detector see the bytes.
func inBoth(t *testing.T, options Options, test func(*testing.T, *Allocator)) {
	for _, mapped := range []bool{false, true} {
		if mapped && !osmem.Supported {
			continue
		}
		t.Run(fmt.Sprintf("mapped=%v", mapped), func(t *testing.T) {
			a, err := newAllocator(options, mapped)
			if err != nil {
				t.Fatal(err)
			}
			test(t, a)
			verify(t, a)
			equal(t, "slices left", a.Stats().Live, 0)
			equal(t, "Close", a.Close(), nil)
		})
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func recovered(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

func panics(t *testing.T, want string, f func()) {
	t.Helper()
	if got := fmt.Sprint(recovered(f)); !strings.Contains(got, want) {
		t.Fatalf("the panic is %q, want %q in it", got, want)
	}
}

func fill(b []byte, mark byte) []byte {
	if len(b) > 0 {
		b[0] = mark
	}
	for n := 1; n < len(b); n *= 2 {
		copy(b[n:], b[:n])
	}
	return b
}

func filled(b []byte, mark byte) bool {
	return len(b) == 0 || b[0] == mark && bytes.Equal(b[1:], b[:len(b)-1])
}

// exhaust allocates slices of one size until no more fit.
func exhaust(a *Allocator, size int) (all [][]byte) {
	for {
		b, err := a.TryAllocate(size)
		if err != nil {
			return all
		}
		all = append(all, b)
	}
}

func freeAll(a *Allocator, all [][]byte) {
	for _, b := range all {
		a.Free(b)
	}
}

// verify walks the heap and its lists, and compares them with the counters.
func verify(t *testing.T, a *Allocator) {
	t.Helper()
	h, r := &a.heap, &a.heap.r
	var taken region.Grains
	var blocks, sealed, listed int
	holes, below := map[region.Offset]bool{}, region.Grains(0)
	for at := r.Bottom; at != 0; {
		equal(t, "a header's place in its line", at%lineGrains, 0)
		header := r.Header(at)
		if header.IsHole() {
			equal(t, "a hole beside a hole or the gap", below != 0 || at == r.Bottom, false)
			holes[at], below = true, region.Grains(header.Len)
			at = at.Above(below)
			continue
		}
		head := &h.lines[h.blockAt(at)]
		equal(t, "the hole below", head.below, below)
		below = 0
		if head.seal != 0 {
			sealed++
		}
		blocks, taken, at = blocks+1, taken+header.Grains(), at.Above(header.Grains())
	}
	for _, at := range r.Lists {
		for ; at != 0; at = r.At(at).Next {
			equal(t, "a listed hole is in the heap", holes[region.Offset(at)], true)
			listed++
		}
	}
	equal(t, "listed holes", listed, len(holes))
	equal(t, "grains taken", r.Taken, taken)
	equal(t, "blocks", int(r.Pins), blocks)
	equal(t, "live slices", a.Stats().Live, sealed)
}
