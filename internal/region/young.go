package region

import "math/bits"

// Between blocking collections the marks are the young set: heads that were made
// lately and may be in a cycle. Any set is sound, so a bit may outlive its head.
// The marks are divided into zones, and mean something only in a zone that is open.
// So the set is found and emptied in a time that follows its size, not the table's.

const (
	zoneHeads = 1 << 16
	zoneWords = zoneHeads / 64
	// Enough zones for the largest table.
	zones = 1 << 25 / zoneHeads
)

// Young describes the young set.
type Young struct {
	open [zones / 64]uint64
	// Added counts the additions since the set was emptied.
	Added uint32
}

// AddYoung makes head i a member of the young set.
func (r *Region[M]) AddYoung(i Index) {
	zone := uint32(i / zoneHeads)
	if open := &r.Young.open[zone/64%(zones/64)]; *open>>(zone%64)&1 == 0 {
		*open |= 1 << (zone % 64)
		clear(r.zone(zone))
	}
	r.Marks.Words()[i/64] |= 1 << (i % 64)
	r.Young.Added++
}

func (r *Region[M]) zone(n uint32) []uint64 {
	words := r.Marks.Words()
	return words[min(int(n)*zoneWords, len(words)):min(int(n+1)*zoneWords, len(words))]
}

// IsYoung reports whether head i is in the young set.
func (r *Region[M]) IsYoung(i Index) bool {
	return r.Young.open[i/zoneHeads/64%(zones/64)]>>(i/zoneHeads%64)&1 != 0 && r.Marks.Words()[i/64]>>(i%64)&1 != 0
}

// RemoveYoung takes a member from the young set.
func (r *Region[M]) RemoveYoung(i Index) { r.Marks.Words()[i/64] &^= 1 << (i % 64) }

// NextYoung returns the first word of the young set from word n on that has a member, or 0 for its bits.
func (r *Region[M]) NextYoung(n uint32) (at uint32, members uint64) {
	for words := r.Marks.Words(); int(n) < len(words); {
		zone := n / zoneWords
		if later := r.Young.open[zone/64] >> (zone % 64); later&1 == 0 {
			n = (zone + min(uint32(bits.TrailingZeros64(later)), 64-zone%64)) * zoneWords
			continue
		}
		for skipped, word := range r.zone(zone)[n%zoneWords:] {
			if word != 0 {
				return n + uint32(skipped), word
			}
		}
		n = (zone + 1) * zoneWords
	}
	return 0, 0
}

// MoveYoung copies the young set from the marks of the table as it was, which may overlap the present ones.
func (r *Region[M]) MoveYoung(old []uint64) {
	words, first, end := r.Marks.Words(), zones, 0
	for n, open := range r.Young.open {
		if open != 0 {
			first, end = min(first, 64*n+bits.TrailingZeros64(open)), 64*n+bits.Len64(open)
		}
	}
	if first, end = first*zoneWords, min(end*zoneWords, len(words)); first < end {
		kept := copy(words[first:end], old[min(first, len(old)):])
		clear(words[first+kept : end])
	}
	// A shorter table ends within a word.
	if spare := len(r.Heads) % 64; spare != 0 {
		words[len(words)-1] &= 1<<spare - 1
	}
}
