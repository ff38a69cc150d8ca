package headroom

import (
	"fmt"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Alloc returns a block of n zero bytes.
func (m *Memory[M]) Alloc(n int) (Value, error) { return (*core.Memory[M])(m).AllocZeroed(n) }

// AllocUninit is Alloc without the zeroing: the bytes are whatever this memory held before.
func (m *Memory[M]) AllocUninit(n int) (Value, error) {
	return (*core.Memory[M])(m).AllocBytes(n)
}

// AllocSlots returns a block of n values that the collector sees, all undefined.
func (m *Memory[M]) AllocSlots(n int) (Value, error) { return m.AllocBlock(Layout{Slots: n}) }

// Layout describes a block for [Memory.AllocBlock].
type Layout struct {
	Slots      int        // how many values, which the collector sees
	Bytes      int        // how many raw bytes, which it does not
	Destructor Destructor // optional
}

// AllocBlock returns a block with both slots and raw bytes, all zero.
func (m *Memory[M]) AllocBlock(layout Layout) (Value, error) {
	c, kind := m.core(), region.Slots
	if layout.Destructor != 0 {
		kind = region.Destructible
	}
	if core.DestructorID(layout.Destructor) == core.LayerDestructor {
		return 0, fmt.Errorf("headroom: destructor %d is not registered with this memory", layout.Destructor)
	}
	if err := m.checkSize(kind, layout.Slots, layout.Bytes); err != nil {
		return 0, err
	}
	if kind == region.Destructible {
		return ref(models.TypeNativeBlock)(c.AllocDestructible(core.DestructorID(layout.Destructor), layout.Slots, region.Size(layout.Bytes)))
	}
	return ref(models.TypeNativeBlock)(c.AllocMixed(kind, layout.Slots, region.Size(layout.Bytes)))
}

// ref turns the result of an allocation into a value of type t.
func ref(t models.Type) func(region.Index, error) (Value, error) {
	return func(i region.Index, err error) (Value, error) {
		if err != nil {
			return 0, err
		}
		return region.Ref(t, i), nil
	}
}

func (m *Memory[M]) checkSize(kind region.Kind, slots, bytes int) error {
	c := m.core()
	if err := c.CheckSize(slots, 4, 0, "slots"); err != nil {
		return err
	}
	return c.CheckSize(bytes, 1, c.BlockSize(kind, slots, 0), "bytes")
}

// AllocHead returns an allocation with no block. Its Bytes are the head's own,
// 4 in the small model and 8 in the large, and start as zero.
func (m *Memory[M]) AllocHead() (Value, error) {
	return ref(models.TypeNativeHead)(m.core().Alloc(region.NativeHead, 0))
}

// AllocHeadSlots returns an allocation with no block. Its slots are the head's
// own, one in the small model and two in the large.
func (m *Memory[M]) AllocHeadSlots() (Value, error) {
	return ref(models.TypeMicroscope)(m.core().Alloc(region.Microscope, 0))
}

// Retain adds a reference to v. Constants and values in ROM are not counted.
func (m *Memory[M]) Retain(v Value) { (*core.Memory[M])(m).RetainChecked(v) }

// Release drops a reference to v. With the last one, v and all that only it
// holds are freed, and their destructors run.
func (m *Memory[M]) Release(v Value) { (*core.Memory[M])(m).ReleaseChecked(v) }

// head returns the head of an allocation made by this package.
func (m *Memory[M]) head(v Value) *region.Head[M] {
	h := m.core().Region().Resolve(v)
	if h != nil {
		switch h.Kind() {
		case region.Bytes, region.Slots, region.Destructible, region.NativeHead:
			return h
		case region.Microscope:
			return m.core().Region().Head(m.core().Current(v))
		}
	}
	m.core().Reject(v, "an allocation with bytes or slots")
	return nil
}

// mutable is head for a call that changes v.
func (m *Memory[M]) mutable(v Value) *region.Head[M] {
	h := m.head(v)
	if h.IsStone() || !h.IsHeld() { // Only a ROM head has no count.
		panic(fmt.Sprintf("headroom: %v is stone or in ROM, and cannot be changed", v))
	}
	return h
}

// block is mutable for a call that needs v to have a block.
func (m *Memory[M]) block(v Value) *region.Head[M] {
	h := m.mutable(v)
	if !h.Kind().HasBlock() {
		m.core().Reject(v, "a block")
	}
	return h
}

// Bytes returns the raw bytes of v. The slice is valid until the next call that
// may allocate, compact or run a destructor, unless v is pinned.
//
//go:nosplit
func (m *Memory[M]) Bytes(v Value) []byte {
	r := (*core.Memory[M])(m).Region()
	if i := region.BlockIndex(v); uint(i) < uint(len(r.Heads)) {
		if h := &r.Heads[i]; h.Kind() == region.Bytes {
			return r.At(h.First).Bytes(h.Second)
		}
	}
	return m.bytesSlowly(v)
}

func (m *Memory[M]) bytesSlowly(v Value) []byte {
	switch h := m.head(v); h.Kind() {
	case region.NativeHead:
		return h.Data()
	case region.Microscope:
		return nil
	default:
		_, raw := m.core().Region().Parts(h)
		return raw
	}
}

// Resize gives the block v n raw bytes, keeping the first of them and zeroing
// any new ones. Growing needs room for the difference only.
func (m *Memory[M]) Resize(v Value, n int) error {
	c := m.core()
	if r, i := c.Region(), region.BlockIndex(v); uint(i) < uint(len(r.Heads)) &&
		r.Heads[i].IsMutable(region.Bytes) && uint64(n) <= uint64(^M(0)) && r.Pins == 0 {
		return c.ResizeBytes(i, region.Size(n))
	}
	if c.Closed() {
		return ErrClosed
	}
	slots, _ := c.Region().Parts(m.block(v))
	return m.reshape(v, len(slots), n)
}

// ResizeSlots gives the block v n slots. New ones are undefined, and the values
// in those that go are released.
func (m *Memory[M]) ResizeSlots(v Value, n int) error {
	c := m.core()
	if c.Closed() {
		return ErrClosed
	}
	_, raw := c.Region().Parts(m.block(v))
	return m.reshape(v, n, len(raw))
}

func (m *Memory[M]) reshape(v Value, slots, bytes int) error {
	c, i := m.core(), region.IndexOf(v)
	if err := m.checkSize(c.Region().Heads[i].Kind(), slots, bytes); err != nil {
		return err
	}
	if c.Pinned(i) {
		return fmt.Errorf("%w, and cannot be resized", ErrPinned)
	}
	return c.Reshape(i, slots, region.Size(bytes))
}

// Pin keeps the block v in place until Unpin or its last Release, so that
// slices and views taken after Pin stay valid. Free bytes on the two sides of a
// pinned block cannot be joined. Pins do not nest, and a block with no bytes
// needs none. The first Pin may move the memory, as an allocation may.
func (m *Memory[M]) Pin(v Value) error {
	if m.core().Closed() {
		return ErrClosed
	}
	m.block(v)
	return m.core().Pin(region.IndexOf(v))
}

// Unpin lets the block v move again. It does nothing if v is not pinned.
func (m *Memory[M]) Unpin(v Value) {
	m.block(v)
	m.core().Unpin(region.IndexOf(v))
}

// Destructor names a function registered with [Memory.RegisterDestructor].
type Destructor uint16

// RegisterDestructor adds a function that blocks can name in their [Layout]. It
// runs exactly once for each of them: when the block dies, or else at Close.
//
// The memory is consistent by then, and the function may use it freely. It
// borrows v, whose raw bytes are intact; the slots of a dead block have been
// released and read as undefined. Any call that releases or allocates may run
// destructors, so one must not release or resize that call's own arguments.
func (m *Memory[M]) RegisterDestructor(destroy func(m *Memory[M], v Value)) Destructor {
	if destroy == nil {
		panic("headroom: a destructor cannot be nil")
	}
	return Destructor(m.open().AddDestructor(func(c *core.Memory[M], v Value) { destroy((*Memory[M])(c), v) }))
}
