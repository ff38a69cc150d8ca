package storage

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// An atom is the one value that stands for all with the same content, so that
// keys and shapes compare by identity. An image has its atoms in a sorted table,
// where a search takes logarithmic time whatever collides. RAM has its own in a
// weak hash table under a secret seed.

// content is what makes two strings, doubles, bigints or shapes the same.
type content struct {
	t        models.Type
	negative uint32
	bytes    []byte
}

func (c content) compare(other content) int {
	return cmp.Or(cmp.Compare(c.t, other.t), cmp.Compare(c.negative, other.negative), bytes.Compare(c.bytes, other.bytes))
}

// equal is for contents of one type.
func (c content) equal(other content) bool {
	return c.negative == other.negative && bytes.Equal(c.bytes, other.bytes)
}

func numberContent(f float64, scratch []byte) content {
	return content{t: models.TypeDouble, bytes: binary.LittleEndian.AppendUint64(scratch, math.Float64bits(f))}
}

func (h *Heap) contentOf(v Value) content { return h.contentIn(v, h.scratch()) }

func (h *Heap) contentIn(v Value, scratch []byte) content {
	t := v.Type()
	if t == models.TypeDouble {
		return numberContent(h.Float(v), scratch)
	}
	block, second := h.Counted(region.IndexOf(v))
	switch t {
	case models.TypeBigInt:
		return content{t, second, block}
	case models.TypeString:
		return content{t, 0, block}
	}
	return content{t, 0, block[:region.TableHeader+4*second]}
}

// searchImage returns an image's atom for c, or Undefined.
func (h *Heap) searchImage(im *image.Image, c content, hash uint32) Value {
	if im == nil {
		return models.Undefined
	}
	// A search may outlast the scratch that c is in, so it takes none itself.
	var scratch [8]byte
	return image.SearchAtoms(im.Atoms(), hash, func(atom Value) int { return h.contentIn(atom, scratch[:0]).compare(c) })
}

// atomTable is a view of the WeakSet of RAM atoms.
type atomTable struct {
	*region.MapHeader
	places []Value
}

func (h *Heap) atomTable(i region.Index) atomTable { return atomsIn(h.Block(i)) }

func atomsIn(block []byte) (t atomTable) {
	if len(block) > 0 {
		t = atomTable{&region.Cast[region.MapHeader](block)[0], region.Cast[Value](block)[2:]}
	}
	return t
}

// add puts an atom in a table that has room, and returns its place.
func (t atomTable) add(v Value, hash uint32) *Value {
	place := t.vacancy(hash)
	if *place == models.Undefined {
		t.Used = models.Int(t.Used.Int() + 1)
	}
	*place, t.Live = v, models.Int(t.Live.Int()+1)
	return place
}

// placeOf returns where an atom is, or nil.
func (t atomTable) placeOf(v Value, hash uint32) *Value {
	for ; len(t.places) > 0; hash++ {
		if place := &t.places[hash&uint32(len(t.places)-1)]; *place == v {
			return place
		} else if *place == models.Undefined {
			break
		}
	}
	return nil
}

func (t atomTable) remove(place *Value) { *place, t.Live = models.None, models.Int(t.Live.Int()-1) }

// youngAtoms is a Heap as a gc.Atoms.
type youngAtoms Heap

func (y *youngAtoms) IsAtom(i region.Index) bool {
	h := (*Heap)(y)
	kind := h.Kind(i)
	v := region.Ref(kind.Type(), i)
	if v.Type() == models.TypeString && kind < region.String|region.Interned {
		return false
	}
	return (kind == region.Shape || schema.Internable(v)) && h.atomTable(region.AtomsHead).placeOf(v, h.secretHash(h.contentOf(v))) != nil
}

func (y *youngAtoms) Unintern(i region.Index) {
	h := (*Heap)(y)
	t, v := h.atomTable(region.AtomsHead), h.Ref(i)
	hash := h.secretHash(h.contentOf(v))
	place := t.placeOf(v, hash)
	if next, copied := h.copiedAtoms(place); copied {
		next.remove(next.placeOf(v, hash))
	}
	t.remove(place)
}

// vacancy returns the first place from a hash on that has no atom.
func (t atomTable) vacancy(hash uint32) *Value {
	for ; ; hash++ {
		if place := &t.places[hash&uint32(len(t.places)-1)]; !place.IsRef() {
			return place
		}
	}
}

func (h *Heap) secretHash(c content) uint32 { return uint32(schema.Hash(c.bytes, h.seed)) }

// searchRAM returns the RAM atom for c, or Undefined.
func (h *Heap) searchRAM(c content, hash uint32) Value {
	var scratch [8]byte
	var public uint32
	places := h.atomTable(region.AtomsHead).places
	if c.t == models.TypeString && len(places) > cachedPlaces {
		public = schema.PublicHash(c.bytes, h.limits.Grain)
	}
	for ; len(places) > 0; hash++ {
		switch v := places[hash&uint32(len(places)-1)]; {
		case v == models.Undefined:
			return v
		case v.Type() != c.t, public != 0 && h.Hash(v) != public:
		case h.contentIn(v, scratch[:0]).equal(c) && h.Touch(v):
			return v
		}
	}
	return models.Undefined
}

// In a table of over cachedPlaces, a look at the text of another atom would miss the cache, so its head's hash comes first.
const cachedPlaces = 1 << 15

