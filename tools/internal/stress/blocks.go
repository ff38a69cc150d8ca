package stress

import (
	"encoding/binary"

	"github.com/headroom/headroom"
)

// maxRoom is the most that steps try to fill, since the oracle keeps a copy of it all.
const maxRoom = 64 << 20

// adopt follows a call that was to allocate n, and returns n as the newest root, or nil.
func (m *Machine) adopt(n *node, v Value, err error) *node {
	granted := m.granted(err, demand{head: true, heap: m.oracle.cost(n)})
	if !granted {
		m.conclude(false)
		return nil
	}
	n.value = v
	m.add(n)
	m.roots = append(m.roots, n)
	m.settle()
	return n
}

// validSize reports whether a block of the model can have the layout.
func (m *Machine) validSize(slots, bytes int, destructor bool) bool {
	return slots >= 0 && bytes >= 0 && m.oracle.length(slots, bytes, destructor) <= size(m.oracle.limits.MaxBlock)
}

// adoptBlock is adopt for a block, which it does not read or write.
func (m *Machine) adoptBlock(layout headroom.Layout, v Value, err error) *node {
	destructor := layout.Destructor != 0
	switch {
	case !m.validSize(layout.Slots, layout.Bytes, destructor):
		m.rejected(err, headroom.ErrSize)
		return nil
	case err != nil:
		// The oracle makes no copy of a block that may be far beyond the budget.
		m.conclude(m.granted(err, demand{head: true, heap: m.oracle.blockCost(m.oracle.length(layout.Slots, layout.Bytes, destructor))}))
		return nil
	}
	return m.adopt(&node{bytes: make([]byte, layout.Bytes), slots: make([]Value, layout.Slots), destructor: destructor}, v, nil)
}

// rewrite checks what n holds, and gives it new bytes. It passes a nil n through.
func (m *Machine) rewrite(n *node) *node {
	if n != nil {
		m.inspect(n)
		m.fill(n, 0)
	}
	return n
}

// fill writes noise to the bytes of n from an offset on.
func (m *Machine) fill(n *node, from int) {
	if from >= len(n.bytes) {
		return
	}
	rest := n.bytes[from:]
	for ; len(rest) >= 8; rest = rest[8:] {
		binary.LittleEndian.PutUint64(rest, m.noise.Uint64())
	}
	for i := range rest {
		rest[i] = byte(m.noise.Uint64())
	}
	copy(m.memory.Bytes(n.value)[from:], n.bytes[from:])
}

func (m *Machine) newBytes(n int) {
	v, err := m.memory.Alloc(n)
	m.rewrite(m.adoptBlock(headroom.Layout{Bytes: n}, v, err))
}

func (m *Machine) newBlock(slots, bytes int, destructor bool) *node {
	layout := headroom.Layout{Slots: slots, Bytes: bytes}
	if destructor {
		layout.Destructor = m.destructor
	}
	v, err := m.memory.AllocBlock(layout)
	return m.rewrite(m.adoptBlock(layout, v, err))
}

func (m *Machine) alloc(s Step) { m.newBytes(int(s.Bytes)) }

func (m *Machine) allocUninit(s Step) {
	v, err := m.memory.AllocUninit(int(s.Bytes))
	if n := m.adoptBlock(headroom.Layout{Bytes: int(s.Bytes)}, v, err); n != nil {
		m.fill(n, 0)
		m.inspect(n)
	}
}

func (m *Machine) allocSlots(s Step) {
	v, err := m.memory.AllocSlots(int(s.Slots))
	m.rewrite(m.adoptBlock(headroom.Layout{Slots: int(s.Slots)}, v, err))
}

func (m *Machine) allocBlock(s Step) { m.newBlock(int(s.Slots), int(s.Bytes), s.Variant%4 != 3) }

func (m *Machine) allocHead(Step) {
	v, err := m.memory.AllocHead()
	m.rewrite(m.adopt(&node{kind: headOnly, bytes: make([]byte, m.oracle.limits.HeadData)}, v, err))
}

