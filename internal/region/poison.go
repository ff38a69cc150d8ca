package region

import "bytes"

// PoisonByte fills what a checked memory frees or leaves. Four of them are no
// valid value, and no run of them is UTF-8.
const PoisonByte = 0xdd

// Poison fills b with PoisonByte.
func Poison(b []byte) {
	if len(b) > 0 {
		b[0] = PoisonByte
	}
	for done := 1; done < len(b); {
		done += copy(b[done:], b[:done])
	}
}

// Unpoisoned returns the position of the first byte of b that is not PoisonByte, or -1.
func Unpoisoned(b []byte) int {
	if bytes.Count(b, []byte{PoisonByte}) == len(b) {
		return -1
	}
	n := 0
	for b[n] == PoisonByte {
		n++
	}
	return n
}

// PoisonVacated poisons what g grains no longer cover, having moved from one offset to another.
func (r *Region[M]) PoisonVacated(from, to Offset, g Grains) {
	position := func(o Offset) Size { return Size(r.Top-int(o)) * GrainSize[M]() }
	start, end := position(from), position(from.Above(g))
	if to < from {
		end = min(end, position(to))
	} else {
		start = max(start, position(to.Above(g)))
	}
	Poison(r.Bytes[start:end])
}
