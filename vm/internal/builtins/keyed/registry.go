package keyed

import "github.com/headroom/headroom/vm/internal/js"

// The internal slots of a FinalizationRegistry.
const (
	// registryTokens is a weak table from each token to a table of its cells.
	registryTokens = weakTable + iota
	registryCells  // a table
	registryCallback
	registrySlots
)

// The slots of a cell, the record of one registration.
const (
	cellTarget = iota // weak, or undefined once the callback is queued
	cellHeld
	cellGroup // the table of its token's cells, if it has a token
)

// The slots of a link in the list of registries, which does not keep them alive.
const (
	linkNext = iota
	linkRegistry
)

var (
	registryPrototype = js.Intrinsic("FinalizationRegistry.prototype")
	finalizeJob       = js.Intrinsic("finalizeJob")

	firstRegistry = js.NewRoot("finalization registries")
	// sweptAt has the low bits of the number of collections when the registries were last searched.
	sweptAt = js.NewRoot("last finalization")
)

func defineRegistry(b *js.Builder) {
	_, prototype := b.Class("FinalizationRegistry", 1, constructRegistry)
	prototype.Method("register", 2, register).Method("unregister", 1, unregister).Tag("FinalizationRegistry")
	b.Function("finalizeJob", "", 0, finalize)
}

func constructRegistry(vm *js.VM, c js.Call) js.Val {
	vm.Require(js.WeakRefs, "FinalizationRegistry")
	vm.RequireNew(c)
	callback := vm.RequireCallable(c.Arg(0))
	registry := vm.Instantiate(c, registryPrototype, js.ClassFinalizationRegistry, registrySlots)
	vm.SetSlot(registry, registryCells, vm.NewTable())
	vm.SetSlot(registry, registryCallback, callback)
	vm.SetRoot(firstRegistry, vm.NewRecord(vm.Root(firstRegistry), vm.NewWeak(registry)))
	return registry
}

func register(vm *js.VM, c js.Call) js.Val {
	registry, target, held, token := vm.This(c, js.ClassFinalizationRegistry), requireWeak(vm, c.Arg(0)), c.Arg(1), c.Arg(2)
	if held == target {
		vm.ThrowTypeError("The held value must not be the target")
	}
	group := js.Undefined
	if token != js.Undefined {
		if group, _ = weakGet(vm, registry, requireWeak(vm, token)); group == js.Undefined {
			group = vm.NewTable()
			weakSet(vm, registry, token, group)
		}
	}
	cell := vm.NewRecord(vm.NewWeak(target), held, group)
	if group != js.Undefined {
		vm.TableSet(group, cell, js.Undefined)
	}
	// Only this last step makes the cell count.
	vm.TableSet(vm.Slot(registry, registryCells), cell, js.Undefined)
	return js.Undefined
}

func unregister(vm *js.VM, c js.Call) js.Val {
	registry, token := vm.This(c, js.ClassFinalizationRegistry), requireWeak(vm, c.Arg(0))
	group, found := weakGet(vm, registry, token)
	if !found {
		return js.False
	}
	removed := false
	eachCell(vm, group, func(cell js.Val) { removed = remove(vm, registry, cell) || removed })
	weakDelete(vm, registry, token)
	return js.Bool(removed)
}

func eachCell(vm *js.VM, table js.Val, f func(cell js.Val)) {
	for cursor, mark := int32(0), vm.Mark(); ; vm.Step(mark) {
		cell, _, next, ok := vm.TableNext(table, cursor)
		if cursor = next; !ok {
			return
		}
		f(cell)
	}
}

// remove reports whether a cell was registered.
func remove(vm *js.VM, registry, cell js.Val) bool {
	if group := vm.Slot(cell, cellGroup); group != js.Undefined {
		vm.TableDelete(group, cell)
	}
	return vm.TableDelete(vm.Slot(registry, registryCells), cell)
}

// finalize is the job for a cell whose target has died. The cell may have been unregistered since.
func finalize(vm *js.VM, c js.Call) js.Val {
	if registry, cell := c.Args[0], c.Args[1]; remove(vm, registry, cell) {
		vm.Call(vm.Slot(registry, registryCallback), js.Undefined, vm.Slot(cell, cellHeld))
	}
	return js.Undefined
}

func queueFinalizations(vm *js.VM) {
	// So few bits are stored without allocating.
	if now := js.Int(vm.Clearings() % (1 << 27)); now != vm.Root(sweptAt) {
		if _, threw := vm.Try(func() { sweepRegistries(vm) }); !threw {
			vm.SetRoot(sweptAt, now)
		}
	}
}

// sweepRegistries queues a job for each dead target, and drops the links of dead registries.
func sweepRegistries(vm *js.VM) {
	// The root holds each link for as long as it is in use here.
	for before, link, mark := js.Undefined, vm.Root(firstRegistry), vm.Mark(); link != js.Undefined; vm.Step(mark) {
		next := vm.Slot(link, linkNext)
		switch registry := vm.Deref(vm.Slot(link, linkRegistry)); {
		case registry != js.Undefined:
			sweep(vm, registry)
			before = link
		case before == js.Undefined:
			vm.SetRoot(firstRegistry, next)
		default:
			vm.SetSlot(before, linkNext, next)
		}
		link = next
	}
}

func sweep(vm *js.VM, registry js.Val) {
	eachCell(vm, vm.Slot(registry, registryCells), func(cell js.Val) {
		if target := vm.Slot(cell, cellTarget); target != js.Undefined && vm.Deref(target) == js.Undefined {
			vm.Enqueue(vm.Const(finalizeJob), registry, cell)
			vm.SetSlot(cell, cellTarget, js.Undefined)
		}
	})
}
