package modules

import (
	"slices"

	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

// The internal slots of a namespace.
const (
	namespaceModule = iota
	namespaceCells  // a table by name, in order; undefined until the first use
)

var namespacePattern = js.Intrinsic("moduleNamespace")

func defineNamespace(b *js.Builder) {
	b.Object("moduleNamespace").Inherit("").As(js.ClassNamespace, js.Is(js.Undefined), js.Is(js.Undefined)).
		Value("@@toStringTag", js.Quote("Module"), 0).Close()
	// With no prototype and no room for more, it needs no methods of its own for those.
	b.Exotic(js.Methods{
		Get: func(vm *js.VM, o js.Val, k js.Key, _ js.Val) js.Val {
			d, _ := namespaceGetOwn(vm, o, k)
			return d.Value
		},
		Set:     func(*js.VM, js.Val, js.Key, js.Val, js.Val) bool { return false },
		Has:     namespaceHas,
		Delete:  func(vm *js.VM, o js.Val, k js.Key) bool { return !namespaceHas(vm, o, k) },
		OwnKeys: namespaceOwnKeys,
		More: js.MoreMethods{
			GetOwn: namespaceGetOwn, Define: namespaceDefine,
			Claims: func(*js.VM, js.Key) bool { return true },
		},
	}, js.ClassNamespace)
}

func (m module) newNamespace() js.Val {
	o := m.vm.Clone(m.vm.Const(namespacePattern))
	m.vm.SetSlot(o, namespaceModule, m.record)
	return o
}

func (m module) namespaceCell() js.Val {
	if m.get(moduleNamespace) == js.Undefined {
		m.set(moduleNamespace, newCell(m.vm, m.newNamespace()))
	}
	return m.get(moduleNamespace)
}

// namespace is GetModuleNamespace.
func (m module) namespace() js.Val { return m.vm.Slot(m.namespaceCell(), bytecode.CellValue) }

func cellsOf(vm *js.VM, namespace js.Val) js.Val {
	if vm.Slot(namespace, namespaceCells) == js.Undefined {
		vm.SetSlot(namespace, namespaceCells, module{vm, vm.Slot(namespace, namespaceModule)}.resolveAll(vm.NewTable()))
	}
	return vm.Slot(namespace, namespaceCells)
}

// resolveAll returns a table of the cells of all that m exports, and of those in names, in the order of their names.
func (m module) resolveAll(names js.Val) js.Val {
	vm, all := m.vm, m.vm.NewTable()
	m.exportedNames(all, map[js.Val]bool{})
	for name, cell := range entries(vm, names) {
		vm.TableSet(all, name, cell)
	}
	vm.Afford(8 * int64(vm.TableLen(all)))
	sorted := make([]js.Val, 0, vm.TableLen(all))
	for name := range entries(vm, all) {
		sorted = append(sorted, name) // The table keeps it.
	}
	slices.SortFunc(sorted, func(a, b js.Val) int {
		vm.Poll()
		return chars.Compare(vm.GoString(a), vm.GoString(b))
	})
	cells := vm.NewTable()
	mark := vm.Mark()
	for _, name := range sorted {
		cell, _ := vm.TableGet(all, name)
		if cell == js.Undefined {
			cell = resolveSet{}.export(m, name, vm.GoString(name))
		}
		if cell != notFound && cell != ambiguous {
			vm.TableSet(cells, name, cell)
		}
		vm.Step(mark)
	}
	return cells
}

func namespaceHas(vm *js.VM, o js.Val, k js.Key) (found bool) {
	if k.IsSymbol() {
		_, found = vm.OrdinaryGetOwn(o, k)
	} else {
		_, found = vm.TableGet(cellsOf(vm, o), vm.KeyValue(k))
	}
	return found
}

func namespaceGetOwn(vm *js.VM, o js.Val, k js.Key) (js.Descriptor, bool) {
	if k.IsSymbol() {
		return vm.OrdinaryGetOwn(o, k)
	}
	cell, found := vm.TableGet(cellsOf(vm, o), vm.KeyValue(k))
	if !found {
		return js.Descriptor{}, false
	}
	v := vm.Slot(cell, bytecode.CellValue)
	if v == js.Empty {
		vm.ThrowError(js.ReferenceErrorPrototype, "Cannot access '%s' before initialization", k)
	}
	return js.Data(v, js.Writable|js.Enumerable), true
}

// namespaceDefine succeeds only where it would change nothing.
func namespaceDefine(vm *js.VM, o js.Val, k js.Key, d js.Descriptor) bool {
	current, found := namespaceGetOwn(vm, o, k)
	return found && !d.IsAccessor() && (d.Flags^current.Flags)&d.Has&js.Plain == 0 &&
		(d.Has&js.HasValue == 0 || vm.SameValue(d.Value, current.Value))
}

func namespaceOwnKeys(vm *js.VM, o js.Val) []js.Key {
	cells := cellsOf(vm, o)
	vm.Charge(4 * int64(vm.TableLen(cells)))
	keys := make([]js.Key, 0, vm.TableLen(cells)+1)
	for name, _, cursor, ok := vm.TableNext(cells, 0); ok; name, _, cursor, ok = vm.TableNext(cells, cursor) {
		vm.Poll()
		keys = append(keys, vm.ToKey(name))
	}
	return append(keys, vm.Key(js.SymbolToStringTag))
}
