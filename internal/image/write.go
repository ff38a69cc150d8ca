package image

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// ErrTooLarge is matched by the error for a graph past the limits of an image.
var ErrTooLarge = errors.New("headroom: too large for an image")

// Writer puts an image together. It keeps heads and blocks in pages, so that
// nothing is copied before Finish.
type Writer struct {
	// Finders gives large dictionaries of the large model their finders. All keys must be in the image.
	Finders bool

	header    Header
	limits    models.Limits
	maxHeads  int
	maxBlocks region.Size
	heads     [][]Head
	pages     []page
	scratch   [8]byte
}

// A page holds whole blocks, from an offset on.
type page struct {
	first    uint32
	blocks   []byte
	borrowed bool // from another image
}

const (
	headsPerPage = 1 << 12
	// Pages of blocks double up to this size. A longer block has one to itself.
	pageSize = 1 << 20
)

// Head is a head of either model. Data is both data words.
type Head struct {
	Kind  region.Kind
	Stone bool
	atom  bool
	page  uint32
	Data  uint64
}

// NewWriter returns a writer of an empty image. That has version 1 until it needs more.
func NewWriter(limits models.Limits, space models.Space) *Writer {
	w := &Writer{header: Header{Signature: ImageFormat.Signature(limits, space)}, limits: limits}
	w.header.Version = 1
	w.maxHeads, w.maxBlocks = Capacity(limits)
	return w
}

func (w *Writer) wordBits() int { return 4 * w.limits.Grain }

// Small reports whether the image is of the small model.
func (w *Writer) Small() bool { return w.header.Word == 2 }

// Add appends a head, to be filled through Head, and returns its value.
func (w *Writer) Add(kind region.Kind) (models.Value, error) {
	n := w.header.Heads
	if int(n) == w.maxHeads {
		return 0, fmt.Errorf("%w: an image of the %s model holds at most %d heads", ErrTooLarge, w.limits.Name, w.maxHeads)
	}
	if n%headsPerPage == 0 {
		w.heads = append(w.heads, make([]Head, 0, min(n, headsPerPage)))
	}
	w.heads[n/headsPerPage] = append(w.heads[n/headsPerPage], Head{Kind: kind})
	w.header.Heads++
	return region.Ref(kind.Type(), Prefix(w.header.Space)+region.Index(n)), nil
}

// Extend begins an empty writer with all of an image of its model and space, which is held until Finish.
func (w *Writer) Extend(im *Image) error {
	if w.Small() {
		extend(w, View[models.Small](im))
	} else {
		extend(w, View[models.Large](im))
	}
	w.pages, w.header.Blocks = []page{{blocks: slices.Clip(im.blocks), borrowed: true}}, im.header.Blocks
	for _, atom := range im.atoms {
		if h := w.Head(atom.Value); h.Kind.HasBlock() && models.Space(h.Data>>(w.wordBits()-2)&3-1) != w.header.Space {
			return fmt.Errorf("%w: an atom of the image has its block in another", ErrDamaged)
		}
		w.MarkAtom(atom.Value)
	}
	return nil
}

func extend[M models.Model](w *Writer, rom region.Image[M]) {
	for n := range rom.Heads {
		h := &rom.Heads[n]
		v, _ := w.Add(h.Kind()) // They have fitted before.
		*w.Head(v) = Head{Kind: h.Kind(), Stone: h.IsStone(), Data: w.Words(uint32(h.First), uint32(h.Second))}
	}
}

// Head returns the head of a value from Add, until the next Add.
func (w *Writer) Head(v models.Value) *Head {
	n := region.IndexOf(v) & region.PositionMask
	return &w.heads[n/headsPerPage][n%headsPerPage]
}

// Words joins two data words.
func (w *Writer) Words(first, second uint32) uint64 {
	return uint64(first) | uint64(second)<<w.wordBits()
}

// Second returns the second data word of v.
func (w *Writer) Second(v models.Value) uint32 { return uint32(w.Head(v).Data >> w.wordBits()) }

// Pack returns the index of a reference, or 0 for undefined, as a data word.
func (w *Writer) Pack(v models.Value) uint32 {
	if w.Small() {
		return uint32(region.Pack[models.Small](region.IndexOf(v)))
	}
	return uint32(region.Pack[models.Large](region.IndexOf(v)))
}

// appendBlock appends a block of zeros.
func (w *Writer) appendBlock(size region.Size) ([]byte, error) {
	used, need := region.ImageGrain*region.Size(w.header.Blocks), region.ImageGrain+(size+3)&^3
	if most := min(w.maxBlocks, math.MaxInt/2); used+need > most || size > math.MaxUint32 {
		return nil, fmt.Errorf("%w: an image of the %s model holds at most %d bytes of blocks", ErrTooLarge, w.limits.Name, most)
	}
	last := len(w.pages) - 1
	if last < 0 || int(need) > cap(w.pages[last].blocks)-len(w.pages[last].blocks) {
		// Go aligns a length that is a multiple of 8.
		w.pages = append(w.pages, page{first: w.header.Blocks, blocks: make([]byte, 0, (max(need, min(used+256, pageSize))+7)&^7)})
		last++
	}
	p := &w.pages[last]
	at := len(p.blocks)
	p.blocks = p.blocks[:at+int(need)]
	w.header.Blocks += uint32(need / region.ImageGrain)
	binary.LittleEndian.PutUint32(p.blocks[at:], uint32(size))
	return p.blocks[at+region.ImageGrain:][:size], nil
}

