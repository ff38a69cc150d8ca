package imagedata

import (
	"encoding/binary"
	"sync"
	"sync/atomic"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Reader is a plain.Source for a verified image, on any goroutine.
//
// If the image is closed during a call, the rest of the call reads zeros. It
// still ends, in bounds, because it takes every offset from the start of a
// section and never cuts a block to a length that it then relies on. The caller
// looks at Closed before and after.
type Reader struct {
	Image *image.Image
	// Source is the reader itself.
	Source plain.Source
	// Root is a value of the kind Other if the image refers to an engine, without which it cannot be read.
	Root Value

	large   []region.Head[models.Large]
	small   []region.Head[models.Small]
	blocks  []byte
	words   []Value // the blocks again
	atoms   []image.Atom
	stamp   uint64
	grain   int
	finders bool

	names, indices finders
	counts         sync.Map  // of the members of large objects
	links          sync.Pool // of *[]link
}

// unreadable is a value of the kind Other that has no head.
const unreadable = Value(models.TypeNativeHead)

// ReaderOf returns the one reader of an image.
func ReaderOf(im *image.Image) *Reader {
	if r, ok := im.Reader(newReader).(*Reader); ok {
		return r
	}
	return &Reader{Image: im, Root: unreadable}
}

func newReader(im, contents *image.Image) any {
	if im.Info().Engine != (image.ID{}) {
		return &Reader{Image: im, Root: unreadable}
	}
	r := view(contents)
	r.Image = im
	return r
}

// view returns a reader of an image that is held. Of one that refers to an engine, it can read only the atoms.
func view(im *image.Image) *Reader {
	info := im.Info()
	r := &Reader{Image: im, Root: info.Root, atoms: im.Atoms(), stamp: lastStamp.Add(1), grain: info.Limits().Grain, finders: info.HasFinders()}
	if info.Word == 2 {
		rom := image.View[models.Small](im)
		r.small, r.blocks = rom.Heads, rom.Blocks
	} else {
		rom := image.View[models.Large](im)
		r.large, r.blocks = rom.Heads, rom.Blocks
	}
	r.words, r.Source = region.Cast[Value](r.blocks), r
	return r
}

// An offset is a position in words.
type offset = uint

const (
	userOffsets  = 0b10 << 30
	largeOffsets = 1<<30 - 1
	smallOffsets = 1<<14 - 1
	// tableWords is the header of a shape or a dictionary.
	tableWords = region.TableHeader / 4
)

func position(v Value) uint { return uint(region.IndexOf(v) & region.PositionMask) }

// head returns where the contents of the block of head n begin, and its second word.
func (r *Reader) head(n uint) (offset, uint32) {
	if n < uint(len(r.large)) {
		h := &r.large[n]
		return uint(h.First&largeOffsets) + 1, uint32(h.Second)
	}
	h := &r.small[n]
	return uint(h.First&smallOffsets) + 1, uint32(h.Second)
}

func (r *Reader) kind(v Value) region.Kind {
	if r.large != nil {
		return r.large[position(v)].Kind()
	}
	return r.small[position(v)].Kind()
}

func (r *Reader) isStone(v Value) bool {
	if r.large != nil {
		return r.large[position(v)].IsStone()
	}
	return r.small[position(v)].IsStone()
}

func (r *Reader) block(v Value) []byte { return r.Bytes(v, nil) }

// An object is where the parts of one are.
type object struct {
	slots, shape offset
	values       uint32 // of the shape
}

func (r *Reader) object(o Value) object {
	slots, packed := r.head(position(o))
	if r.large == nil {
		packed &= smallOffsets
	}
	shape, values := r.head(uint(packed) & uint(region.PositionMask))
	return object{slots, shape, values}
}

// These read the header of a shape, and give undefined for a part that an object does not have.

func (r *Reader) class(o object) schema.Class { return schema.Class(r.words[o.shape]) }

func (r *Reader) elements(o object) Value { return r.part(o, uint16(r.words[o.shape+1])) }

func (r *Reader) dictionary(o object) Value { return r.part(o, uint16(r.words[o.shape+1]>>16)) }

func (r *Reader) part(o object, slot uint16) Value {
	if slot == 0 {
		return models.Undefined
	}
	return r.words[o.slots+uint(slot)-1]
}

// entries returns those of the table at an offset.
func (r *Reader) entries(table offset, values uint32) []schema.Entry {
	return region.Cast[schema.Entry](r.blocks[4*(table+tableWords):][:4*uint(values)])
}

// Stamp implements plain.Source.
func (r *Reader) Stamp() uint64 { return r.stamp }

var lastStamp atomic.Uint64

// Heads implements plain.Source.
func (r *Reader) Heads() int { return len(r.large) + len(r.small) }

// Kind implements plain.Source.
func (r *Reader) Kind(v Value) plain.Kind {
	if models.Type(v&15) != models.TypeObject {
		return plain.KindOf(v)
	}
	return plain.KindOfClass(r.class(r.object(v)))
}

// Float implements plain.Source.
func (r *Reader) Float(v Value) float64 {
	if !v.IsRef() {
		return float64(v.Int())
	}
	kind, data := r.kind(v), uint64(0)
	switch {
	case kind == region.WideDouble:
		at, _ := r.head(position(v))
		data = binary.LittleEndian.Uint64(r.blocks[4*at:])
	case r.large != nil:
		h := &r.large[position(v)]
		data = uint64(h.First) | uint64(h.Second)<<32
	default:
		data = uint64(r.small[position(v)].Value(0))
	}
	return schema.NumberOf(kind, data, r.large == nil)
}

// index returns the integer that a key or a length is.
func (r *Reader) index(number Value) uint32 {
	if !number.IsRef() {
		return number.Uint()
	}
	return schema.ToIndex(r.Float(number))
}

// Limbs implements plain.Source.
func (r *Reader) Limbs(v Value) (limbs []byte, negative uint32) {
	_, negative = r.head(position(v))
	return r.block(v), negative
}

// Bytes implements plain.Source.
func (r *Reader) Bytes(v Value, short *[4]byte) []byte {
	switch models.Type(v & 15) {
	case models.TypeShortString:
		return plain.ShortText(v, short)
	case models.TypeObject:
		v = r.words[r.object(v).slots+schema.BitsSlot]
	}
	at, _ := r.head(position(v))
	end := 4*at + uint(r.words[at-1])
	return r.blocks[4*at : end : end]
}

// Length implements plain.Source.
func (r *Reader) Length(array Value) uint32 {
	return r.index(r.words[r.object(array).slots+schema.LengthSlot])
}
