package core

import (
	"errors"
	"fmt"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// The errors that the root package exports.
var (
	ErrOutOfMemory = errors.New("headroom: out of memory")
	ErrSize        = errors.New("headroom: invalid size")
	ErrClosed      = errors.New("headroom: the memory is closed")
	ErrStone       = errors.New("headroom: the value is stone")
	ErrPinned      = errors.New("headroom: the block is pinned")
)

// Free returns the bytes that are not in use and that blocks could take.
func (m *Memory[M]) Free() region.Size { return m.r.Budget - m.Used() }

func (m *Memory[M]) left() string {
	return fmt.Sprintf("%d of %d bytes are free", m.Free(), m.r.Budget)
}

// exhausted says why a request failed.
func (m *Memory[M]) exhausted(q request) error {
	r, limits := &m.r, models.LimitsOf[M]()
	asked := fmt.Sprintf("%d bytes", q.size)
	switch {
	case q.resizes():
		asked = "a resize to " + asked
	case q.size == 0:
		asked = "a head"
	}
	var reason string
	switch heads, grains := m.needs(q); {
	case int(heads) > limits.MaxHeads:
		reason = fmt.Sprintf(", but all %d heads of the %s model are in use", limits.MaxHeads, limits.Name)
	case grains > region.MaxGrains[M]():
		reason = fmt.Sprintf(", but the heap of the %s model has only %d left", limits.Name, (region.MaxGrains[M]()-region.Size(r.Taken))*region.GrainSize[M]())
	case grains > r.Room(r.Ceiling(), heads):
	case r.Pins > 0:
		reason = fmt.Sprintf(", but %d pinned blocks divide them", r.Pins)
	case r.Extent < r.Ceiling():
		reason = ", but the system gives no more"
	}
	return fmt.Errorf("%w: asked for %s; %s%s%s", ErrOutOfMemory, asked, m.left(), reason, m.costOfChecks())
}

// CheckSize returns an error unless n units of the given size fit in a block
// beside extra bytes. One too long for the model also counts as exhaustion.
func (m *Memory[M]) CheckSize(n int, unit, extra region.Size, units string) error {
	switch {
	case m.Closed():
		return ErrClosed
	case n < 0:
		return fmt.Errorf("%w: asked for %d %s; %s", ErrSize, n, units, m.left())
	case region.Size(n) > (region.Size(^M(0))-extra)/unit:
		return m.tooLong(region.Size(n), units)
	}
	return nil
}

func (m *Memory[M]) tooLong(n region.Size, units string) error {
	limits := models.LimitsOf[M]()
	return tooLongError(fmt.Sprintf("%v: asked for %d %s, but a block of the %s model holds at most %d bytes; %s",
		ErrOutOfMemory, n, units, limits.Name, limits.MaxBlock, m.left()))
}

type tooLongError string

func (e tooLongError) Error() string { return string(e) }

func (tooLongError) Is(target error) bool { return target == ErrSize || target == ErrOutOfMemory }

// Reject panics, saying why v is not the wanted sort of value.
func (m *Memory[M]) Reject(v Value, wanted string) {
	h := m.r.Find(region.IndexOf(v))
	switch {
	case m.Closed():
		panic(ErrClosed)
	case m.r.Valid(v) && v.IsRef():
		panic(fmt.Sprintf("headroom: %v is a %v, not %s", v, h.Kind(), wanted))
	case m.r.Valid(v):
		panic(fmt.Sprintf("headroom: %v is not %s", v, wanted))
	case m.checks != nil && m.checks.knows(v):
		panic(fmt.Sprintf("headroom: %v was freed%s", v, m.checks.history(region.IndexOf(v))))
	case v.IsRef() && h != nil && h.IsFree():
		panic(fmt.Sprintf("headroom: %v was freed, or never allocated", v))
	}
	panic(fmt.Sprintf("headroom: %v (%#x) is not a value of this memory: it was freed or is made up", v, uint32(v)))
}

// MustBeValid panics unless v is a constant or a live reference.
func (m *Memory[M]) MustBeValid(v Value) {
	if !m.r.Valid(v) || m.Closed() {
		m.Reject(v, "a value")
	}
}
