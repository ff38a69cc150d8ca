package core

import (
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// The methods here mention no model in their signatures, so that the object
// layer can be written once, without type parameters.

// Layer is what the object layer does for the memory. Any field may be nil.
type Layer struct {
	// Trim gives back slack, in all heads but one. It may not allocate.
	Trim func(except region.Index)
	// Merge tidies what needs room to be tidied, in a collection that was asked for.
	Merge func()
	// Dispose is the LayerDestructor.
	Dispose func(data []byte)
	// Atoms lets a young collection free interned values.
	Atoms gc.Atoms
}

// SetLayer attaches the object layer, unless the memory has one.
func (m *Memory[M]) SetLayer(l Layer) bool {
	if m.layer.Trim != nil {
		return false
	}
	m.layer = l
	if m.checks != nil {
		m.checks.ownersKnown = false
	}
	return true
}

// CollectCycles is the collection that any allocation may start. It reports whether anything died.
func (m *Memory[M]) CollectCycles() (freed bool) {
	m.Exactly(func() { freed = m.mayHaveGarbage() && m.collect() })
	return freed
}

// Limits returns the limits of the model.
func (m *Memory[M]) Limits() models.Limits { return models.LimitsOf[M]() }

// BlockRoom is Free without the bytes that, in the small model, only heads can take.
func (m *Memory[M]) BlockRoom() region.Size {
	return min(m.Free(), (region.MaxGrains[M]()-region.Size(m.r.Taken-m.r.FreedGrains))*region.GrainSize[M]())
}

// High returns one past the highest live head.
func (m *Memory[M]) High() region.Index { return m.r.High }

// InDestructor reports whether a destructor is running.
func (m *Memory[M]) InDestructor() bool { return m.destructing }

// Retain adds a reference to v.
func (m *Memory[M]) Retain(v Value) { m.r.RetainValue(v) }

// Touch is the collector's barrier, for a reference that is read from a weak holder or that
// moves from one head to another with no change of count. It reports false for a value that is dead.
func (m *Memory[M]) Touch(v Value) bool { return m.r.TouchValue(v) }

// Rearrange is the collector's barrier, for values that move by at most a distance within the block of head i.
func (m *Memory[M]) Rearrange(i region.Index, distance region.Place) {
	m.r.Rearrange(&m.r.Heads[i], distance)
}

// IsDying reports whether the collector has begun to free head i.
func (m *Memory[M]) IsDying(i region.Index) bool { return m.r.IsDying(i) }

// AddYoung has the next young collection try head i.
func (m *Memory[M]) AddYoung(i region.Index) { m.r.AddYoung(i) }

// Kind returns the kind of head i.
func (m *Memory[M]) Kind(i region.Index) region.Kind { return m.r.Head(i).Kind() }

// SetKind changes the kind of a RAM head.
func (m *Memory[M]) SetKind(i region.Index, kind region.Kind) { m.r.Heads[i].SetKind(kind) }

// IsStone reports whether head i is stone.
func (m *Memory[M]) IsStone(i region.Index) bool { return m.r.Head(i).IsStone() }

// Exclusive reports whether head i is in RAM, is not stone and has one reference.
func (m *Memory[M]) Exclusive(i region.Index) bool { return m.r.Head(i).IsExclusive() }

// Second returns the second data word of head i.
func (m *Memory[M]) Second(i region.Index) uint32 { return uint32(m.r.Head(i).Second) }

// SetSecond sets the second data word of a RAM head, to as much of word as fits.
func (m *Memory[M]) SetSecond(i region.Index, word uint32) { m.r.Heads[i].Second = M(word) }

// Data returns both data words of head i as one number.
func (m *Memory[M]) Data(i region.Index) uint64 {
	h := m.r.Head(i)
	return uint64(h.First) | uint64(h.Second)<<(4*region.GrainSize[M]())
}

// SetData sets both data words of a RAM head, to as much of data as fits.
func (m *Memory[M]) SetData(i region.Index, data uint64) {
	h := &m.r.Heads[i]
	h.First, h.Second = M(data), M(data>>(4*region.GrainSize[M]()))
}

// Block returns the block of head i.
func (m *Memory[M]) Block(i region.Index) []byte { return m.r.Block(m.r.Head(i)) }

// Parts returns the slots and the raw bytes of the block of head i.
func (m *Memory[M]) Parts(i region.Index) ([]Value, []byte) { return m.r.Parts(m.r.Head(i)) }

// SetShape stores a shape, with no change of counts, in an object in RAM.
func (m *Memory[M]) SetShape(i, shape region.Index) { m.r.Heads[i].Second = region.Pack[M](shape) }

// Pair returns the two objects of an accessor.
func (m *Memory[M]) Pair(i region.Index) (first, second Value) {
	h := m.r.Head(i)
	return region.PackedObject(h.First), region.PackedObject(h.Second)
}

// SetPair stores two objects or undefined, with no change of counts, in an accessor.
func (m *Memory[M]) SetPair(i region.Index, first, second Value) {
	h := &m.r.Heads[i]
	h.First, h.Second = region.Pack[M](region.IndexOf(first)), region.Pack[M](region.IndexOf(second))
}

// Slot returns value n of head i, from its block or from the head itself.
func (m *Memory[M]) Slot(i region.Index, n int) Value {
	h := m.r.Head(i)
	if !h.Kind().HasBlock() {
		return h.Value(n)
	}
	slots, _ := m.r.Parts(h)
	return slots[n]
}

// SetSlot retains v, makes it value n of a RAM head, and releases the old one.
func (m *Memory[M]) SetSlot(i region.Index, n int, v Value) {
	h := &m.r.Heads[i]
	if h.Kind().HasBlock() {
		slots, _ := m.r.Parts(h)
		m.Store(&slots[n], v)
		return
	}
	old := h.Value(n)
	m.r.RetainValue(v)
	h.SetValue(n, v)
	m.Release(old)
}

// ShareBlock points a RAM head with no block at the block of a ROM head.
func (m *Memory[M]) ShareBlock(i, rom region.Index) {
	m.r.Heads[i].First, m.r.Heads[i].Second = m.r.Head(rom).First, m.r.Head(rom).Second
}
