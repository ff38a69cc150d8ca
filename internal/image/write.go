package image

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// ErrTooLarge is matched by the error for a graph past the limits of an image.
var ErrTooLarge = errors.New("headroom: too large for an image")

// Writer puts an image together.
type Writer struct {
	header Header
	limits models.Limits
	heads  []Head
	blocks []byte
}

// Head is a head of either model. Data is both data words.
type Head struct {
	Kind  region.Kind
	Stone bool
	Data  uint64
}

// NewWriter returns a writer of an empty image.
func NewWriter(limits models.Limits, space models.Space) *Writer {
	return &Writer{header: Header{Signature: ImageFormat.Signature(limits, space)}, limits: limits}
}

func (w *Writer) wordBits() int { return 4 * w.limits.Grain }

// Add appends a head, to be filled through Head, and returns its value.
func (w *Writer) Add(kind region.Kind) (models.Value, error) {
	if most, _ := Capacity(w.limits); len(w.heads) == most {
		return 0, fmt.Errorf("%w: an image of the %s model holds at most %d heads", ErrTooLarge, w.limits.Name, most)
	}
	w.heads = append(w.heads, Head{Kind: kind})
	return region.Ref(kind.Type(), Prefix(w.header.Space)+region.Index(len(w.heads)-1)), nil
}

// Head returns the head of a value from Add, until the next Add.
func (w *Writer) Head(v models.Value) *Head { return &w.heads[region.IndexOf(v)&region.PositionMask] }

// Words joins two data words.
func (w *Writer) Words(first, second uint32) uint64 {
	return uint64(first) | uint64(second)<<w.wordBits()
}

// Pack returns the index of a reference, or 0 for undefined, as a data word.
func (w *Writer) Pack(v models.Value) uint32 {
	if w.header.Word == 2 {
		return uint32(region.Pack[models.Small](region.IndexOf(v)))
	}
	return uint32(region.Pack[models.Large](region.IndexOf(v)))
}

// SetBlock appends a block and gives it, with a second word, to the head of v.
func (w *Writer) SetBlock(v models.Value, block []byte, second uint32) error {
	at := len(w.blocks)
	if _, most := Capacity(w.limits); region.Size(at)+region.ImageGrain+region.Size(len(block)) > most {
		return fmt.Errorf("%w: an image of the %s model holds at most %d bytes of blocks", ErrTooLarge, w.limits.Name, most)
	}
	if need := len(block) + 2*region.ImageGrain; need > cap(w.blocks)-at {
		w.blocks = slices.Grow(w.blocks, max(need, at/2)) // Append alone would copy a large image five times over.
	}
	w.blocks = append(binary.LittleEndian.AppendUint32(w.blocks, uint32(len(block))), block...)
	w.blocks = append(w.blocks, make([]byte, -len(block)&3)...)
	w.Head(v).Data = w.Words(uint32(w.header.Space+1)<<(w.wordBits()-2)|uint32(at/region.ImageGrain), second)
	return nil
}

// Finish returns the image. The atoms must be sorted.
func (w *Writer) Finish(root models.Value, atoms []Atom, engine ID) []byte {
	h := w.header
	h.Root, h.Engine = root, engine
	h.Heads, h.Atoms, h.Blocks = uint32(len(w.heads)), uint32(len(atoms)), uint32(len(w.blocks)/region.ImageGrain)
	headsSize, atomsSize, blocksSize := h.Sections()
	h.Length = uint64(HeaderSize + headsSize + atomsSize + blocksSize)

	// Encoding fails only for a type with no fixed size.
	data, _ := binary.Append(make([]byte, 0, h.Length), binary.LittleEndian, h)
	var words [8]byte
	for _, head := range w.heads {
		binary.LittleEndian.PutUint64(words[:], uint64(head.Kind))
		if head.Stone {
			words[0] |= region.StoneBit
		}
		data = append(data, words[:h.Word]...)
		binary.LittleEndian.PutUint64(words[:], head.Data)
		data = append(data, words[:2*h.Word]...)
	}
	data, _ = binary.Append(data[:HeaderSize+headsSize], binary.LittleEndian, atoms)
	data = append(data, w.blocks...)
	digest := sha256.Sum256(data)
	copy(data[idAt:], digest[:len(ID{})])
	binary.LittleEndian.PutUint32(data[checksumAt:], checksum(data))
	return data
}
