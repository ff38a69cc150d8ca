package chars

import "bytes"

// hashBase is the multiplier of the rolling hash: any large odd number.
const hashBase uint64 = 0x9E3779B97F4A7C15

// canSplitPair reports whether needle may match half of a pair, and so match
// bytes other than its own.
func canSplitPair(needle []byte) bool { return StartsWithLow(needle) || EndsWithHigh(needle) }

// MatchAfter reports whether the code units of needle follow position pos of s,
// and where they end.
func MatchAfter(s []byte, pos int, needle []byte) (end int, ok bool) {
	if !canSplitPair(needle) {
		return pos + len(needle), bytes.HasPrefix(s[pos:], needle)
	}
	return matchUnits(s, pos, len(s), needle, len(needle), UnitAfter)
}

// MatchBefore reports whether the code units of needle precede position pos of
// s, and where they start.
func MatchBefore(s []byte, pos int, needle []byte) (start int, ok bool) {
	if !canSplitPair(needle) {
		return pos - len(needle), bytes.HasSuffix(s[:pos], needle)
	}
	return matchUnits(s, pos, 0, needle, 0, UnitBefore)
}

// IndexOf returns the positions of the first occurrence of needle that starts
// at or after position from, or -1, -1.
func IndexOf(s, needle []byte, from int) (start, end int) {
	if canSplitPair(needle) {
		return searchUnits(s, from, len(s), needle, len(needle), UnitAfter)
	}
	i := bytes.Index(s[from:], needle)
	if i < 0 {
		return -1, -1
	}
	return from + i, from + i + len(needle)
}

// LastIndexOf returns the positions of the last occurrence of needle that
// starts at or before position from, or -1, -1.
func LastIndexOf(s, needle []byte, from int) (start, end int) {
	if canSplitPair(needle) {
		latestEnd := SeekIndex(s, Cursor{Pos: from}, Len(needle)).Pos
		end, start = searchUnits(s, latestEnd, 0, needle, 0, UnitBefore)
		return start, end
	}
	i := bytes.LastIndex(s[:min(from+len(needle), len(s))], needle)
	if i < 0 {
		return -1, -1
	}
	return i, i + len(needle)
}

// A stepper reads one code unit in a fixed direction. The functions that take
// one also take the ends of s and of needle that lie in that direction.
type stepper func(s []byte, pos int) (unit uint16, next int)

func matchUnits(s []byte, pos, edge int, needle []byte, needleEdge int, step stepper) (int, bool) {
	for at := len(needle) - needleEdge; at != needleEdge; {
		if pos == edge {
			return pos, false
		}
		var got, want uint16
		got, pos = step(s, pos)
		if want, at = step(needle, at); got != want {
			return pos, false
		}
	}
	return pos, true
}

// searchUnits is a Rabin-Karp search over code units. It returns the ends of
// the match in the order in which it met them.
func searchUnits(s []byte, pos, edge int, needle []byte, needleEdge int, step stepper) (near, far int) {
	var want, window uint64
	var unit uint16
	weight := uint64(1)
	near, far = pos, pos
	for at := len(needle) - needleEdge; at != needleEdge; weight *= hashBase {
		if far == edge {
			return -1, -1
		}
		unit, at = step(needle, at)
		want = want*hashBase + uint64(unit)
		unit, far = step(s, far)
		window = window*hashBase + uint64(unit)
	}
	for {
		if window == want {
			if _, ok := matchUnits(s, near, edge, needle, needleEdge, step); ok {
				return near, far
			}
		}
		if far == edge || near == edge {
			return -1, -1
		}
		unit, far = step(s, far)
		window = window*hashBase + uint64(unit)
		unit, near = step(s, near)
		window -= weight * uint64(unit)
	}
}
