package osmem

import (
	"bytes"
	"errors"
	"slices"
)

const (
	// Up to mostCopied, bytes are copied even where pages can move. Each move leaves
	// the system more pieces to keep track of, and it allows a process only so many.
	mostCopied = 512 << 10
	// copyStride is the most that exists twice during a copy.
	copyStride = 1 << 20
)

// MoveTo puts the first low and the last high bytes of m at the same ends of next,
// which is untouched and has them committed, and releases m, which is not for good. The bytes never take RAM twice.
// Where pages can move it is quickest if the two lengths differ by whole huge pages.
func (m *Mapping) MoveTo(next *Mapping, low, high int) error {
	n, shift := len(m.Bytes), len(next.Bytes)-len(m.Bytes)
	next.setSmallEnds(m.smallLow, m.smallHigh)
	// Pages move from below lowEnd and from highStart on. Huge ones stay whole if there is room.
	lowEnd, highStart := roundUp(low, HugePage), roundDown(n-high, HugePage)
	if lowEnd > highStart+min(shift, 0) || !next.isCommitted(0, lowEnd) || !next.isCommitted(highStart+shift, n+shift) {
		highStart = roundDown(n-high, PageSize)
		lowEnd = min(roundUp(low, PageSize), highStart+min(shift, 0))
	}
	if !MovesPages || low+high <= mostCopied || shift < 0 && lowEnd < low {
		m.drain(next.Bytes, 0, low)
		m.drain(next.Bytes[len(next.Bytes)-high:], n-high, n)
		return m.Release()
	}
	copy(next.Bytes[lowEnd:], m.part(lowEnd, low)) // The two ends share this page.
	// What pages have moved out of is free for any thread to map, so each piece is released on its own.
	return errors.Join(m.movePages(next, 0, lowEnd, 0), m.movePages(next, highStart, n, shift), release(m.part(lowEnd, highStart)))
}

// movePages moves Bytes[from:to] to next, shift bytes further on.
func (m *Mapping) movePages(next *Mapping, from, to, shift int) (err error) {
	for from < to {
		end := to
		if i, _ := slices.BinarySearch(m.seams, from+1); i < len(m.seams) {
			end = min(end, m.seams[i])
		}
		if target := next.Bytes[from+shift : end+shift]; !remap(target, m.Bytes[from:end]) {
			next.advise(from+shift, end+shift)
			m.drain(target, from, end)
			err = errors.Join(err, release(m.Bytes[from:end]))
		}
		next.addSeams(from+shift, end+shift)
		from = end
	}
	return err
}

func (m *Mapping) addSeams(offsets ...int) {
	m.seams = append(m.seams, offsets...)
	slices.Sort(m.seams)
	m.seams = slices.Compact(m.seams)
}

// drain copies Bytes[from:to] to untouched pages, and gives back its own as it goes.
func (m *Mapping) drain(target []byte, from, to int) {
	for at := from; at < to; {
		end := min(to, roundDown(at, copyStride)+copyStride)
		Fill(target[at-from:], m.Bytes[at:end])
		if pages := m.part(min(end, roundUp(at, PageSize)), roundDown(end, PageSize)); to-from > copyStride && len(pages) > 0 {
			discard(pages)
		}
		at = end
	}
}

var zeros [4 << 10]byte

// Fill is copy for a target that is zero. It leaves alone the pages that would
// stay so, which keeps those that were discarded, or never touched, without RAM.
func Fill(target, source []byte) {
	for part := range slices.Chunk(source, len(zeros)) {
		if !bytes.Equal(part, zeros[:len(part)]) {
			copy(target, part)
		}
		target = target[len(part):]
	}
}
