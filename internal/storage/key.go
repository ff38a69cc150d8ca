package storage

import (
	"fmt"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A key is an integer from 0 to MaxIndex, a symbol, or a string that is not the
// canonical spelling of such an integer. One with a head is an atom.

// MaxIndex is the highest integer key, so that any length fits in 32 bits.
const MaxIndex = schema.MaxIndex

// ErrType is matched by the error for a value of the wrong type.
var ErrType = schema.ErrType

// ParseIndex is schema.ParseIndex.
func ParseIndex(text []byte) (uint32, bool) { return schema.ParseIndex(text) }

// IndexOf returns the integer that a key is.
func (h *Heap) IndexOf(key Value) (uint32, bool) {
	switch key.Type() {
	case models.TypeInt:
		return key.Uint(), true
	case models.TypeDouble:
		return schema.ToIndex(h.Float(key)), true
	}
	return 0, false
}

// NewIndexKey returns the key of an integer up to MaxIndex.
func (h *Heap) NewIndexKey(n uint32) (Value, error) {
	if key, found := h.findIndexKey(n); found {
		return h.Retain(key), nil
	}
	return h.internNew(h.newExactNumber(float64(n)))
}

func (h *Heap) findIndexKey(n uint32) (Value, bool) {
	if n <= models.MaxInt {
		return models.Int(int(n)), true
	}
	key := h.findAtom(numberContent(float64(n), h.scratch()))
	return key, key != models.Undefined
}

func (h *Heap) internNew(v Value, err error) (Value, error) {
	if err != nil {
		return 0, err
	}
	defer h.Release(v)
	return h.Intern(v)
}

// FindTextKey returns the key that text spells, without allocating. If there is
// none, no object has it. The key must be retained before the next allocation.
func (h *Heap) FindTextKey(text []byte) (Value, bool) {
	if n, ok := ParseIndex(text); ok {
		return h.findIndexKey(n)
	}
	if key, ok := schema.Short(text); ok {
		return key, true
	}
	key := h.findAtom(content{t: models.TypeString, bytes: text})
	return key, key != models.Undefined
}

// NewTextKey returns the key that text spells. The text is as for NewString.
func (h *Heap) NewTextKey(text []byte) (Value, error) {
	if key, found := h.FindTextKey(text); found {
		return h.Retain(key), nil
	}
	if n, ok := ParseIndex(text); ok {
		return h.NewIndexKey(n)
	}
	return h.internNew(h.NewString(text))
}

// NewKey returns the key for a string, a symbol or an integer up to MaxIndex.
func (h *Heap) NewKey(v Value) (Value, error) {
	switch {
	case IsString(v):
		if n, ok := ParseIndex(h.Text(v)); ok {
			return h.NewIndexKey(n)
		}
		return h.Intern(v)
	case v.Type() == models.TypeSymbol:
		return h.Retain(v), nil
	case IsNumber(v):
		if f := h.Float(v); f == float64(schema.ToIndex(f)) && f <= MaxIndex {
			return h.NewIndexKey(uint32(f))
		}
		return 0, fmt.Errorf("%w: the number %v is not a key, which is an integer from 0 to %d", ErrType, h.Float(v), uint32(MaxIndex))
	}
	return 0, fmt.Errorf("%w: a key is a string, a symbol or an integer, and %v is none", ErrType, v)
}
