package headroom

import (
	"fmt"
	"reflect"
	"sync"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// View returns the first raw bytes of v as a *T, valid for as long as
// [Memory.Bytes] would be. It refuses a T that holds Go pointers, which Go's
// collector would not see, and one that is longer than the bytes.
//
// Blocks of the large model are aligned to 8 bytes. Those of the small model,
// and large heads, are aligned to 4, which suits all but 64-bit atomics.
func View[T any, M models.Model](m *Memory[M], v Value) (*T, error) {
	items, err := ViewSlice[T](m, v)
	if err != nil {
		return nil, err
	}
	if len(items) == 0 {
		t := reflect.TypeFor[T]()
		return nil, fmt.Errorf("headroom: a %v takes %d bytes, and %v has %d", t, t.Size(), v, len(m.Bytes(v)))
	}
	return &items[0], nil
}

// ViewSlice is View for as many whole Ts as the raw bytes of v hold.
func ViewSlice[T any, M models.Model](m *Memory[M], v Value) ([]T, error) {
	t, bytes := reflect.TypeFor[T](), m.Bytes(v)
	if err := viewable(t); err != nil {
		return nil, err
	}
	if word := models.LimitsOf[M]().Grain / 2; v.Type() == models.TypeNativeHead && min(t.Align(), 4) > word {
		return nil, fmt.Errorf("headroom: a %v needs more alignment than a head's %d bytes", t, word)
	}
	return region.Cast[T](bytes), nil
}

// verdicts remembers viewable's answer for each type.
var verdicts sync.Map

func viewable(t reflect.Type) error {
	verdict, known := verdicts.Load(t)
	if !known {
		if pointer := pointerIn(t); pointer != nil {
			verdict = fmt.Errorf("headroom: a %v holds a Go pointer (%v), which Go's collector would not see", t, pointer)
		} else if t.Size() == 0 {
			verdict = fmt.Errorf("headroom: a %v has no bytes to view", t)
		}
		verdicts.Store(t, verdict)
	}
	err, _ := verdict.(error)
	return err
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
