package headroom

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/typeset"
	"github.com/headroom/headroom/models"
)

// View returns the first raw bytes of v as a *T, valid for as long as
// [Memory.Bytes] would be. It refuses a T that holds Go pointers, which Go's
// collector would not see, and one that is longer than the bytes.
//
// Blocks of the large model are aligned to 8 bytes. Those of the small model,
// and large heads, are aligned to 4, which suits all but 64-bit atomics.
func View[T any, M models.Model](m *Memory[M], v Value) (*T, error) {
	// The fast paths spell out Bytes, since one more call would cost as much as all of it.
	r := (*core.Memory[M])(m).Region()
	if i := region.BlockIndex(v); uint(i) < uint(len(r.Heads)) {
		if h := &r.Heads[i]; h.Kind() == region.Bytes && uintptr(h.Second) >= unsafe.Sizeof(*new(T)) && viewable.HasInFront(typeset.KeyOf((*T)(nil))) {
			return (*T)(unsafe.Pointer(&r.At(h.First).Next)), nil // In bounds: the block holds a T.
		}
	}
	bytes := m.bytesSlowly(v)
	if uintptr(len(bytes)) < unsafe.Sizeof(*new(T)) || unaligned[T, M](v) || !viewable.HasInFront(typeset.KeyOf((*T)(nil))) {
		if err := admit[T, M](v); err != nil {
			return nil, err
		}
		if uintptr(len(bytes)) < unsafe.Sizeof(*new(T)) {
			return nil, tooShort(reflect.TypeFor[T](), v, len(bytes))
		}
	}
	return (*T)(unsafe.Pointer(unsafe.SliceData(bytes))), nil // In bounds: the bytes hold a T.
}

// ViewSlice is View for as many whole Ts as the raw bytes of v hold.
func ViewSlice[T any, M models.Model](m *Memory[M], v Value) ([]T, error) {
	r := (*core.Memory[M])(m).Region()
	if i := region.BlockIndex(v); uint(i) < uint(len(r.Heads)) {
		if h := &r.Heads[i]; h.Kind() == region.Bytes && uintptr(h.Second) >= unsafe.Sizeof(*new(T)) && viewable.HasInFront(typeset.KeyOf((*T)(nil))) {
			return itemsAt[T](unsafe.Pointer(&r.At(h.First).Next), uintptr(h.Second)), nil
		}
	}
	bytes := m.bytesSlowly(v)
	if unaligned[T, M](v) || !viewable.HasInFront(typeset.KeyOf((*T)(nil))) {
		if err := admit[T, M](v); err != nil {
			return nil, err
		}
	}
	return region.Cast[T](bytes), nil
}

// itemsAt returns the whole Ts in some bytes. It is unsafe.Slice without the checks, which cost a third of a view.
func itemsAt[T any](start unsafe.Pointer, length uintptr) []T {
	n := length / unsafe.Sizeof(*new(T))
	return *(*[]T)(unsafe.Pointer(&struct {
		start    unsafe.Pointer
		len, cap uintptr
	}{start, n, n}))
}

// This hands the inlined code of the fast paths on to users: see internal/core/inline.go.
var _ = View[byte, models.Large]

// unaligned reports whether v is a head whose words are too short for a T.
func unaligned[T any, M models.Model](v Value) bool {
	return min(unsafe.Alignof(*new(T)), 4) > unsafe.Sizeof(M(0)) && v.Type() == models.TypeNativeHead
}

func tooShort(t reflect.Type, v Value, length int) error {
	return fmt.Errorf("headroom: a %v takes %d bytes, and %v has %d", t, t.Size(), v, length)
}

// viewable has *T for each T that admit has found to have bytes and no pointer.
var viewable typeset.Set

// admit says why v cannot be viewed as a T, whatever its length.
func admit[T any, M models.Model](v Value) error {
	t, key := reflect.TypeFor[T](), typeset.KeyOf((*T)(nil))
	if !viewable.Has(key) {
		if pointer := pointerIn(t); pointer != nil {
			return fmt.Errorf("headroom: a %v holds a Go pointer (%v), which Go's collector would not see", t, pointer)
		}
		if t.Size() == 0 {
			return fmt.Errorf("headroom: a %v has no bytes to view", t)
		}
		viewable.Add(key)
	}
	if unaligned[T, M](v) {
		return fmt.Errorf("headroom: a %v needs more alignment than a head's %d bytes", t, unsafe.Sizeof(M(0)))
	}
	return nil
}

// pointerIn returns the first type within t that is or hides a pointer, or nil.
func pointerIn(t reflect.Type) reflect.Type {
	switch kind := t.Kind(); {
	case kind == reflect.Array:
		return pointerIn(t.Elem())
	case kind == reflect.Struct:
		for i := range t.NumField() {
			if pointer := pointerIn(t.Field(i).Type); pointer != nil {
				return pointer
			}
		}
	case kind > reflect.Complex128:
		return t
	}
	return nil
}
