// Package storage is the storage of the object layer: text, numbers, shapes,
// properties and elements, in any space. Package objects and the VM each put
// their own rules of lookup on top of it, and it trusts their arguments.
//
// Arguments are borrowed. A function whose name begins with New, and one that
// says so, returns a value that the caller must release; the others lend. A
// slice of the memory lasts until the next allocation or release.
package storage

import (
	"errors"
	"math/rand/v2"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Value is models.Value.
type Value = models.Value

// Memory is a core.Memory of either model.
type Memory interface {
	Limits() models.Limits
	Images() core.Images
	Closed() bool
	InDestructor() bool
	Stopping() bool
	Free() region.Size
	BlockRoom() region.Size
	High() region.Index
	MustBeValid(v Value)
	Reject(v Value, wanted string)
	CheckSize(n int, unit, extra region.Size, units string) error
	SetLayer(l core.Layer) bool
	CollectCycles() bool

	Alloc(kind region.Kind, n region.Size) (region.Index, error)
	AllocUninit(kind region.Kind, n region.Size) (region.Index, error)
	AllocMixed(kind region.Kind, slots int, raw region.Size) (region.Index, error)
	AllocDestructible(id core.DestructorID, slots int, raw region.Size) (region.Index, error)
	Resize(i region.Index, n region.Size) error
	NewVariant(pattern region.Index, v Value) (region.Index, error)
	Copy(i region.Index) (region.Index, error)
	SwapBlocks(a, b region.Index)
	ShareBlock(i, rom region.Index)
	ReleaseHead(i region.Index)
	MarkWeak(v Value)
	AddYoung(i region.Index)
	Touch(v Value) bool
	Rearrange(i region.Index, distance region.Place)
	IsDying(i region.Index) bool

	IsSliced(size int) bool
	Slice(left, room int) int
	Successor(table region.Index) (*region.Successor, []byte)
	HasSuccessors() bool
	BeginSuccessor(table region.Index, size, zeroFrom region.Size) bool
	ZeroSuccessor(s *region.Successor, slice int) bool
	Succeed(s *region.Successor)
	DropSuccessor(table region.Index)

	Ref(i region.Index) Value
	Current(v Value) region.Index
	Writable(v Value) (region.Index, error)
	Exclusive(i region.Index) bool
	Stone(v Value) error
	IsStone(i region.Index) bool
	Links(i region.Index, visit func(Value))

	SetKind(i region.Index, kind region.Kind)
	SetShape(i, shape region.Index)
	Data(i region.Index) uint64
	SetData(i region.Index, data uint64)
	Pair(i region.Index) (first, second Value)
	SetPair(i region.Index, first, second Value)
	Parts(i region.Index) ([]Value, []byte)
	Slot(i region.Index, n int) Value
	SetSlot(i region.Index, n int, v Value)
}

// Heap is the object layer of one memory. It has no type parameter, so that
// what is built on it is compiled once. The few calls that every operation
// makes branch on the model, which is quicker than the interface.
type Heap struct {
	Memory
	small       *core.Memory[models.Small]
	large       *core.Memory[models.Large]
	smallRegion *region.Region[models.Small]
	largeRegion *region.Region[models.Large]

	limits models.Limits
	images core.Images
	// seed is the secret that places keys in this memory's hash tables.
	seed uint64
	// aliasedKeys is set when a user image was built without the mounted engine, so
	// that a key may have one identity in each. The engine's is the true one.
	aliasedKeys bool
	// slack is set when a block may have room to spare, and scattered when an
	// integer key may be outside its object's dense elements.
	slack, scattered bool
	// lending is set when a dictionary may have a successor.
	lending bool
	// passed counts the places that passes over whole tables and chunks have
	// visited. It has to stay in proportion to the calls that were made.
	passed int64

	// Float32 rounds the numbers of the small model that would take a block.
	Float32 bool
	// LongShapes raises MaxAddedEntries, while keys are added that are known not to be data.
	LongShapes int

	lastFound  uint           // the position of the entry that Lookup found last, in any dictionary
	entries    []schema.Entry // scratch for a shape
	bytes      []byte         // scratch for a shape's block
	variant    []Value        // scratch for the slots of a variant
	shorts     [16][8]byte    // what Text and content return for values that have no block
	nextShorts uint8
}

// Attach gives a memory its object layer. dispose may be nil.
func Attach[M models.Model](m *core.Memory[M], dispose func(data []byte)) (*Heap, error) {
	if m.Closed() {
		return nil, core.ErrClosed
	}
	h := &Heap{Memory: m, limits: m.Limits(), images: m.Images(), slack: true, scattered: true, lending: true}
	h.small, _ = h.Memory.(*core.Memory[models.Small])
	h.large, _ = h.Memory.(*core.Memory[models.Large])
	h.smallRegion, _ = any(m.Region()).(*region.Region[models.Small])
	h.largeRegion, _ = any(m.Region()).(*region.Region[models.Large])
	if !m.SetLayer(core.Layer{Trim: h.trim, Merge: h.merge, Dispose: dispose, Atoms: (*youngAtoms)(h)}) {
		return nil, errors.New("headroom: the memory already has an object layer")
	}
	// A fork or a restored memory has tables under its old seed.
	for m.Data(region.SeedHead) == 0 {
		m.SetData(region.SeedHead, rand.Uint64())
	}
	h.seed = m.Data(region.SeedHead)
	if user := h.images[0]; user != nil && h.images[1] != nil {
		h.aliasedKeys = user.Info().Engine != h.images[1].Info().ID
	}
	return h, nil
}

// Kind returns the kind of head i.
func (h *Heap) Kind(i region.Index) region.Kind {
	if r := h.largeRegion; r != nil {
		return r.Head(i).Kind()
	}
	return h.smallRegion.Head(i).Kind()
}

// KindOf returns the kind of v, which is Free for a constant.
func (h *Heap) KindOf(v Value) region.Kind {
	if !v.IsRef() {
		return region.Free
	}
	return h.Kind(region.IndexOf(v))
}

// Second returns the second data word of head i.
func (h *Heap) Second(i region.Index) uint32 {
	if r := h.largeRegion; r != nil {
		return uint32(r.Head(i).Second)
	}
	return uint32(h.smallRegion.Head(i).Second)
}

// SetSecond sets the second data word of a RAM head, to as much of word as fits.
func (h *Heap) SetSecond(i region.Index, word uint32) {
	if r := h.largeRegion; r != nil {
		r.Heads[i].Second = models.Large(word)
	} else {
		h.smallRegion.Heads[i].Second = models.Small(word)
	}
}

// Block returns the block of head i.
func (h *Heap) Block(i region.Index) []byte {
	block, _ := h.Counted(i)
	return block
}

// Counted returns the block of head i with its second word, which counts its values.
func (h *Heap) Counted(i region.Index) ([]byte, uint32) {
	if r := h.largeRegion; r != nil {
		head := r.Head(i)
		start := r.Start(head.First)
		return region.BytesAt(start, region.LenBefore(start, head.First)), uint32(head.Second)
	}
	head := h.smallRegion.Head(i)
	start := h.smallRegion.Start(head.First)
	return region.BytesAt(start, region.LenBefore(start, head.First)), uint32(head.Second)
}

// Current returns the head with the present state of the reference v.
func (h *Heap) Current(v Value) region.Index {
	if int32(v) >= 0 {
		return region.Index(v >> 4)
	}
	return h.Memory.Current(v)
}

// ObjectAt returns the shape and the slots of the object at head i. Those of
// a variant are a copy, which lasts until the next call.
func (h *Heap) ObjectAt(i region.Index) (shape region.Index, slots []Value) {
	if r := h.largeRegion; r != nil {
		head := r.Head(i)
		if head.IsVariant() {
			return variantAt(h, r, head)
		}
		start := r.Start(head.First)
		return region.Unpack(head.Second), region.Cast[Value](region.BytesAt(start, region.LenBefore(start, head.First)))
	}
	r := h.smallRegion
	head := r.Head(i)
	if head.IsVariant() {
		return variantAt(h, r, head)
	}
	start := r.Start(head.First)
	return region.Unpack(head.Second), region.Cast[Value](region.BytesAt(start, region.LenBefore(start, head.First)))
}

// ClassOf returns the class of an object. A copy in RAM has the class of its original.
func (h *Heap) ClassOf(o Value) schema.Class {
	if r := h.largeRegion; r != nil {
		head := r.Head(region.IndexOf(o))
		if head.IsVariant() {
			head = r.Pattern(head)
		}
		return *(*schema.Class)(r.Start(r.Head(region.Unpack(head.Second)).First))
	}
	r := h.smallRegion
	head := r.Head(region.IndexOf(o))
	if head.IsVariant() {
		head = r.Pattern(head)
	}
	return *(*schema.Class)(r.Start(r.Head(region.Unpack(head.Second)).First))
}

// Retain adds a reference to v, and returns it.
func (h *Heap) Retain(v Value) Value {
	switch i := region.Target(v); {
	case i == 0:
	case h.largeRegion == nil:
		h.smallRegion.Retain(i)
	case !h.largeRegion.Heads[i].TryRetain():
		h.largeRegion.Retain(i)
	}
	return v
}

// Release drops a reference to v.
func (h *Heap) Release(v Value) {
	switch i := region.Target(v); {
	case i == 0:
	case h.large != nil:
		h.large.ReleaseHead(i)
	default:
		h.small.ReleaseHead(i)
	}
}

// Store retains v, puts it in a slot, and releases the old value.
func (h *Heap) Store(slot *Value, v Value) { h.put(slot, h.Retain(v)) }

// put is Store for a reference that the caller gives away.
func (h *Heap) put(slot *Value, v Value) {
	old := *slot
	*slot = v
	h.Release(old)
}

// Part returns the value of a head that is a part of an object.
func Part(i region.Index) Value { return region.Ref(models.TypeNativeBlock, i) }

// grow makes the block of head i at least need bytes long, and up to ample bytes
// as far as a share of the free ones allows. New bytes are not cleared.
func (h *Heap) grow(i region.Index, need, ample region.Size) error {
	h.passed += int64(need / 4)
	ample = min(ample, need+h.BlockRoom()/4, region.Size(h.limits.MaxBlock)) &^ 3
	if ample > need && h.Resize(i, ample) == nil {
		h.slack = true
		return nil
	}
	return h.Resize(i, need)
}

// shrink cuts the block of head i, which cannot fail.
func (h *Heap) shrink(i region.Index, n region.Size) { _ = h.Resize(i, n) }

// ownPart returns the part in slot n of a RAM head, ready to be written. Clones
// share their parts, and a ROM object's copy has its parts in ROM, until then.
func (h *Heap) ownPart(holder region.Index, n int) (region.Index, error) {
	part := region.IndexOf(h.Slot(holder, n))
	if h.Exclusive(part) {
		return part, nil
	}
	copied, err := h.CopyPart(part)
	if err != nil {
		return 0, err
	}
	h.givePart(holder, n, copied)
	return copied, nil
}

// CopyPart returns a copy in RAM of a part of an object, ready to be written.
func (h *Heap) CopyPart(part region.Index) (region.Index, error) {
	if part >= region.UserROM && h.Kind(part) == region.Dictionary {
		return h.adopt(part)
	}
	return h.Copy(part)
}

// givePart moves the caller's reference to a part into slot n of a RAM head.
func (h *Heap) givePart(holder region.Index, n int, part region.Index) {
	slots, _ := h.Parts(holder)
	h.put(&slots[n], Part(part))
}
