package program

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/builtins/modules"
	"github.com/headroom/headroom/vm/internal/js"
)

// NewRoot returns the root for Build. The entry is the function of a script, or a module.
func NewRoot(vm *js.VM, m Manifest, entry js.Val) js.Val {
	var slots [js.ProgramSlots]js.Val
	var script js.Val
	if m.Module {
		script, entry = modules.ScriptOf(vm, m.File), vm.String(m.File)
	} else {
		script = vm.ScriptOf(entry)
	}
	if !m.Preinit {
		slots[js.ProgramEntry] = entry
	}
	slots[js.ProgramManifest] = vm.RawOf(m.encode())
	if slots[js.ProgramSource] = keepSource(vm, script, m.Source); m.hasGraph() {
		slots[js.ProgramSource] = sourcesOf(vm, m, slots[js.ProgramSource])
	}
	return vm.NewRecord(slots[:]...)
}

// keepSource returns a source as raw bytes, which its script, unless that is undefined, then has too.
func keepSource(vm *js.VM, script js.Val, source string) js.Val {
	if script == js.Undefined {
		return vm.RawOf(source)
	}
	if vm.Slot(script, js.ScriptSource) == js.Undefined {
		vm.SetSlot(script, js.ScriptSource, vm.RawOf(source))
	}
	return vm.Slot(script, js.ScriptSource)
}

// Build returns the image of a program with all that the VM now holds.
// The VM is of no use afterwards.
func Build(vm *js.VM, root js.Val) ([]byte, error) {
	modules.FillNamespaces(vm)
	vm.Collect()
	roots := make([]js.Val, js.RootCount())
	for n := range roots {
		roots[n] = vm.Root(js.Root(n))
	}
	vm.SetSlot(root, js.ProgramRoots, vm.NewRecord(roots...))
	if patches := patchesOf(vm); len(patches) > 0 {
		vm.SetSlot(root, js.ProgramPatches, vm.NewRecord(patches...))
	}
	flattenStrings(vm)
	prepareForROM(vm)
	relocateFinally(vm.View().Heap())
	vm.DropShadows()
	return vm.View().Heap().BuildImage(models.Value(root), models.UserROM, true)
}

// relocateFinally gives the prefix of the user ROM, where all code is going, to
// the finally addresses of the calls that are suspended in a finally clause.
func relocateFinally(heap *storage.Heap) {
	for i := region.Reserved; i < heap.High(); i++ {
		if heap.Kind(i) != region.FunctionState {
			continue
		}
		slots, _ := heap.Parts(i)
		for n, v := range slots {
			if v.Type() == models.TypeFinally {
				slots[n] = models.Finally(uint32(region.UserROM) | v.Uint())
			}
		}
	}
}

// patchesOf returns each engine object that has been written to, and then its copy.
// They are in the order of their heads, which is the same in every run.
func patchesOf(vm *js.VM) (patches []js.Val) {
	heap := vm.View().Heap()
	for i := range region.Index(vm.Config.Engine.Image().Info().Heads) {
		if kind := heap.Kind(region.EngineROM + i); kind.Mutable() {
			original := region.Ref(kind.Type(), region.EngineROM+i)
			if copied := heap.Current(original); copied < region.UserROM {
				patches = append(patches, js.Val(original), vm.Keep(js.Val(heap.Ref(copied))))
			}
		}
	}
	return patches
}

// flattenStrings gives a block of its own to each string that shares text, but for the mere parts of ropes.
func flattenStrings(vm *js.VM) {
	heap := vm.View().Heap()
	var found []js.Val
	vm.Reconcile()
	for i := region.Reserved; i < heap.High(); i++ {
		if heap.Kind(i) == region.Slots { // a descriptor
			continue
		}
		heap.Links(i, func(v models.Value) {
			if heap.KindOf(v)&^region.NotASCII == region.Shared {
				found = append(found, vm.Keep(js.Val(v)))
			}
		})
	}
	for _, s := range found {
		vm.Flatten(s)
	}
}

// prepareForROM replaces what cannot go to ROM: weak references and weak tables.
func prepareForROM(vm *js.VM) {
	heap := vm.View().Heap()
	var found []js.Val
	vm.Reconcile()
	for i := region.Reserved; i < heap.High(); i++ {
		if kind := heap.Kind(i); kind == region.WeakRef || kind == region.WeakMap {
			found = append(found, vm.Keep(js.Val(heap.Ref(i))))
		}
	}
	replacements := map[models.Value]models.Value{}
	for _, v := range found {
		switch heap.Kind(v.Index()) {
		case region.WeakRef:
			replacements[models.Value(v)] = models.Value(vm.NewRecord(vm.Deref(v)))
		case region.WeakMap:
			var pairs []js.Val
			for _, e := range region.Cast[region.Entry](heap.Block(v.Index())) {
				if e.Key.IsRef() {
					pairs = append(pairs, vm.Keep(vm.View().Load(e.Key)), vm.Keep(vm.View().Load(e.Value)))
				}
			}
			entries := vm.NewTable()
			for ; len(pairs) > 0; pairs = pairs[2:] {
				vm.TableSet(entries, pairs[0], pairs[1])
			}
			replacements[models.Value(v)] = models.Value(vm.NewRecord(entries, js.Undefined))
		}
	}
	for i := region.Reserved; len(replacements) > 0 && i < heap.High(); i++ {
		if kind := heap.Kind(i); kind.HasBlock() && !kind.Native() {
			slots, _ := heap.Parts(i)
			for n, v := range slots {
				if replacement, ok := replacements[v]; ok {
					heap.Store(&slots[n], replacement)
				}
			}
		}
	}
}
