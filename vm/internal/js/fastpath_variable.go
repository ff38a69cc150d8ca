package js

import (
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// variablesOf returns the first slot of a frame in RAM, and the number of its slots.
func variablesOf[M models.Model](r *region.Region[M], h *region.Head[M]) (*Value, M) {
	if h.Kind() == region.Frame {
		return (*Value)(unsafe.Pointer(&r.At(h.First).Next)), h.Second
	}
	if unsafe.Sizeof(h.First) == 2 {
		return &noParent, 0
	}
	return (*Value)(unsafe.Pointer(&h.First)), 2
}

// noParent ends the search for a variable at a microscope of the small model, whose slot is not aligned.
var noParent = models.Undefined

// variableAt returns a slot of a frame in RAM, or nil.
func variableAt[M models.Model](r *region.Region[M], frame Val, hops uint8, n uint16) *Value {
	for ; frame&ramMask == ramFrame; hops-- {
		first, count := variablesOf(r, r.Known(frame.Index()))
		if hops == 0 && M(n) < count {
			return (*Value)(unsafe.Add(unsafe.Pointer(first), 4*uintptr(n)))
		} else if hops == 0 {
			break
		}
		frame = Val(*first)
	}
	return nil
}

// globalAt returns the entry of a global variable in a dictionary in RAM, or nil.
// Entries move, so the key is checked in place.
func globalAt[M models.Model](r *region.Region[M], e *cacheEntry) *schema.Entry {
	if h := r.Known(region.Index(e.data)); e.place < uint32(h.Second) {
		if entry := (*schema.Entry)(unsafe.Add(unsafe.Pointer(&r.At(h.First).Next), region.TableHeader+4*e.place)); Key(entry.Key) == e.key {
			return entry
		}
	}
	return nil
}

func storeGlobal[M models.Model](vm *VM, m *core.Memory[M], k Key, v Val) bool {
	e := vm.gets.at(globalID, k)
	if !e.is(globalID, k) || e.place == constant {
		return false
	}
	entry := globalAt(m.Region(), e)
	return entry != nil && entry.Flags()&Writable != 0 && entry.Value != models.None && store(m, &entry.Value, v)
}

// findVariable returns what a variable of a frame in any space holds, or None.
func findVariable[M models.Model](vm *VM, r *region.Region[M], frame Val, hops uint8, n uint16) Value {
	for frame.Is(models.TypeMicroscope) {
		h, at := r.Head(vm.heap.Current(Value(frame))), n
		if hops > 0 {
			at = 0
		}
		switch {
		case h.Kind() == region.Frame && M(at) < h.Second:
			frame = slotIn(r.Start(h.First), uintptr(at))
		case h.Kind() == region.Microscope && int(at) < region.HeadValues[M]():
			frame = Val(h.Value(int(at)))
		default:
			return models.None
		}
		if hops == 0 {
			return Value(frame)
		}
		hops--
	}
	return models.None
}