func (m *Machine) allocHeadSlots(Step) {
	v, err := m.memory.AllocHeadSlots()
	m.rewrite(m.adopt(&node{kind: headOnly, slots: make([]Value, m.oracle.limits.HeadData/valueSize)}, v, err))
}

// rest returns the whole grains that blocks may yet take, once spent bytes have gone elsewhere.
func (m *Machine) rest(spent size) size {
	o := &m.oracle
	return max(0, min(size(m.stats.Free)-spent, o.maxHeap()-m.heapUsed(m.stats), maxRoom-o.blocks)) / o.grain() * o.grain()
}

func (m *Machine) allocRest(s Step) {
	o := &m.oracle
	head := o.headsCost(o.headsWithOneMore()) - o.headsCost(len(o.nodes))
	m.newBytes(int(max(0, m.rest(head)-o.grain())) + choose(s.Variant, 2))
}

func (m *Machine) resizeRest(s Step) {
	if n := m.pick(s.X, (*node).isBlock); n != nil {
		m.resizeTo(n, int(m.oracle.roundUp(size(len(n.bytes)))+m.rest(0))+choose(s.Variant, 2))
	}
}

// resize sets the length or, for an odd variant, adds to it.
func (m *Machine) resize(s Step) {
	if n := m.pick(s.X, (*node).isBlock); n != nil {
		m.resizeTo(n, int(s.Bytes)+choose(s.Variant, 2)*len(n.bytes))
	}
}

func (m *Machine) resizeTo(n *node, bytes int) {
	m.reshaped(n, len(n.slots), bytes, m.memory.Resize(n.value, bytes))
}

func (m *Machine) resizeSlots(s Step) {
	if n := m.pick(s.X, (*node).isBlock); n != nil {
		slots := int(s.Slots) + choose(s.Variant, 2)*len(n.slots)
		m.reshaped(n, slots, len(n.bytes), m.memory.ResizeSlots(n.value, slots))
	}
}

// reshaped follows a call that was to give n a new layout.
func (m *Machine) reshaped(n *node, slots, bytes int, err error) {
	o, oldBytes := &m.oracle, len(n.bytes)
	switch {
	case !m.validSize(slots, bytes, n.destructor):
		m.rejected(err, headroom.ErrSize)
	case n.pinned:
		m.rejected(err, headroom.ErrPinned)
	case !m.granted(err, demand{heap: o.blockCost(o.length(slots, bytes, n.destructor)) - o.cost(n)}):
		m.conclude(false)
	default:
		o.unlink(n.slots[min(slots, len(n.slots)):]...)
		o.charge(n, -1)
		n.slots, n.bytes = resized(n.slots, slots), resized(n.bytes, bytes)
		o.charge(n, +1)
		m.settle()
	}
	m.inspect(n)
	m.fill(n, oldBytes)
}

// resized cuts s to n elements, or pads it with zeros.
func resized[T byte | Value](s []T, n int) []T {
	return append(s[:min(n, len(s))], make([]T, max(0, n-len(s)))...)
}

func (m *Machine) write(s Step) { m.rewrite(m.referent(s.X, s.Variant)) }

func (m *Machine) pin(s Step) {
	n := m.pick(s.X, (*node).isBlock)
	if n == nil {
		return
	}
	err := m.memory.Pin(n.value)
	switch {
	case n.pinned:
		m.rejected(err, headroom.ErrPinned)
	case m.reserved("Pin", err) && m.oracle.cost(n) > 0:
		n.pinned, n.address = true, m.addressOf(n)
		m.oracle.pins++
	}
	m.settle()
	m.inspect(n)
}

// unpin looks through all allocations, since a pinned one need not be a root. If
// none is pinned it unpins a root, which must do nothing.
func (m *Machine) unpin(s Step) {
	n := m.pick(s.X, (*node).isBlock)
	if m.oracle.pins > 0 {
		skip := choose(s.X, m.oracle.pins)
		for n = range m.oracle.each {
			if n.pinned {
				if skip--; skip < 0 {
					break
				}
			}
		}
		if n.dying {
			return
		}
		m.inspect(n)
		n.pinned, n.address = false, nil
		m.oracle.pins--
	}
	if n != nil {
		m.memory.Unpin(n.value)
		m.settle()
	}
}
