package core

import (
	"fmt"

	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/inspect/callers"
	"github.com/headroom/headroom/internal/region"
)

// A head in quarantine keeps a count, so that the table, the heap and the
// collector take it for alive, and has a kind with no type, so that no value
// resolves to it. Only an allocation ends a quarantine.

const (
	// Heads in quarantine push live ones up the table, which cannot shrink below
	// those. So this share of the budget is what the checks can cost a program.
	headShare = 16
	// Blocks in quarantine are all given back when room is short.
	blockShare = 8
	// A generous budget is not filled for the sake of it.
	mostFreedHeads, mostFreedBytes = 1 << 18, 32 << 20
	// Up to alwaysMoved bytes, a block moves whenever it grows. A longer one must
	// grow by a quarter for that, so that appending stays linear.
	alwaysMoved = 4096
)

// window returns how many heads the quarantine holds while there is room.
func (m *Memory[M]) window() int {
	return int(min(2*m.r.Budget/headShare/region.HeadWeight[M](), mostFreedHeads))
}

func (m *Memory[M]) bytesOfHeads(n int) region.Size {
	return region.Size(n) * region.HeadWeight[M]() / 2
}

// grainsOf returns what the block of h takes in RAM.
func (m *Memory[M]) grainsOf(h *region.Head[M]) region.Grains {
	if !h.Kind().HasBlock() || h.First == 0 || h.First >= region.TopBit[M]() {
		return 0
	}
	return m.r.Header(region.Offset(h.First)).Grains()
}

// confine poisons a dead head's bytes and puts it in quarantine.
func (m *Memory[M]) confine(i region.Index) {
	r, h := &m.r, &m.r.Heads[i]
	if g := m.grainsOf(h); g != 0 {
		m.Unpin(i)
		h.SetOnly(region.Freed)
		h.Second = 0
		r.FreedGrains += g
	} else {
		h.SetOnly(region.Free)
	}
	region.Poison(m.freedBytes(h))
	r.FreedHeads++
	m.checks.quarantine = append(m.checks.quarantine, i)
}

// freedBytes returns the poison of a head in quarantine.
func (m *Memory[M]) freedBytes(h *region.Head[M]) []byte {
	if h.Kind() == region.Freed {
		return m.r.Block(h)
	}
	return h.Data()
}

// poisonTail poisons what the block at an offset is about to lose by shrinking to n bytes.
func (m *Memory[M]) poisonTail(at region.Offset, n region.Size) {
	if m.checks != nil {
		region.Poison(m.r.Payload(at)[n:])
	}
}

// inspectFreed notes a write to the poison of head i.
func (m *Memory[M]) inspectFreed(i region.Index) {
	c := m.checks
	if n := region.Unpoisoned(m.freedBytes(&m.r.Heads[i])); n >= 0 && c.staleWrite == nil {
		c.staleWrite = fmt.Errorf("headroom: a stale slice or view wrote to byte %d of what was %v%s", n, c.records[i].value, c.history(i))
	}
}

// inspectLeft notes a write to the bytes that the region last moved out of.
func (c *checks) inspectLeft() {
	if c.staleWrite == nil && max(region.Unpoisoned(c.left[0]), region.Unpoisoned(c.left[1])) >= 0 {
		c.staleWrite = fmt.Errorf("headroom: a stale slice or view was written after the memory had moved\nmoved %v", c.leftAt)
	}
}

// leave poisons the bytes that the region has moved out of.
func (c *checks) leave(low, high []byte) {
	c.inspectLeft()
	region.Poison(low)
	region.Poison(high)
	c.left, c.leftAt = [2][]byte{low, high}, callers.Here()
}

// findStaleWrite inspects all poison that is being watched.
func (m *Memory[M]) findStaleWrite() error {
	c := m.checks
	for _, i := range c.quarantine {
		m.inspectFreed(i)
	}
	c.inspectLeft()
	return c.staleWrite
}

// dropFreedBlock gives back the block, if any, of the oldest head that may have one.
func (m *Memory[M]) dropFreedBlock() {
	r, c := &m.r, m.checks
	i := c.quarantine[c.blockless]
	c.blockless++
	if h := &r.Heads[i]; h.Kind() == region.Freed {
		m.inspectFreed(i)
		g := m.grainsOf(h)
		blocks.Free(r, region.Offset(h.First), g)
		r.FreedGrains -= g
		h.SetKind(region.Free)
		region.Poison(h.Data())
	}
}

// dropFreedBlocks leaves at most keep bytes of blocks in quarantine.
func (m *Memory[M]) dropFreedBlocks(keep region.Size) {
	for region.Size(m.r.FreedGrains)*region.GrainSize[M]() > keep {
		m.dropFreedBlock()
	}
}

