package osmem

// Huge pages save page faults and misses in the TLB, but touching one byte takes
// all of one, and Linux in time makes one of any stretch that has a single page.
// So, whatever the host's default, each end of a mapping has small pages until it
// is long enough for a nearly empty huge page not to matter.
const (
	highMargin = 3 * HugePage
	// The low end gets more, as a table has heads to spare as well.
	lowMargin = 4 * HugePage
)

// KeepSmallPages allows no new huge page in the first low and the last high bytes,
// nor in a margin beyond them. So what is discarded there is not filled in again.
func (m *Mapping) KeepSmallPages(low, high int) {
	m.setSmallEnds(roundUp(low, HugePage)+lowMargin, roundUp(high, HugePage)+highMargin)
}

func (m *Mapping) setSmallEnds(low, high int) {
	if low == m.smallLow && high == m.smallHigh {
		return
	}
	if m.smallLow, m.smallHigh = low, high; m.staked {
		m.advise(0, m.low)
		m.advise(len(m.Bytes)-m.high, len(m.Bytes))
	} else {
		m.advise(0, len(m.Bytes))
	}
}

// advise tells the system which pages of Bytes[from:to] may be huge.
func (m *Mapping) advise(from, to int) {
	first, end := max(from, m.smallLow), min(to, roundDown(len(m.Bytes)-m.smallHigh, HugePage))
	if first >= end {
		avoidHugePages(m.part(from, to))
		return
	}
	avoidHugePages(m.Bytes[from:first])
	preferHugePages(m.Bytes[first:end])
	avoidHugePages(m.Bytes[end:to])
	m.addSeams(first, end)
}
