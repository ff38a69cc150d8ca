package js

import (
	"math"
	"unsafe"

	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

func address(b []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(b)) }

func words(values []Val) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}

func keysOf(values []Value) []Key {
	return unsafe.Slice((*Key)(unsafe.SliceData(values)), cap(values))[:len(values)]
}

// A Val is a reference to RAM of type t if v&ramMask is t.
const (
	ramMask   = typeMask | 1<<31
	ramObject = Val(models.TypeObject)
	ramPart   = Val(models.TypeNativeBlock)
	ramFrame  = Val(models.TypeMicroscope)
)

func slotAt[M models.Model](block *region.Hole[M], n uint32) *Value {
	return (*Value)(unsafe.Add(unsafe.Pointer(&block.Next), 4*uintptr(n)))
}

// isPlain reports whether a register can take v as it is.
func isPlain(v Value) bool {
	const special = 1<<models.TypeInt | 1<<models.TypeDouble | 1<<models.TypeAccessor | 1<<models.TypeFinally // as None is
	return uint32(special)>>(v&15)&1 == 0
}

// doubleIn returns the number in a head of the large model.
func doubleIn[M models.Model](h *region.Head[M]) Val {
	bits := uint64(h.First) | uint64(h.Second)<<32
	// An int32 leaves the low 21 bits zero, which is quicker to see than the rest.
	if f := math.Float64frombits(bits); bits<<43 == 0 && float64(int32(f)) == f && f != 0 {
		return intTag | Val(uint32(int32(f)))
	}
	return Val(bits) + doubleBias
}

func setDouble[M models.Model](h *region.Head[M], f float64) {
	bits := math.Float64bits(f)
	h.First, h.Second = M(bits), M(bits>>32)
}

// needsHead reports whether a head can hold f as it is. A whole number of 28 bits
// has to be stored as one, and NaN in its one form.
func needsHead(f float64) bool {
	return f == f && (math.Float64bits(f)<<43 != 0 || float64(int32(f)) != f || uint32(int32(f))+1<<27 >= 1<<28)
}

// isSoleDouble reports whether v is a double that only one slot holds. No register
// refers to a double's head, so that one can be overwritten.
func isSoleDouble[M models.Model](r *region.Region[M], v Value) bool {
	return unsafe.Sizeof(M(0)) == 4 && v&(1<<31|15) == Value(models.TypeDouble) && r.Known(region.Index(v>>4)).IsOnly(region.Double)
}

// widen is load, but gives Empty for an accessor.
func widen[M models.Model](vm *VM, r *region.Region[M], v Value) Val {
	switch t := models.Type(v & 15); {
	case isPlain(v):
		return Val(v)
	case t == models.TypeInt:
		return Int32(int32(v) >> 4)
	case t != models.TypeDouble:
		return Empty
	case unsafe.Sizeof(M(0)) == 4:
		return doubleIn(r.Head(region.IndexOf(v)))
	}
	return vm.load(v)
}

// store puts v in a slot, unless it needs a head that cannot be had quickly.
func store[M models.Model](m *core.Memory[M], slot *Value, v Val) bool {
	r, old, stored := m.Region(), *slot, Value(v)
	switch {
	case v < intTag:
		if i := region.Target(stored); i != 0 && !r.Known(i).TryRetain() {
			r.Retain(i)
		}
	case fitsValue(v):
		stored = stored<<4 | Value(models.TypeInt)
	case !needsHead(v.Float()):
		if v = Number(v.Float()); !v.IsInt32() {
			return false
		}
		stored = Value(v)<<4 | Value(models.TypeInt)
	case isSoleDouble(r, old):
		setDouble(r.Known(region.IndexOf(old)), v.Float())
		return true
	case unsafe.Sizeof(M(0)) == 2:
		return false
	default:
		i := m.AllocHead(region.Double)
		if i == 0 {
			return false
		}
		setDouble(r.Known(i), v.Float())
		stored = region.Ref(models.TypeDouble, i)
	}
	if *slot = stored; region.Target(old) != 0 {
		gc.Release(r, region.IndexOf(old))
	}
	return true
}
