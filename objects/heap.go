// Package objects gives a memory text, numbers, blobs, prototype-style objects,
// arrays and functions, and builds ROM images of them. The same calls read a
// value whether it is in RAM or in an image.
//
// # Ownership
//
// Arguments are borrowed. Every Value that a call returns belongs to the
// caller, who must Release it. For constants and values in ROM that does
// nothing, so code that only reads an image may leave it out.
//
// # Failure
//
// A call that fails changes nothing that can be seen. A value of the wrong type
// is an error that matches [ErrType], or a false where a call cannot otherwise
// fail. A freed or made-up value panics, as in package headroom.
package objects

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// Value is [models.Value], whose constants and small integers need no Heap.
type Value = models.Value

// Errors to match with [errors.Is], beside [headroom.ErrOutOfMemory].
var (
	// ErrType means that a value is not of the type that a call needs.
	ErrType = storage.ErrType
	// ErrRange means that a position, a length or a depth is out of range.
	ErrRange = errors.New("headroom: out of range")
	// ErrStone means that a value is stone, and cannot be changed.
	ErrStone = core.ErrStone
	// ErrReadOnly means that a slot's flags forbid a change.
	ErrReadOnly = errors.New("headroom: the slot is protected")
	// ErrNative means that a graph holds what cannot go to ROM: an allocation of
	// package headroom, a weak reference or map, or a host object's data.
	ErrNative = storage.ErrNative
)

// Options are the Go side of a runtime. The memory holds only positions in
// these tables, so the Heap of a fork, of a restored memory, or of one that
// mounts an image needs the same entries in the same order.
type Options struct {
	Kinds   []Kind
	Natives []Native
	// Interpret runs the functions that are bytecode.
	Interpret Native
	// Float32 makes the small model round a number that is neither a float32 nor
	// an int32, where it would otherwise give it a block.
	Float32 bool
}

// Heap is the object layer of a memory. It belongs to the memory's goroutine.
type Heap struct {
	heap      *storage.Heap
	classes   classes
	natives   []Native
	interpret Native
	failure   error // of the virtual function that has just returned
	depth     int   // of calls
}

// New gives m its object layer. A memory has at most one, which ends when it is
// closed. The destructors of m may call nothing of it but Release.
func New[M models.Model](m *headroom.Memory[M], options Options) (*Heap, error) {
	if most := math.MaxUint16 + 1 - int(schema.FirstHostClass); len(options.Kinds) > most {
		return nil, fmt.Errorf("%w: %d kinds, and at most %d are possible", ErrRange, len(options.Kinds), most)
	}
	h := &Heap{natives: slices.Clone(options.Natives), interpret: options.Interpret, classes: builtInClasses()}
	for id, kind := range options.Kinds {
		if kind.Internal < 0 || kind.Internal > maxInternal || kind.Data < 0 {
			return nil, fmt.Errorf("%w: the kind %q has %d internal slots, of at most %d, and %d bytes of data", ErrRange, kind.Name, kind.Internal, maxInternal, kind.Data)
		}
		h.classes.Define(kind.table(), schema.FirstHostClass+schema.Class(id))
	}
	var err error
	if h.heap, err = storage.Attach((*core.Memory[M])(m), h.dispose); err != nil {
		return nil, err
	}
	h.heap.Float32 = options.Float32
	return h, nil
}

// use panics unless the heap may be used now, with these values.
func (h *Heap) use(values ...Value) {
	if h.heap.Closed() {
		panic(headroom.ErrClosed)
	}
	if h.heap.InDestructor() {
		panic("headroom: a destructor cannot use the object layer")
	}
	for _, v := range values {
		h.heap.MustBeValid(v)
	}
}

// need is use, and an error unless the first value has type t.
func (h *Heap) need(t models.Type, values ...Value) error {
	if h.use(values...); values[0].Type() != t {
		return typeError(values[0], "of the type "+t.String())
	}
	return nil
}

func typeError(v Value, wanted string) error {
	return fmt.Errorf("%w: %v is not %s", ErrType, v, wanted)
}

// Retain adds a reference to v, and returns it.
func (h *Heap) Retain(v Value) Value {
	h.heap.MustBeValid(v)
	return h.heap.Retain(v)
}

// Release drops a reference to each value.
func (h *Heap) Release(values ...Value) {
	for _, v := range values {
		h.heap.MustBeValid(v)
		h.heap.Release(v)
	}
}

// Equal reports whether a and b are the same value, or are strings, numbers or
// bigints with the same contents. NaN equals NaN, and 0 does not equal -0.
func (h *Heap) Equal(a, b Value) bool {
	h.use(a, b)
	return h.heap.Equal(a, b)
}

// Stone makes v and all that it reaches, parents included, immutable for good.
// The collector does not trace stone, so a cycle of it lasts until the memory
// closes. Weak references and maps are not followed. An object in ROM that is
// not stone there takes a copy in RAM to become so.
func (h *Heap) Stone(v Value) error {
	h.use(v)
	return h.heap.Stone(v)
}

// IsStone reports whether v can never change, as strings, numbers and constants cannot.
func (h *Heap) IsStone(v Value) bool {
	h.use(v)
	kind := h.heap.KindOf(v)
	if kind == region.Accessor {
		// One in ROM has no copy to take the mark.
		getter, setter := h.heap.Pair(region.IndexOf(v))
		return h.IsStone(getter) && h.IsStone(setter)
	}
	return !kind.HasLinks() && !kind.Native() || kind == region.Symbol || h.heap.IsStone(h.heap.Current(v))
}

// ImageOptions configure [Heap.Image].
type ImageOptions struct {
	// Engine builds the image to be mounted as the engine's, not as the user's.
	Engine bool
	// Link makes a user image refer to the values of the mounted engine image
	// instead of copying them. It can then be mounted only beside that engine.
	Link bool
}

// Image returns a ROM image of all that root reaches, with its cycles and
// sharing, and with equal strings, numbers and shapes stored once. The same
// graph gives the same bytes. An error matches [ErrNative] and gives the path to
// the value, or matches rom.ErrTooLarge and gives the limit.
func (h *Heap) Image(root Value, options ImageOptions) ([]byte, error) {
	h.use(root)
	if options.Engine {
		return h.heap.BuildImage(root, models.EngineROM, false)
	}
	return h.heap.BuildImage(root, models.UserROM, options.Link)
}
