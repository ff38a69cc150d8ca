// Package schema says what the blocks of the object layer hold, and checks
// them. The same bytes are in RAM, in images and in snapshots; docs/formats.md
// describes them.
package schema

import (
	"math/bits"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Value is models.Value.
type Value = models.Value

// Flags describe a slot.
type Flags uint8

// The first three flags are a property's attributes.
const (
	Writable Flags = 1 << iota
	Enumerable
	Configurable
	Static // the value is in the entry, not in the instance
	Setter // the entry's value is the key of the slot that it sets
	Parent

	Attributes = Writable | Enumerable | Configurable

	flagBits = 6
)

// Entry is a slot of a shape or of a dictionary.
type Entry struct {
	// Key is None in a deleted entry, and Undefined in a parent with no name.
	Key Value
	// Meta is an integer: the flags, and above them the position in the instance.
	Meta Value
	// Value, in a deleted entry, is undefined or a count of deleted entries that follow.
	Value Value
}

// Meta packs the flags and the position of an entry.
func Meta(flags Flags, position int) Value {
	return models.Uint(uint32(position)<<flagBits | uint32(flags))
}

// Flags returns the flags of e.
func (e *Entry) Flags() Flags { return Flags(e.Meta.Uint() & (1<<flagBits - 1)) }

// Position returns where an instance keeps the value of a shape's entry.
func (e *Entry) Position() int { return int(e.Meta.Uint() >> flagBits) }

// InInstance reports whether the value of a shape's entry is in the instance.
func (e *Entry) InInstance() bool { return e.Flags()&(Static|Setter) == 0 }

// Table is entries in the order of their insertion, with a hash index: a power
// of two of positions plus one, 0 being empty, probed linearly. Keys compare by identity.
// The bits that a position does not need may have those of the key's hash, so that a
// search passes most other keys without a look at their entries, which would miss the cache.
type Table struct {
	Entries []Entry
	Index   []uint32
	Seed    uint64
}

// scanned is the most entries that are searched without an index.
const scanned = 8

// IndexLen returns the length of an index that n entries fill by at most three quarters.
func IndexLen(n int) int {
	if n <= scanned {
		return 0
	}
	return 1 << bits.Len(uint(n+n/3))
}

func home(key Value, seed uint64) uint32 {
	return uint32(fold(fold(uint64(key)^seed, golden), seed^oddBits))
}

// Find returns the position of the entry with a key, or -1.
func (t *Table) Find(key Value) int { return find(t.Entries, t.Index, t.Seed, key) }

func find(entries []Entry, index []uint32, seed uint64, key Value) int {
	if len(index) == 0 {
		for n := range entries {
			if entries[n].Key == key {
				return n
			}
		}
		return -1
	}
	hash, mask := home(key, seed), uint32(len(index)-1)
	for at := hash; ; at++ {
		place := index[at&mask]
		if n := int(place&mask) - 1; n < 0 || mayHave(place, hash, mask) && entries[n].Key == key {
			return n
		}
	}
}

func mayHave(place, hash, mask uint32) bool { return place&^hash <= mask }

// A view is too large for Go to keep in registers, so the two commonest searches do without one.

// FindInShape returns the entry with a key in a block that has the given number of values, or nil.
func FindInShape(block []byte, values uint32, key Value) *Entry {
	body := block[region.TableHeader:]
	entries := region.Cast[Entry](body[:4*values])
	if n := find(entries, region.Cast[uint32](body[4*values:]), 0, key); n >= 0 {
		return &entries[n]
	}
	return nil
}

// FindInDictionary is FindInShape for a dictionary, and notes the position in last. Keys often
// come again or in the order of their insertion, so it first looks there and just after, which
// spares a large table a miss of the cache.
func FindInDictionary(block []byte, values uint32, key Value, last *uint) *Entry {
	header, body := &region.Cast[DictionaryHeader](block)[0], block[region.TableHeader:]
	entries := region.Cast[Entry](body[:4*values])
	if n := *last; n+1 < uint(len(entries)) {
		if entries[n].Key == key {
			return &entries[n]
		} else if entries[n+1].Key == key {
			*last = n + 1
			return &entries[n+1]
		}
	}
	if n := find(entries, region.Cast[uint32](body[4*EntryValues*uint(header.Capacity):]), header.seed(), key); n >= 0 {
		*last = uint(n)
		return &entries[n]
	}
	return nil
}

// insert puts entry n in the index. It takes the place of a deleted entry that may have
// had its key, or one that comes and goes would leave an ever longer run of them.
func insert(entries []Entry, index []uint32, seed uint64, n int) {
	if len(index) == 0 {
		return
	}
	hash, mask := home(entries[n].Key, seed), uint32(len(index)-1)
	for at := hash; ; at++ {
		if place := &index[at&mask]; *place == 0 || mayHave(*place, hash, mask) && entries[*place&mask-1].Key == models.None {
			*place = hash&^mask | uint32(n+1)
			return
		}
	}
}

// AppendToDictionary adds an entry to a dictionary that has the given number of values, and room for more.
func AppendToDictionary(block []byte, values uint32, e Entry) {
	header, body := &region.Cast[DictionaryHeader](block)[0], block[region.TableHeader:]
	end, n := 4*EntryValues*uint(header.Capacity), int(values/EntryValues)
	entries := region.Cast[Entry](body[:end])
	entries[n] = e
	insert(entries, region.Cast[uint32](body[end:]), header.seed(), n)
	header.Live++
}

// Reindex makes the index anew.
func (t *Table) Reindex() {
	clear(t.Index)
	for n := range t.Entries {
		if t.Entries[n].Key != models.None {
			insert(t.Entries, t.Index, t.Seed, n)
		}
	}
}

// EntryValues is the number of values in an Entry.
const EntryValues = 3

// TableSize returns the length of a shape or a dictionary with room for n entries.
func TableSize(n int) region.Size {
	return region.TableHeader + 4*EntryValues*region.Size(n) + 4*region.Size(IndexLen(n))
}

// Class is the tag that finds an object's virtual functions. It is in the
// shape, where nothing but the object's maker can put it.
type Class uint16

// The classes of the object layer, with their internal slots.
const (
	Plain       Class = iota
	Array             // length
	Blob              // Bits
	Function          // Code, frame
	Constructor       // a Function, and an object with its own properties

	// FirstEngineClass to FirstHostClass are for the VM.
	FirstEngineClass Class = 16
	FirstHostClass   Class = 256
)

// The positions of those internal slots.
const (
	LengthSlot     = 0
	BitsSlot       = 0
	CodeSlot       = 0
	FrameSlot      = 1
	FunctionSlot   = 0
	PropertiesSlot = 1
)

// The values that begin a Code block.
const (
	CodeName = iota
	CodeArity
	CodeNative // an index into the natives, or undefined for bytecode
	CodeConstants
)

// SparseRaw is the length of the raw bytes of a Sparse block. They are its end,
// a uint32 that all its scattered keys are below.
const SparseRaw = 4

// The values of a Sparse block.
const (
	SparseDense = iota
	SparseBase
	SparseScattered
	SparseSlots
)

// ShapeHeader begins a shape. An instance has Internal slots, then its parents
// that are not static, then all its other slots in the order of their making.
type ShapeHeader struct {
	Class Class
	Size  uint16 // the slots of an instance
	// One more than the position of the slot that holds the instance's elements,
	// and of the one that holds its dictionary; 0 if there is none.
	Elements, Dictionary uint16
	Internal             uint8
	Parents              uint8 // the first entries
	Closed               uint8 // bit 0 is set if no key may be added; the VM sets bit 1 for a fixed length
	_                    [5]uint8
}

// Shape is a view of a shape's block.
type Shape struct {
	*ShapeHeader
	Table
}

// HeaderOf returns the header of a shape's block.
func HeaderOf(block []byte) *ShapeHeader { return &region.Cast[ShapeHeader](block)[0] }

// ShapeOf returns the view of a block that has the given number of values.
func ShapeOf(block []byte, values uint32) Shape {
	body := block[region.TableHeader:]
	return Shape{HeaderOf(block), Table{Entries: region.Cast[Entry](body[:4*values]), Index: region.Cast[uint32](body[4*values:])}}
}

// DictionaryHeader begins a dictionary. Room for Capacity entries follows, then the index.
type DictionaryHeader struct {
	Seed           [2]uint32
	Live, Capacity uint32
}

func (h *DictionaryHeader) seed() uint64 { return uint64(h.Seed[0]) | uint64(h.Seed[1])<<32 }

// Dictionary is a view of a dictionary's block. Entries has the spare ones as its capacity.
type Dictionary struct {
	*DictionaryHeader
	Table
}

// DictionaryOf returns the view of a block that has the given number of values.
func DictionaryOf(block []byte, values uint32) Dictionary {
	header, body := &region.Cast[DictionaryHeader](block)[0], block[region.TableHeader:]
	end := 4 * EntryValues * uint(header.Capacity)
	return Dictionary{header, Table{
		Entries: region.Cast[Entry](body[:end])[:values/EntryValues],
		Index:   region.Cast[uint32](body[end:]),
		Seed:    header.seed(),
	}}
}

// SetSeed changes the seed. The index must be made anew.
func (d *Dictionary) SetSeed(seed uint64) {
	d.DictionaryHeader.Seed, d.Table.Seed = [2]uint32{uint32(seed), uint32(seed >> 32)}, seed
}
