package storage

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// ErrNative is matched by the error for a graph with a value that cannot go to ROM.
var ErrNative = errors.New("headroom: a native value cannot go to ROM")

// A builder copies a graph into an image, breadth first. The image depends only
// on the graph: not on where its heads were, on its slack, on which of its
// integer keys were scattered, or on its memory's seed.
type builder struct {
	h   *Heap
	out *image.Writer
	// linked is set when references to the engine image are kept, not followed.
	linked, usesEngine bool

	// forward has, for each space, the value in the image of each head that has one.
	forward [3][]Value
	// sources has, for each head of the image, where it came from.
	sources []source
	// same finds an equal string, number or shape by its type, sign and bytes.
	same map[string]Value
	// elements has what became of the integer keys that several objects may share.
	elements map[Value]Value

	current int // the position of the head being filled, or -1
	scratch []byte
	values  []Value
	err     error
}

type source struct {
	value  Value
	holder int32 // the position of the first head to refer to it, or -1
	filled bool
}

// BuildImage returns an image of all that root reaches. With link, values of
// the mounted engine image are referred to instead of copied.
func (h *Heap) BuildImage(root Value, space models.Space, link bool) ([]byte, error) {
	b := &builder{
		h: h, out: image.NewWriter(h.limits, space), linked: link && h.images[1] != nil,
		same: map[string]Value{}, elements: map[Value]Value{}, current: -1,
	}
	b.out.Finders = space == models.UserROM && !b.linked
	b.forward[models.RAM] = make([]Value, h.High())
	for n, im := range h.images {
		if im != nil {
			b.forward[n+1] = make([]Value, im.Info().Heads)
		}
	}
	root = b.move(root)
	for b.current = 0; b.current < len(b.sources) && b.err == nil; b.current++ {
		if from := b.sources[b.current]; !from.filled && h.KindOf(from.value).HasLinks() {
			b.fill(region.Ref(from.value.Type(), image.Prefix(space)+region.Index(b.current)), h.Current(from.value))
		}
	}
	if b.err != nil {
		return nil, b.err
	}
	var engine image.ID
	if b.usesEngine {
		engine = h.images[1].Info().ID
	}
	return b.out.Finish(root, engine), nil
}

func (b *builder) fail(err error) { b.err = cmp.Or(b.err, err) }

// move returns what v is in the image. Strings, numbers and shapes are written
// at once, since an equal one may be there already; the rest wait for their turn.
func (b *builder) move(v Value) Value {
	if !v.IsRef() || b.err != nil {
		return v
	}
	if b.linked && v.Space() == models.EngineROM {
		if b.usesEngine = true; b.h.Current(v) != region.IndexOf(v) {
			b.fail(fmt.Errorf("headroom: %s is in the engine image and has been changed, which a linked image cannot keep", b.pathTo(v)))
		}
		return v
	}
	forward := &b.forward[v.Space()][region.IndexOf(v)&region.PositionMask]
	if *forward != 0 {
		return *forward
	}
	switch kind := b.h.KindOf(v); {
	case kind.Native():
		b.fail(fmt.Errorf("%w: %s is a %v", ErrNative, b.pathTo(v), kind))
	case schema.Internable(v):
		*forward = b.moveContent(v, kind)
	case kind == region.Shape:
		*forward = b.moveShape(v)
	case kind == region.Bits:
		*forward = b.add(v, kind)
		block, unused := b.h.Counted(region.IndexOf(v))
		b.setBlock(*forward, block, unused)
	case kind == region.Variant:
		*forward = b.add(v, region.Object)
	default:
		*forward = b.add(v, kind)
	}
	return *forward
}

func (b *builder) add(from Value, kind region.Kind) Value {
	to, err := b.out.Add(kind)
	if b.fail(err); b.err == nil {
		b.sources = append(b.sources, source{value: from, holder: int32(b.current)})
	}
	return to
}

func (b *builder) setBlock(to Value, block []byte, second uint32) {
	if b.err == nil {
		b.sources[region.IndexOf(to)&region.PositionMask].filled = true
		b.fail(b.out.SetBlock(to, block, second))
	}
}

// once returns the head of the image with a content, and whether it is new.
func (b *builder) once(from Value, kind region.Kind, c content) (Value, bool) {
	b.scratch = append(append(b.scratch[:0], byte(c.t), byte(c.negative)), c.bytes...)
	if to, found := b.same[string(b.scratch)]; found {
		return to, false
	}
	to := b.add(from, kind)
	b.same[string(b.scratch)] = to
	return to, b.err == nil
}

func (b *builder) moveContent(v Value, kind region.Kind) Value {
	h, i := b.h, region.IndexOf(v)
	if b.linked {
		if atom := h.atomIn(v, h.images[1]); atom != v {
			return b.move(atom)
		}
	}
	if kind >= region.String {
		kind &^= region.Interned
	}
	to, fresh := b.once(v, kind, h.contentOf(v))
	switch {
	case !fresh:
	case kind >= region.String:
		b.setBlock(to, h.Text(v), schema.PublicHash(h.Text(v), h.limits.Grain))
	case kind.HasBlock():
		b.setBlock(to, h.Block(i), h.Second(i))
	default:
		b.out.Head(to).Data = h.Data(i)
	}
	return to
}

