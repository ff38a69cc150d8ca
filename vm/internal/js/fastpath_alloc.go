package js

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// The fast paths that make something. They move
// nothing, and give Empty where they would have to. What they make is in no
// scope: it must be in a register or be kept before the next allocation.

func makeObject[M models.Model](m *core.Memory[M], shape region.Index, slots uint) (Val, *region.Hole[M]) {
	i, block := m.AllocUncounted(region.Object, 4*slots, region.Pack[M](shape))
	if i == 0 {
		return Empty, nil
	}
	if r := m.Region(); shape < region.UserROM && !r.Known(shape).TryRetain() {
		r.Retain(shape)
	}
	return Val(region.Ref(models.TypeObject, i)), block
}

func makeFrame[M models.Model](m *core.Memory[M], parent Val, variables uint16) Val {
	var i region.Index
	var slot *Value
	switch r := m.Region(); {
	case parent >= intTag:
	case unsafe.Sizeof(M(0)) == 4 && variables == 1:
		i, _ = m.AllocUncounted(region.Microscope, 0, 0)
		slot = (*Value)(unsafe.Pointer(&r.Known(i).First))
	case variables > 0:
		var block *region.Hole[M]
		if i, block = m.AllocUncounted(region.Frame, 4+4*uint(variables), 1+M(variables)); i != 0 {
			slot = slotAt(block, 0)
		}
	}
	if i == 0 {
		return Empty
	}
	*slot = Value(parent)
	m.Region().RetainValue(Value(parent))
	return Val(region.Ref(models.TypeMicroscope, i))
}

// makeArray takes no holes.
func makeArray[M models.Model](vm *VM, m *core.Memory[M], values []Val) Val {
	// An empty literal is about to be filled.
	room := uint(len(values)+1) &^ 1
	if room == 0 {
		room = firstRoom
	}
	r := m.Region()
	chunk, elements := m.AllocUncounted(region.Elements, 4*room, M(len(values)))
	if chunk == 0 {
		return Empty
	}
	vm.heap.NoteSlack()
	for n, v := range values {
		if v == Empty || !store(m, slotAt(elements, uint32(n)), v) {
			return Empty
		}
	}
	array, slots := makeObject(m, vm.arrayShape, 2)
	if array != Empty {
		r.Known(chunk).SetOnly(region.Elements)
		*slotAt(slots, schema.LengthSlot) = Value(len(values))<<4 | Value(models.TypeInt)
		*slotAt(slots, elementsSlot) = region.Ref(models.TypeNativeBlock, chunk)
	}
	return array
}

// makeClosure is newClosure for a plain function or an arrow.
func makeClosure[M models.Model](vm *VM, m *core.Memory[M], code Value, frame Val) Val {
	r := m.Region()
	h := r.Head(region.IndexOf(code))
	values := r.Start(h.First)
	flags := (*bytecode.Header)(unsafe.Add(values, region.SlotBytes[M](int(h.Second)))).Flags
	if flags&(bytecode.Async|bytecode.Generator|bytecode.ClassConstructor|bytecode.UsesHome) != 0 || frame >= intTag {
		return Empty
	}
	var kind uint
	if flags&bytecode.Constructor != 0 {
		kind = 1
	}
	f, slots := makeObject(m, vm.closureShapes[kind], homeSlot+2+kind)
	if f != Empty {
		name := *(*Value)(unsafe.Add(values, 4*schema.CodeName))
		*slotAt(slots, schema.CodeSlot), *slotAt(slots, schema.FrameSlot) = code, Value(frame)
		*slotAt(slots, homeSlot), *slotAt(slots, homeSlot+1) = *(*Value)(unsafe.Add(values, 4*schema.CodeArity)), name
		if kind == 1 {
			*slotAt(slots, homeSlot+2) = models.None
		}
		r.RetainValue(code)
		r.RetainValue(Value(frame))
		r.RetainValue(name)
	}
	return f
}

// copyFrame returns a frame with the parent and the variables of one in RAM.
func copyFrame[M models.Model](m *core.Memory[M], frame Val) Val {
	if frame&ramMask != ramFrame {
		return Empty
	}
	r := m.Region()
	from, count := variablesOf(r, r.Known(frame.Index()))
	if count < 2 {
		return Empty
	}
	copied := makeFrame(m, Val(*from), uint16(count-1))
	if copied != Empty {
		to, _ := variablesOf(r, r.Known(copied.Index()))
		share(r, unsafe.Slice(to, count)[1:], unsafe.Slice(from, count)[1:])
	}
	return copied
}

// share copies values into slots that hold no reference.
func share[M models.Model](r *region.Region[M], to, from []Value) {
	for n, v := range from {
		if to[n] = v; region.Target(v) != 0 && !r.Known(region.IndexOf(v)).TryRetain() {
			r.Retain(region.IndexOf(v))
		}
	}
}

// makeClone returns a copy of the head of an object, and its slots.
func makeClone[M models.Model](m *core.Memory[M], o Val) (Val, *region.Hole[M]) {
	r := m.Region()
	h := r.Head(o.Index())
	start := r.Start(h.First)
	from := region.Cast[Value](region.BytesAt(start, region.LenBefore(start, h.First)))
	clone, slots := makeObject(m, region.Unpack(h.Second), uint(len(from)))
	if clone != Empty && len(from) > 0 {
		share(r, slots.Slots(M(len(from))), from)
	}
	return clone, slots
}

// makeArguments is newArguments for an object that is not mapped.
func makeArguments[M models.Model](vm *VM, m *core.Memory[M], template Const, array, callee Val) Val {
	r := m.Region()
	if array&ramMask != ramObject || region.Unpack(r.Known(array.Index()).Second) != vm.arrayShape {
		return Empty
	}
	o, slots := makeClone(m, vm.Const(template))
	if o != Empty {
		from := r.At(r.Known(array.Index()).First)
		share(r, slots.Slots(elementsSlot + 2)[elementsSlot:], []Value{*slotAt(from, elementsSlot), *slotAt(from, schema.LengthSlot)})
		if callee != Undefined {
			store(m, slotAt(slots, elementsSlot+2), callee)
		}
	}
	return o
}

// makeRest returns an array of a few values of another, from an index on.
func makeRest[M models.Model](vm *VM, m *core.Memory[M], array Val, from int32) Val {
	var room [8]Val
	r := m.Region()
	d := denseOf(vm, r, array)
	values := d.values(r)
	if values = values[min(uint(from), uint(len(values))):]; !d.isFull() || len(values) > len(room) {
		return Empty
	}
	for n, v := range values {
		room[n] = widen(vm, r, v)
	}
	return makeArray(vm, m, room[:len(values)])
}

// makeBigInt returns the bigint of any int64 but the lowest.
func makeBigInt[M models.Model](m *core.Memory[M], n int64) Val {
	var limbs [8]byte
	binary.LittleEndian.PutUint64(limbs[:], uint64(max(n, -n)))
	size := uint(bits.Len64(uint64(max(n, -n)))+31) / 32 * 4
	i, block := m.AllocUncounted(region.BigInt, size, M(uint64(n)>>63))
	if i == 0 {
		return Empty
	}
	copy(block.Bytes(M(size)), limbs[:])
	return Val(region.Ref(models.TypeBigInt, i))
}
