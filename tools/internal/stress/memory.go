// Package stress tests a memory against an oracle: a plain Go model of what
// must be alive, what each allocation must hold and what it all must cost. The
// oracle shares no code with the allocator.
//
// A [Machine] applies each [Step] to both and compares them. [Run] feeds one
// from a seeded [Workload]; property tests draw steps of their own.
package stress

import (
	"bytes"
	"io"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

// Value is headroom.Value.
type Value = headroom.Value

// Memory is the API of a headroom.Memory of either model.
type Memory interface {
	Alloc(n int) (Value, error)
	AllocUninit(n int) (Value, error)
	AllocSlots(n int) (Value, error)
	AllocBlock(layout headroom.Layout) (Value, error)
	AllocHead() (Value, error)
	AllocHeadSlots() (Value, error)
	Bytes(v Value) []byte
	Resize(v Value, n int) error
	ResizeSlots(v Value, n int) error
	Retain(v Value)
	Release(v Value)
	Pin(v Value) error
	Unpin(v Value)

	SlotCount(r Value) int
	Slot(r Value, i int) Value
	SetSlot(r Value, i int, v Value)

	Push(v Value) error
	Pop() Value
	StackLen() int
	StackSlot(i int) Value
	SetStackSlot(i int, v Value)
	TruncateStack(n int)

	AllocWeak(target Value) (Value, error)
	WeakTarget(weak Value) (Value, bool)
	AllocWeakMap() (Value, error)
	WeakMapSet(weakMap, key, v Value) error
	WeakMapGet(weakMap, key Value) (Value, bool)
	WeakMapDelete(weakMap, key Value) bool
	WeakMapLen(weakMap Value) int

	Collect()
	Compact()
	Step() bool
	Snapshot(w io.Writer) error
	Check() error
	Stats() headroom.Stats
	Close() error

	// These are not public.
	Stone(v Value) error
	StepAlways(work int)
	Inside() Inside
	FateOf(v Value) Fate

	// These name the interface where headroom.Memory names itself.
	Restore(snapshot io.Reader) (Memory, error)
	Fork() (Memory, error)
	RegisterDestructor(destroy func(Memory, Value)) headroom.Destructor
}

// A Subject is what is under test: a model, and the way to make its memories.
type Subject struct {
	Limits models.Limits
	New    func(headroom.Options) (Memory, error)
}

// SubjectOf returns the allocator of model M.
func SubjectOf[M models.Model]() Subject {
	return Subject{models.LimitsOf[M](), func(options headroom.Options) (Memory, error) {
		return adapt(headroom.New[M](options))
	}}
}

type adapter[M models.Model] struct{ *headroom.Memory[M] }

func adapt[M models.Model](m *headroom.Memory[M], err error) (Memory, error) {
	if err != nil {
		return nil, err
	}
	return adapter[M]{m}, nil
}

func (a adapter[M]) Fork() (Memory, error) { return adapt(a.Memory.Fork()) }

func (adapter[M]) Restore(snapshot io.Reader) (Memory, error) {
	return adapt(headroom.Restore[M](snapshot, headroom.Options{}))
}

func (a adapter[M]) RegisterDestructor(destroy func(Memory, Value)) headroom.Destructor {
	return a.Memory.RegisterDestructor(func(m *headroom.Memory[M], v Value) { destroy(adapter[M]{m}, v) })
}

const (
	// dirt fills a buffer and its guards. Read as a count, a length or a bitmap it is far from empty.
	dirt = 0xdb
	// guardSize keeps the alignment of Go's allocation, so that a buffer's skew is known.
	guardSize = 64
	alignment = 8
)

// guards are the bytes on the two sides of a buffer.
type guards [2][]byte

// dirtyBuffer returns a buffer that starts off alignment and has budget bytes
// after the first aligned one. Its capacity reaches over the guard.
func dirtyBuffer(budget int) ([]byte, guards) {
	start := guardSize - 1 - budget%(alignment-1)
	all := bytes.Repeat([]byte{dirt}, guardSize+budget+guardSize)
	return all[start : guardSize+budget], guards{all[:start], all[guardSize+budget:]}
}

func (g guards) intact() bool {
	return bytes.Count(g[0], []byte{dirt}) == len(g[0]) && bytes.Count(g[1], []byte{dirt}) == len(g[1])
}