// dropFreedHeads ends the quarantine of the n oldest heads.
func (m *Memory[M]) dropFreedHeads(n int) {
	c := m.checks
	for range min(n, len(c.quarantine)) {
		if c.blockless == 0 {
			m.dropFreedBlock()
		}
		m.inspectFreed(c.quarantine[0])
		heads.Free(&m.r, c.quarantine[0])
		m.r.FreedHeads--
		c.quarantine, c.blockless = c.quarantine[1:], c.blockless-1
	}
}

// trimQuarantine keeps the quarantine within its shares, and within a part of
// what is free: a heap that it kept full would be compacted at every allocation.
func (m *Memory[M]) trimQuarantine() {
	r, c := &m.r, m.checks
	if 2*c.unaudited >= m.window() {
		m.mustPassAudit()
	}
	m.dropFreedHeads(len(c.quarantine) - m.window())
	if r.Live == r.High && (int(r.High) == m.Limits().MaxHeads || m.bytesOfHeads(len(c.quarantine)) > m.Free()) {
		m.dropFreedHeads(1)
	}
	m.dropFreedBlocks(max(0, min(r.Budget/blockShare, mostFreedBytes, m.BlockRoom()/2)))
	if err := c.staleWrite; err != nil {
		c.staleWrite = nil
		panic(err.Error())
	}
}

// arrangeChecked is arrange in a checked memory. It fails only if the request
// would not fit without the quarantine either.
func (m *Memory[M]) arrangeChecked(q request, kind region.Kind) (i region.Index, ok bool) {
	r, c, peak := &m.r, m.checks, m.r.Peak
	m.trimQuarantine()
	if i, ok = q.head, q.resizes() && m.growElsewhere(q); !ok {
		i, ok = m.arrange(q, kind)
	}
	if !ok && r.FreedGrains > 0 {
		m.dropFreedBlocks(0)
		i, ok = m.arrange(q, kind)
	}
	if !ok && m.fitsWithoutFreedHeads(q) {
		for n := 1; !ok && len(c.quarantine) > 0; n *= 2 {
			m.dropFreedHeads(n)
			i, ok = m.arrange(q, kind)
		}
	}
	if ok && !q.resizes() {
		c.setRecord(i, record{value: m.Ref(i), owned: 1, allocated: callers.Here()})
		region.Poison(r.Payload(region.Offset(r.Heads[i].First)))
	}
	r.Peak = max(peak, region.Weight[M](r.High, r.Taken-r.FreedGrains))
	// A partial compaction does not pay for a copy of a large region.
	if r.Compactions != c.compactions && len(r.Bytes) <= mostRenewed {
		m.renew()
	}
	return i, ok
}

// mostRenewed is the largest region that moves after every compaction. It is more than any of the small model.
const mostRenewed = 512 << 10

// renew moves the region after a compaction, if it can. Where blocks have slid
// over each other, only that puts poison under every stale slice.
func (m *Memory[M]) renew() {
	r, b := &m.r, m.backing
	if m.checks.compactions = r.Compactions; r.Pins == 0 && !b.borrowed && b.mapping == nil {
		_ = m.move(r.Extent, b.fixed && r.Extent < r.Budget) // If it fails, the region stays.
	}
}

// fitsWithoutFreedHeads reports whether ending the quarantine could make room
// for a request. One that is hopeless must not cost what the quarantine knows.
func (m *Memory[M]) fitsWithoutFreedHeads(q request) bool {
	r := &m.r
	high := r.High
	for r.Heads[high-1].Kind() == region.Free {
		high--
	}
	if !q.resizes() {
		high = max(high, r.Live-r.FreedHeads+1)
	}
	_, grains := m.needs(q)
	return grains <= r.Room(r.Ceiling(), high)
}

// growElsewhere gives a growing block new bytes and puts its old ones in
// quarantine, so that a slice kept across the call is stale every time and not by luck.
func (m *Memory[M]) growElsewhere(q request) bool {
	r, c := &m.r, m.checks
	old := region.Size(len(r.Block(&r.Heads[q.head])))
	if old == 0 || q.head < region.Reserved || old > alwaysMoved && q.size < old+old/4 || q.size > m.BlockRoom()/4 {
		return false
	}
	spare, ok := m.arrange(request{size: q.size, head: newHead}, region.Bytes)
	if ok {
		copy(r.Block(&r.Heads[spare]), r.Block(&r.Heads[q.head]))
		m.SwapBlocks(q.head, spare)
		rec := c.records[q.head]
		c.setRecord(spare, record{value: rec.value, allocated: rec.allocated, freed: callers.Here(), cause: cause{resize: true}})
		c.unaudited++
		m.confine(spare)
	}
	return ok
}

// costOfChecks returns the end of the message of a failed allocation.
func (m *Memory[M]) costOfChecks() string {
	idle := min(int(m.r.High-region.Reserved)-m.Live(), m.window())
	if m.checks == nil || idle == 0 {
		return ""
	}
	return fmt.Sprintf(" (the memory is checked: up to %d more bytes would be free without its quarantine of heads)", m.bytesOfHeads(idle))
}
