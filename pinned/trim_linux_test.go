package pinned

import "testing"

// A page that has been given back reads as zero.
func TestTrimGivesPagesBack(t *testing.T) {
	a, err := New(Options{Budget: 4 << 20})
	equal(t, "New", err, nil)
	defer a.Close()
	hole, kept, gap := fill(a.Allocate(1<<20), 1), fill(a.Allocate(100), 2), fill(a.Allocate(1<<20), 3)
	a.Free(hole)
	a.Free(gap)
	a.Trim()
	const page = 64 << 10 // the longest of any port
	equal(t, "the hole's pages", filled(hole[page:len(hole)-page], 0), true)
	equal(t, "the gap's pages", filled(gap[page:len(gap)-page], 0), true)
	equal(t, "the slice between", filled(kept, 2), true)
	verify(t, a)
	a.Free(kept)
}