// NewBlock appends a block of zeros for the caller to fill, and gives it, with a second word, to the head of v.
func (w *Writer) NewBlock(v models.Value, size region.Size, second uint32) ([]byte, error) {
	at := w.header.Blocks
	block, err := w.appendBlock(size)
	if err == nil {
		h := w.Head(v)
		h.page, h.Data = uint32(len(w.pages)-1), w.Words(uint32(w.header.Space+1)<<(w.wordBits()-2)|at, second)
	}
	return block, err
}

// SetBlock is NewBlock with the contents.
func (w *Writer) SetBlock(v models.Value, block []byte, second uint32) error {
	to, err := w.NewBlock(v, region.Size(len(block)), second)
	copy(to, block)
	return err
}

// Block returns the block that v has been given.
func (w *Writer) Block(v models.Value) []byte {
	h := w.Head(v)
	p := &w.pages[h.page]
	block := p.blocks[region.ImageGrain*uint(uint32(h.Data)&(1<<(w.wordBits()-2)-1)-p.first):]
	return block[region.ImageGrain:][:binary.LittleEndian.Uint32(block)]
}

// SetDictionary gives v a dictionary that is seeded with a digest of itself. That
// is repeatable, and yet whoever picks keys to collide changes the seed by doing
// so. Keys that are strings or numbers must have been filled. It uses up the entries.
func (w *Writer) SetDictionary(v models.Value, entries []schema.Entry) error {
	values := uint32(schema.EntryValues * len(entries))
	block, err := w.NewBlock(v, schema.TableSize(len(entries)), values)
	if err != nil {
		return err
	}
	region.Cast[schema.DictionaryHeader](block)[0] = schema.DictionaryHeader{Live: uint32(len(entries)), Capacity: uint32(len(entries))}
	d := schema.DictionaryOf(block, values)
	copy(d.Entries, entries)
	digest := sha256.Sum256(block)
	d.SetSeed(binary.LittleEndian.Uint64(digest[:]))
	d.Reindex()
	if w.Finders && !w.Small() && len(entries) >= schema.FinderMinimum {
		return w.addFinder(entries)
	}
	return nil
}

// MarkAtom lists a string, a double or a bigint among the atoms. No equal one may be listed.
func (w *Writer) MarkAtom(v models.Value) {
	if h := w.Head(v); !h.atom {
		h.atom = true
		w.header.Atoms++
		if h.Kind >= region.String {
			h.Kind |= region.Interned
		}
	}
}

func (w *Writer) float(v models.Value) float64 {
	h := w.Head(v)
	if h.Kind == region.WideDouble {
		return math.Float64frombits(binary.LittleEndian.Uint64(w.Block(v)))
	}
	return schema.NumberOf(h.Kind, h.Data, w.Small())
}

// Content returns what an atom is hashed and sorted by.
func (w *Writer) Content(v models.Value, scratch *[8]byte) (negative uint32, content []byte) {
	switch v.Type() {
	case models.TypeDouble:
		return 0, binary.LittleEndian.AppendUint64(scratch[:0], math.Float64bits(w.float(v)))
	case models.TypeBigInt:
		negative = w.Second(v)
	}
	return negative, w.Block(v)
}

func (w *Writer) compareAtoms(x, y Atom) int {
	var a, b [8]byte
	xSign, xContent := w.Content(x.Value, &a)
	ySign, yContent := w.Content(y.Value, &b)
	return cmp.Or(cmp.Compare(x.Value.Type(), y.Value.Type()), cmp.Compare(xSign, ySign), bytes.Compare(xContent, yContent))
}

// putAtoms fills the table of atoms.
func (w *Writer) putAtoms(table []byte) {
	// Plain numbers sort several times as fast as what needs a comparison.
	order, atoms := region.Cast[uint64](table)[:0], region.Cast[Atom](table)
	for n := range region.Index(w.header.Heads) {
		if h := &w.heads[n/headsPerPage][n%headsPerPage]; h.atom {
			v := region.Ref(h.Kind.Type(), Prefix(w.header.Space)+n)
			_, content := w.Content(v, &w.scratch)
			order = append(order, uint64(schema.PublicHash(content, w.limits.Grain))<<32|uint64(v))
		}
	}
	slices.Sort(order)
	first := 0
	for n, atom := range order {
		atoms[n] = Atom{uint32(atom >> 32), models.Value(atom)}
		if n+1 == len(order) || order[n+1]>>32 != atom>>32 {
			if n > first {
				slices.SortFunc(atoms[first:n+1], w.compareAtoms)
			}
			first = n + 1
		}
	}
}

// Finish returns the image, and uses up the writer.
func (w *Writer) Finish(root models.Value, engine ID) []byte {
	h := w.header
	h.Root, h.Engine = root, engine
	headsSize, atomsSize, blocksSize := h.Sections()
	h.Length = uint64(HeaderSize + headsSize + atomsSize + blocksSize)

	// Encoding fails only for a type with no fixed size.
	data, _ := binary.Append(make([]byte, 0, h.Length), binary.LittleEndian, h)
	for _, page := range w.heads {
		for _, head := range page {
			count := uint16(head.Kind)
			if head.Stone {
				count |= region.StoneBit
			}
			if w.Small() {
				data = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint16(data, count), uint32(head.Data))
			} else {
				data = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(data, uint32(count)), head.Data)
			}
		}
	}
	data = data[:HeaderSize+headsSize+atomsSize]
	w.putAtoms(data[HeaderSize+headsSize:])
	for _, page := range w.pages {
		if data = append(data, page.blocks...); !page.borrowed {
			osmem.Forget(page.blocks)
		}
	}
	digest := sha256.Sum256(data)
	copy(data[idAt:], digest[:len(ID{})])
	binary.LittleEndian.PutUint32(data[checksumAt:], checksum(data))
	return data
}
