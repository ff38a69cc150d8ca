package objects

import (
	"math/big"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// NewNumber returns f in the least room that holds it: an integer of 28 bits
// takes none, and a double a head. In the small model one that is neither a
// float32 nor an int32 also takes a block.
func (h *Heap) NewNumber(f float64) (Value, error) {
	h.use()
	return h.heap.NewNumber(f)
}

// Number returns the integer or double that v is.
func (h *Heap) Number(v Value) (float64, bool) {
	if h.use(v); !storage.IsNumber(v) {
		return 0, false
	}
	return h.heap.Float(v), true
}

// NewBigInt returns a bigint.
func (h *Heap) NewBigInt(n *big.Int) (Value, error) {
	h.use()
	return h.heap.NewBigInt(n)
}

// BigInt returns a copy of the bigint that v is.
func (h *Heap) BigInt(v Value) (*big.Int, bool) {
	if h.use(v); v.Type() != models.TypeBigInt {
		return nil, false
	}
	return h.heap.BigInt(new(big.Int), v), true
}

// NewString returns a string. The text is UTF-8, and may have lone surrogates
// as in WTF-8; any other bytes belong in a blob. Up to 3 bytes take no room.
func (h *Heap) NewString(text string) (Value, error) {
	h.use()
	canonical, err := schema.CheckText(region.BytesOf(text))
	if err != nil {
		return 0, err
	}
	return h.heap.NewString(canonical)
}

// Text returns a copy of the string that v is.
func (h *Heap) Text(v Value) (string, bool) {
	if h.use(v); !storage.IsString(v) {
		return "", false
	}
	return string(h.heap.Text(v)), true
}

// AppendText is Text with no Go allocation, if dst has room.
func (h *Heap) AppendText(dst []byte, v Value) ([]byte, bool) {
	if h.use(v); !storage.IsString(v) {
		return dst, false
	}
	return append(dst, h.heap.Text(v)...), true
}

// Hash returns a hash of the string v, of the model's word size, which is
// computed once. It has no secret, so use it only for text that you trust.
func (h *Heap) Hash(v Value) (uint32, bool) {
	if h.use(v); !storage.IsString(v) {
		return 0, false
	}
	return h.heap.Hash(v), true
}

// Concat returns the string a followed by the string b.
func (h *Heap) Concat(a, b Value) (Value, error) {
	h.use(a, b)
	for _, v := range [...]Value{a, b} {
		if !storage.IsString(v) {
			return 0, typeError(v, "a string")
		}
	}
	return h.heap.NewConcat(a, b)
}

// Key returns the key that a name is: an integer if it spells one from 0 to
// 2^32-2 canonically, and else the one interned string with that text. Keys
// compare with ==. The calls that take a key accept any string, symbol or such
// integer, and are quickest with a result of this one.
func (h *Heap) Key(name string) (Value, error) {
	h.use()
	canonical, err := schema.CheckText(region.BytesOf(name))
	if err != nil {
		return 0, err
	}
	return h.heap.NewTextKey(canonical)
}

// NewSymbol returns a key that is equal only to itself.
func (h *Heap) NewSymbol(description Value) (Value, error) {
	if h.use(description); description != models.Undefined && !storage.IsString(description) {
		return 0, typeError(description, "a string or undefined")
	}
	return h.heap.NewSymbol(description)
}

// Description returns the description of a symbol.
func (h *Heap) Description(symbol Value) (Value, bool) {
	if h.use(symbol); symbol.Type() != models.TypeSymbol {
		return 0, false
	}
	return h.heap.Retain(h.heap.Slot(region.IndexOf(symbol), 0)), true
}

// NewAccessor returns a value that makes its slot computed: Get calls the getter
// and Set the setter. Either may be undefined.
func (h *Heap) NewAccessor(getter, setter Value) (Value, error) {
	h.use(getter, setter)
	for _, v := range [...]Value{getter, setter} {
		if v != models.Undefined && v.Type() != models.TypeObject {
			return 0, typeError(v, "a function or undefined")
		}
	}
	return h.heap.NewAccessor(getter, setter)
}

// Accessor returns the two functions of an accessor.
func (h *Heap) Accessor(v Value) (getter, setter Value, ok bool) {
	if h.use(v); v.Type() != models.TypeAccessor {
		return 0, 0, false
	}
	getter, setter = h.heap.Pair(region.IndexOf(v))
	return h.heap.Retain(getter), h.heap.Retain(setter), true
}