// findAtom returns the atom for a string, a double or a bigint, or Undefined. It
// may be held only weakly, so it must be retained before the next allocation.
func (h *Heap) findAtom(c content) Value {
	// RAM has an atom only if no image has, and is the quicker to search.
	atom := h.searchRAM(c, h.secretHash(c))
	if atom != models.Undefined || h.images == (core.Images{}) {
		return atom
	}
	hash := schema.PublicHash(c.bytes, h.limits.Grain)
	if atom = h.searchImage(h.images[1], c, hash); atom != models.Undefined {
		return atom
	}
	return h.searchImage(h.images[0], c, hash)
}

// addAtom makes v, which is in RAM and has no atom yet, the atom for its content.
func (h *Heap) addAtom(v Value, hash uint32) error {
	t := h.atomTable(region.AtomsHead)
	// While it is rebuilt in slices, the table may fill to seven eighths. That starts
	// early enough to end at about three quarters, from where searches grow long.
	eighths := 6
	if t.MapHeader != nil && 16*int64(t.Used.Int()+1) > 11*int64(len(t.places)) && h.IsSliced(4*len(t.places)) {
		h.tendAtoms()
		t, eighths = h.atomTable(region.AtomsHead), 7
	}
	if t.MapHeader == nil || 8*(t.Used.Int()+1) > eighths*len(t.places) {
		if err := h.rebuildAtoms(); err != nil {
			return err
		}
		t = h.atomTable(region.AtomsHead)
	}
	if next, copied := h.copiedAtoms(t.add(h.Retain(v), hash)); copied {
		next.add(v, hash)
	}
	h.AddYoung(region.IndexOf(v))
	h.MarkWeak(v)
	if v.Type() == models.TypeString {
		h.SetKind(region.IndexOf(v), h.KindOf(v)|region.Interned)
		if len(t.places) > cachedPlaces {
			h.Hash(v)
		}
	}
	return nil
}

// atomPlaces returns the length of a table that the present atoms fill by under
// half or, if no block is that long, by under three quarters.
func (h *Heap) atomPlaces() int {
	live := 0
	if t := h.atomTable(region.AtomsHead); t.MapHeader != nil {
		live = t.Live.Int()
	}
	// Rebuilding a short table again and again would be much of the time of a short-lived memory.
	least := 4
	if h.BlockRoom() > 64<<10 {
		least = 32
	}
	places := max(least, 1<<bits.Len(uint(2*live)))
	if 4*int64(2+places) > h.limits.MaxBlock && 4*(live+1) <= 3*(places/2) {
		return places / 2
	}
	return places
}

func (h *Heap) rebuildAtoms() error {
	places := h.atomPlaces()
	temporary, err := h.Alloc(region.Slots, 4*region.Size(2+places))
	if errors.Is(err, core.ErrStopped) {
		return err
	} else if err != nil {
		// A collection may leave fewer atoms. A table too long for a block fails before any.
		if h.CollectCycles(); h.atomPlaces() < places {
			return h.rebuildAtoms()
		}
		return err
	}
	h.passed += int64(places)
	table, live := h.atomTable(temporary), 0
	for n, v := range h.atomTable(region.AtomsHead).places {
		if n%region.StopStride == region.StopStride-1 && h.Stopping() {
			h.ReleaseHead(temporary)
			return core.ErrStopped
		}
		if v.IsRef() {
			*table.vacancy(h.secretHash(h.contentOf(v))) = v
			live++
		}
	}
	table.Live, table.Used = models.Int(live), models.Int(live)
	h.SwapBlocks(region.AtomsHead, temporary)
	h.ReleaseHead(temporary)
	return nil
}

// Intern returns the atom for v, which the caller must release. A value that
// does not compare by content is its own atom.
func (h *Heap) Intern(v Value) (Value, error) {
	if !schema.Internable(v) {
		return h.Retain(v), nil
	}
	if v.Type() == models.TypeString && h.KindOf(v)&region.Interned != 0 {
		return h.Retain(h.trueKey(v)), nil
	}
	if atom := h.findAtom(h.contentOf(v)); atom != models.Undefined {
		return h.Retain(atom), nil
	}
	atom, err := h.inRAM(v)
	if err != nil {
		return 0, err
	}
	if err := h.addAtom(atom, h.secretHash(h.contentOf(atom))); err != nil {
		h.Release(atom)
		return 0, err
	}
	return atom, nil
}

// inRAM returns a reference to v if it is in RAM, and else to a copy. The copy
// of a string is a head alone, which points at the block in ROM.
func (h *Heap) inRAM(v Value) (Value, error) {
	if v.Space() == models.RAM {
		return h.Retain(v), nil
	}
	if v.Type() != models.TypeString {
		i, err := h.Copy(region.IndexOf(v))
		return region.Ref(v.Type(), i), err
	}
	i, err := h.Alloc(h.KindOf(v), 0)
	if err == nil {
		h.ShareBlock(i, region.IndexOf(v))
	}
	return region.Ref(models.TypeString, i), err
}

// atomIn returns the atom with the content of key in an image, or key if it has none.
func (h *Heap) atomIn(key Value, im *image.Image) Value {
	if !schema.Internable(key) {
		return key
	}
	c := h.contentOf(key)
	return cmp.Or(h.searchImage(im, c, schema.PublicHash(c.bytes, h.limits.Grain)), key)
}

// trueKey returns the identity of a key that was read from a table.
func (h *Heap) trueKey(key Value) Value {
	if h.aliasedKeys && key.Space() == models.UserROM {
		return h.atomIn(key, h.images[1])
	}
	return key
}

// keyIn returns what a key is called in the table at head i.
func (h *Heap) keyIn(i region.Index, key Value) Value {
	if h.aliasedKeys && i&^region.PositionMask == region.UserROM && key.Space() == models.EngineROM {
		return h.atomIn(key, h.images[0])
	}
	return key
}
