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

// The slots of a cell, the record of one registration. It is made as a job, so that queueing it
// takes no memory: the slots from cellRegistry on are the arguments of finalize.
const (
	cellRegistry = 2 + iota // undefined until the cell is queued
	cellTarget              // weak; the cell itself once that is queued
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
	// leastUse is the least that has been in use after a job since a collection was last due, in units of useUnit.
	leastUse = js.NewRoot("use since the last finalization")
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
	cell := vm.NewRecord(js.Undefined, vm.Const(finalizeJob), js.Undefined, vm.NewWeak(target), held, group)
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
	registry, cell := c.Args[0], c.Args[1]
	// The cell is to die by its count, and to keep neither the registry nor later jobs alive.
	for slot := range cellHeld {
		vm.SetSlot(cell, slot, js.Undefined)
	}
	if remove(vm, registry, cell) {
		vm.Call(vm.Slot(registry, registryCallback), js.Undefined, vm.Slot(cell, cellHeld))
	}
	return js.Undefined
}

const (
	// useUnit makes any use of memory a number that is stored without allocating.
	useUnit = 64
	// Up to quickCollection bytes a collection is cheap, and is worth growth by leastGrowth.
	quickCollection, leastGrowth = 2 << 20, 32 << 10
)

// isCollectionDue reports whether the memory has grown enough for a search for dead targets to
// be worth a collection. A cell and its held value are freed only by a job after the collection that
// finds the target dead, so one that waits until the budget is spent comes too late.
func isCollectionDue(vm *js.VM) bool {
	used, free := vm.Usage()
	least := used
	if known := vm.Root(leastUse); known != js.Undefined {
		least = min(least, known.Int64()*useUnit)
	}
	vm.SetRoot(leastUse, js.Int(least/useUnit))
	growth := used - least
	return growth > max(free/2, least/64, useUnit) || least < quickCollection && growth > max(least/4, leastGrowth)
}

func hasCells(vm *js.VM) bool {
	// The root holds each link.
	for link, mark := vm.Root(firstRegistry), vm.Mark(); link != js.Undefined; link = vm.Slot(link, linkNext) {
		vm.Step(mark)
		if registry := vm.Deref(vm.Slot(link, linkRegistry)); registry != js.Undefined && vm.TableLen(vm.Slot(registry, registryCells)) > 0 {
			vm.Release(mark)
			return true
		}
	}
	return false
}

func queueFinalizations(vm *js.VM) {
	if isCollectionDue(vm) {
		if hasCells(vm) {
			vm.CollectCycles()
		}
		used, _ := vm.Usage()
		vm.SetRoot(leastUse, js.Int(used/useUnit))
	}
	// So few bits are stored without allocating. Only a cell that is in ROM needs memory to be queued.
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
		if target := vm.Slot(cell, cellTarget); target != cell && target != js.Undefined && vm.Deref(target) == js.Undefined {
			vm.SetSlot(cell, cellRegistry, registry)
			vm.SetSlot(cell, cellTarget, cell)
			vm.EnqueueRecord(cell)
		}
	})
}