// moveKey is move for a value that has to be found by its content.
func (b *builder) moveKey(key Value) Value {
	key = b.move(key)
	if schema.Internable(key) && b.err == nil && (!b.linked || key.Space() != models.EngineROM) {
		b.out.MarkAtom(key)
	}
	return key
}

func (b *builder) moveEntries(from []schema.Entry) []schema.Entry {
	entries := make([]schema.Entry, 0, len(from))
	for _, e := range from {
		if e.Key == models.None {
			continue
		}
		// Shapes are moved at once, so one that held another could recurse without end.
		if b.err == nil && (b.h.KindOf(e.Key) == region.Shape || b.h.KindOf(e.Value) == region.Shape) {
			b.fail(fmt.Errorf("%w: %s holds a shape", ErrNative, b.pathTo(e.Value)))
		}
		if e.Key = b.moveKey(e.Key); e.Flags()&schema.Setter != 0 {
			e.Value = b.moveKey(e.Value)
		} else {
			e.Value = b.move(e.Value)
		}
		entries = append(entries, e)
	}
	return entries
}

func (b *builder) moveShape(v Value) Value {
	from := b.h.Shape(region.IndexOf(v))
	d := Draft{*from.ShapeHeader, b.moveEntries(from.Entries)}
	block, shape := d.encode(nil)
	to, fresh := b.once(v, region.Shape, content{t: models.TypeNativeBlock, bytes: block})
	if fresh {
		shape.Reindex()
		b.setBlock(to, block, uint32(schema.EntryValues*len(d.Entries)))
	}
	return to
}

// fill writes the head to from the head at i, which has links.
func (b *builder) fill(to Value, i region.Index) {
	h, kind := b.h, b.h.Kind(i)
	// Whether a part is stone depends on who else has it, and does not matter in ROM.
	if kind.Mutable() || kind == region.Code {
		b.out.Head(to).Stone = h.IsStone(i)
	}
	switch kind {
	case region.Accessor:
		getter, setter := h.Pair(i)
		data := b.out.Words(b.out.Pack(b.move(getter)), b.out.Pack(b.move(setter)))
		b.out.Head(to).Data = data
	case region.Symbol, region.Microscope:
		data := uint64(b.move(h.Slot(i, 0)))
		if h.large != nil {
			data |= uint64(b.move(h.Slot(i, 1))) << 32
		}
		b.out.Head(to).Data = data
	case region.Dictionary:
		b.fillDictionary(to, b.moveEntries(h.Dictionary(i).Entries))
	case region.Object, region.Variant:
		b.fillObject(to, i)
	default:
		slots, raw := h.Parts(i)
		move := b.move
		switch kind {
		case region.Code:
			move = b.moveKey // Bytecode names properties by its constants.
		case region.Elements:
			raw = nil
		}
		b.setSlots(to, b.moveAll(slots, move), raw, uint32(len(slots)))
	}
}

func (b *builder) fillObject(to Value, i region.Index) {
	shape, slots := b.h.ObjectAt(i)
	header, second := b.h.Header(shape), b.out.Pack(b.move(Part(shape)))
	slots = slots[:header.Size]
	slot, elements := int(header.Elements)-1, models.Undefined
	if slot >= 0 {
		elements = b.moveElements(slots[slot])
	}
	b.values = b.values[:0]
	for n, v := range slots {
		if n == slot {
			b.values = append(b.values, elements)
		} else {
			b.values = append(b.values, b.move(v))
		}
	}
	b.setSlots(to, b.values, nil, second)
}

// moveAll returns what some values are in the image, in scratch.
func (b *builder) moveAll(values []Value, move func(Value) Value) []Value {
	b.values = slices.Grow(b.values[:0], len(values))
	for _, v := range values {
		b.values = append(b.values, move(v))
	}
	return b.values
}

// setSlots gives a head a block of values that have been moved, and raw bytes.
func (b *builder) setSlots(to Value, slots []Value, raw []byte, second uint32) {
	block := slices.Grow(b.scratch[:0], 4*len(slots))
	for _, v := range slots {
		block = binary.LittleEndian.AppendUint32(block, uint32(v))
	}
	if len(raw) > 0 {
		block = append(append(block, make([]byte, -len(block)&(b.h.limits.Grain-1))...), raw...)
	}
	b.scratch = block
	b.setBlock(to, block, second)
}

func (b *builder) fillDictionary(to Value, entries []schema.Entry) {
	if b.err == nil {
		b.sources[region.IndexOf(to)&region.PositionMask].filled = true
		b.fail(b.out.SetDictionary(to, entries))
	}
}
