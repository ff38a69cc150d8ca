package program

import (
	"errors"
	"fmt"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/js"
)

// Verify checks what a program image for this engine adds to any image:
// its root and its code.
func Verify(engine *js.Engine, im *image.Image) error {
	return js.WithImage(engine, im, func(vm *js.VM) error {
		heap := vm.View().Heap()
		err := verifyRoot(vm, im.Info().Root)
		for i := region.UserROM; err == nil && i < region.UserROM+region.Index(im.Info().Heads); i++ {
			if heap.Kind(i) == region.Code {
				if err = verifyCode(vm, i); err != nil {
					err = fmt.Errorf("the code at head %d: %w", i-region.UserROM, err)
				}
			}
		}
		if err != nil {
			return fmt.Errorf("%w: in the program, %w", image.ErrDamaged, err)
		}
		return nil
	})
}

func verifyRoot(vm *js.VM, root models.Value) error {
	heap := vm.View().Heap()
	record := func(v models.Value) []models.Value {
		if heap.KindOf(v) != region.Frame {
			return nil
		}
		return slotsOf(heap, v)
	}
	slots := record(root)
	if len(slots) != js.ProgramSlots || len(record(slots[js.ProgramRoots])) != js.RootCount() ||
		slots[js.ProgramEntry] != models.Undefined && !js.Val(slots[js.ProgramEntry]).IsString() && !vm.IsScripted(js.Val(slots[js.ProgramEntry])) {
		return errors.New("the root is malformed")
	}
	patches := record(slots[js.ProgramPatches])
	if len(patches)%2 != 0 || patches == nil && slots[js.ProgramPatches] != models.Undefined {
		return errors.New("the patches are malformed")
	}
	for ; len(patches) > 0; patches = patches[2:] {
		original, patched := js.Val(patches[0]), js.Val(patches[1])
		if !original.IsObject() || patches[0].Space() != models.EngineROM || !patched.IsObject() || vm.ClassOf(original) != vm.ClassOf(patched) ||
			headerOf(heap, original).Internal != headerOf(heap, patched).Internal || headerOf(heap, original).Dictionary > 0 && headerOf(heap, patched).Dictionary == 0 {
			return fmt.Errorf("%v cannot be a patch of %v", patches[1], patches[0])
		}
	}
	return nil
}

func verifyCode(vm *js.VM, i region.Index) error {
	heap := vm.View().Heap()
	values, raw := heap.Parts(i)
	if values[schema.CodeNative] != models.Undefined || len(values) < js.FirstConstant || heap.KindOf(values[js.CodeScript]) != region.Frame {
		return errors.New("it is not bytecode of a script")
	}
	if !isScript(heap, slotsOf(heap, values[js.CodeScript])) {
		return errors.New("its script is malformed")
	}
	kinds := make([]bytecode.ConstantKind, len(values)-js.FirstConstant)
	for n, v := range values[js.FirstConstant:] {
		var known bool
		if kinds[n], known = constantKind(vm, v); !known {
			return fmt.Errorf("its constant %d is %v", n, v)
		}
	}
	return bytecode.Verify(raw, len(kinds), func(n int) bytecode.ConstantKind { return kinds[n] })
}

func isScript(heap *storage.Heap, script []models.Value) bool {
	if len(script) != js.ShortScriptSlots && len(script) != js.LongScriptSlots || !js.Val(script[js.ScriptFile]).IsString() ||
		script[js.ScriptSource] != models.Undefined && heap.KindOf(script[js.ScriptSource]) != region.Bits {
		return false
	}
	if len(script) == js.ShortScriptSlots || script[js.ScriptOrigins] == models.Undefined {
		return true
	}
	return heap.KindOf(script[js.ScriptOrigins]) == region.Frame
}

func constantKind(vm *js.VM, v models.Value) (bytecode.ConstantKind, bool) {
	heap := vm.View().Heap()
	switch val := vm.View().Load(v); {
	case val.IsString():
		return bytecode.String, true
	case val.IsNumber():
		return bytecode.Number, true
	case val.IsBigInt():
		return bytecode.BigInt, true
	case val.IsSymbol():
		return bytecode.Site, true
	case heap.KindOf(v) == region.Code:
		return bytecode.Nested, v.Space() == models.UserROM
	}
	return bytecode.Bytes, heap.KindOf(v) == region.Bits
}

func slotsOf(heap *storage.Heap, record models.Value) []models.Value {
	return region.Cast[models.Value](heap.Block(region.IndexOf(record)))
}

func headerOf(heap *storage.Heap, o js.Val) *schema.ShapeHeader {
	shape, _ := heap.ObjectAt(o.Index())
	return heap.Header(shape)
}
