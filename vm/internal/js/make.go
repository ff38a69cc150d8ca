package js

import (
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/layout"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// The quick paths that make something, under the rules of fast.go. They move
// nothing, and give Empty where they would have to. What they make is in no
// scope: it must be in a register or be kept before the next allocation.

func makeObject[M models.Model](m *core.Memory[M], shape region.Index, slots uint) (Val, *region.Hole[M]) {
	i, block := m.AllocUncounted(region.Object, 4*slots, region.Pack[M](shape))
	if i == 0 {
		return Empty, nil
	}
	if shape < region.UserROM {
		m.Region().Retain(shape)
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

// makeArray takes only values that need no head of their own.
func makeArray[M models.Model](vm *VM, m *core.Memory[M], values []Val) Val {
	for _, v := range values {
		if v >= intTag && !fitsValue(v) || v == Empty {
			return Empty
		}
	}
	// An empty literal is about to be filled.
	room := uint(len(values)+1) &^ 1
	if room == 0 {
		room = 4
	}
	r := m.Region()
	chunk, elements := m.AllocUncounted(region.Elements, 4*room, M(len(values)))
	if chunk == 0 {
		return Empty
	}
	vm.heap.NoteSlack()
	for n, v := range values {
		store(r, slotAt(elements, uint32(n)), v)
	}
	array, slots := makeObject(m, vm.arrayShape, 2)
	if array != Empty {
		r.Known(chunk).Count += region.One
		*slotAt(slots, layout.LengthSlot) = Value(len(values))<<4 | Value(models.TypeInt)
		*slotAt(slots, elementsSlot) = region.Ref(models.TypeNativeBlock, chunk)
	}
	return array
}

// makeClosure is newClosure for a plain function or an arrow.
func makeClosure[M models.Model](vm *VM, m *core.Memory[M], code Value, frame Val) Val {
	r := m.Region()
	h := r.Head(region.IndexOf(code))
	values := blockOf(r, h)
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
		name := *(*Value)(unsafe.Add(values, 4*layout.CodeName))
		*slotAt(slots, layout.CodeSlot), *slotAt(slots, layout.FrameSlot) = code, Value(frame)
		*slotAt(slots, homeSlot), *slotAt(slots, homeSlot+1) = *(*Value)(unsafe.Add(values, 4*layout.CodeArity)), name
		if kind == 1 {
			*slotAt(slots, homeSlot+2) = models.None
		}
		r.RetainValue(code)
		r.RetainValue(Value(frame))
		r.RetainValue(name)
	}
	return f
}

// construct pushes the frame of a new, whose callee and new.target are at base.
func construct[M models.Model](vm *VM, m *core.Memory[M], base, argc uint32) bool {
	r, newTarget := m.Region(), vm.stack[base+1]
	c := callableOf(r, vm.stack[base])
	if c.header == 0 {
		return false
	}
	header := c.bytecode()
	if header.Flags&(bytecode.Constructor|bytecode.ClassConstructor) == 0 || !vm.canEnter(header, base) {
		return false
	}
	this, flags := Empty, frameFlags(0)
	if header.Flags&bytecode.Derived == 0 {
		// The key of the shape of a plain object, as in emptyShape.
		const key = Key(models.TypeInt)
		prototype := loadProperty(vm, r, newTarget, Key(vm.constants[NamePrototype]))
		e := vm.sets.at(prototype.index(), key)
		if !prototype.IsObject() || e.id != prototype.index() || e.key != key {
			return false
		}
		if this, _ = makeObject(m, region.Index(e.data), uint(min(header.Fields+1, maxFields)&^1)); this == Empty {
			return false
		}
		vm.heap.NoteSlack()
		flags = constructing
	}
	vm.stack[base+1] = this
	vm.pushPlain(c, base, argc, flags)
	if header.Flags&bytecode.UsesNewTarget != 0 {
		vm.stack[base+uint32(bytecode.RegParams+header.Params)] = newTarget
	}
	return true
}
