package js

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// An image of the small model has only 64 KiB of blocks, of which a Code for each built-in would take a
// fifth. So there the plain methods share one Code. Its native calls another, whose index each has captured.

// sharedNative is the index of callCaptured.
const sharedNative = 0

func callCaptured(vm *VM, c Call) Val {
	return vm.engine.natives[vm.Cell(vm.Captured(c.Callee)).Int32()].call(vm, c)
}

// isPlainNative reports whether the runtime needs nothing of a native but to call it.
func (b *Builder) isPlainNative(index int) bool {
	n := b.natives[index]
	return n.shortcut == nil && !n.constructor && !slices.ContainsFunc(b.steppers[:], func(s stepper) bool { return s.native == models.Int(index) })
}

func (m *maker) newCode(name Value, arity, native int) Value {
	return m.must(m.heap.NewRecord(region.Code, schema.CodeConstants, nil, name, models.Int(arity), models.Int(native)))
}

// shareCode gives the method at head i the shared Code.
func (m *maker) shareCode(i region.Index, native int) {
	if m.sharedCode == models.Undefined {
		m.sharedCode = m.newCode(storage.EmptyString, 0, sharedNative)
	}
	m.heap.SetSlot(i, schema.CodeSlot, m.sharedCode)
	m.heap.SetSlot(i, CapturedSlot, m.must(m.heap.NewFrame(models.Int(native), 0)))
}

// sharedName returns the name of a method with the shared Code, as it is in ROM whatever a script has done.
func (vm *VM) sharedName(f Val) Val {
	const nameSlot = homeSlot + 1 // after the length
	return Val(vm.heap.Slot(f.Index(), nameSlot))
}
