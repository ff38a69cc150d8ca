package objects

import (
	"fmt"

	"github.com/headroom/headroom/internal/schema"
)

// NewBlob returns a blob of the given bytes, which may be none. A blob is an
// object that holds a row of bits; bit 0 is the highest of the first byte.
func (h *Heap) NewBlob(data []byte) (Value, error) {
	h.use()
	d := h.heap.NewDraft(schema.Blob, 1)
	shape, err := h.heap.NewShape(&d)
	if err != nil {
		return 0, err
	}
	defer h.heap.ReleaseHead(shape)
	blob, err := h.heap.NewBlob(shape)
	if err != nil {
		return 0, err
	}
	bytes, err := h.heap.WritableBits(blob, 8*int64(len(data)))
	if err != nil {
		h.heap.Release(blob)
		return 0, err
	}
	copy(bytes, data)
	return blob, nil
}

// BitLen returns the length of a blob.
func (h *Heap) BitLen(blob Value) (int64, bool) {
	if h.use(blob); !h.heap.Is(blob, schema.Blob) {
		return 0, false
	}
	_, length := h.heap.Bits(blob)
	return length, true
}

// AppendBlob appends the bytes of a blob to dst, the last filled up with zeros.
func (h *Heap) AppendBlob(dst []byte, blob Value) ([]byte, bool) {
	if h.use(blob); !h.heap.Is(blob, schema.Blob) {
		return dst, false
	}
	bytes, _ := h.heap.Bits(blob)
	return append(dst, bytes...), true
}

// checkBits returns an error unless a field starts within a blob or at its end
// and, unless it may grow, ends within it.
func (h *Heap) checkBits(blob Value, at int64, width int, mayGrow bool) error {
	length, ok := h.BitLen(blob)
	if !ok {
		return typeError(blob, "a blob")
	}
	if width < 0 || width > 64 || at < 0 || at > length || !mayGrow && at+int64(width) > length {
		return fmt.Errorf("%w: %d bits, of at most 64, at bit %d of %d", ErrRange, width, at, length)
	}
	return nil
}

// ReadBits returns the field of width bits, at most 64, that starts at a bit.
func (h *Heap) ReadBits(blob Value, at int64, width int) (field uint64, err error) {
	if err := h.checkBits(blob, at, width, false); err != nil {
		return 0, err
	}
	bytes, _ := h.heap.Bits(blob)
	for end := at + int64(width); at < end; {
		n := min(8-at%8, end-at)
		field = field<<n | uint64(bytes[at/8]<<(at%8)>>(8-n))
		at += n
	}
	return field, nil
}

// WriteBits stores the low width bits of field from a bit on. The blob grows if
// they pass its end, so writing at BitLen appends.
func (h *Heap) WriteBits(blob Value, at int64, width int, field uint64) error {
	if err := h.checkBits(blob, at, width, true); err != nil {
		return err
	}
	end := at + int64(width)
	bytes, err := h.heap.WritableBits(blob, end)
	for err == nil && at < end {
		n := min(8-at%8, end-at)
		mask := byte(0xff) << (8 - n) >> (at % 8)
		bytes[at/8] = bytes[at/8]&^mask | byte(field>>(end-at-n))<<(8-at%8-n)&mask
		at += n
	}
	return err
}
