package control

import "github.com/headroom/headroom/vm/internal/js"

// A combinator makes one promise of many. It has a bit for each kind of outcome
// that it gathers; the other kinds conclude its promise at once.
type combinator int32

const (
	race       combinator = 0
	all        combinator = 1 << Fulfilled
	anyOf      combinator = 1 << Rejected
	allSettled            = all | anyOf
)

// The slots of a gathering, the record of one call of a combinator.
const (
	gatheringKind = iota
	gatheringCapability
	gatheringValues
	// gatheringAwaited counts the missing values, and the iteration until it ends.
	gatheringAwaited
)

// What the handlers of one element capture. The gathering is undefined once one has been called.
const (
	elementGathering = iota
	elementIndex
)

var (
	elementFulfilled = js.Intrinsic("elementFulfilled")
	elementRejected  = js.Intrinsic("elementRejected")
	aggregateError   = js.Intrinsic("AggregateError.prototype")

	nameResolve, nameErrors     = js.Name("resolve"), js.Name("errors")
	nameStatus, nameReason      = js.Name("status"), js.Name("reason")
	nameFulfilled, nameRejected = js.Name("fulfilled"), js.Name("rejected")
)

func defineCombinators(b *js.Builder) {
	b.Function("elementFulfilled", "", 1, func(vm *js.VM, c js.Call) js.Val { return gather(vm, c, Fulfilled) })
	b.Function("elementRejected", "", 1, func(vm *js.VM, c js.Call) js.Val { return gather(vm, c, Rejected) })
}

func (kind combinator) run(vm *js.VM, c js.Call) js.Val {
	result := newFullCapability(vm, c.This)
	if thrown, threw := vm.Try(func() { kind.subscribeToAll(vm, c.This, c.Arg(0), result) }); threw {
		result.conclude(vm, Rejected, thrown)
	}
	return result.promise(vm)
}

// subscribeToAll is PerformPromiseAll, PerformPromiseAllSettled, PerformPromiseAny or PerformPromiseRace.
func (kind combinator) subscribeToAll(vm *js.VM, constructor, iterable js.Val, result capability) {
	toPromise := vm.RequireCallable(vm.Get(constructor, vm.Key(nameResolve)))
	values := vm.NewArray()
	gathering := vm.NewRecord(js.Int32(int32(kind)), js.Val(result), values, js.Int(1))
	vm.Iterate(iterable, func(v js.Val) bool {
		promise := vm.Call(toPromise, constructor, v)
		onFulfilled, onRejected := result.function(vm, Fulfilled), result.function(vm, Rejected)
		index := js.Int(vm.ArrayLen(values))
		switch kind {
		case all:
			onFulfilled = vm.NewClosure(elementFulfilled, gathering, index)
		case anyOf:
			onRejected = vm.NewClosure(elementRejected, gathering, index)
		case allSettled:
			onFulfilled = vm.NewClosure(elementFulfilled, gathering, index)
			onRejected = vm.NewVariant(elementRejected, vm.Captured(onFulfilled))
		}
		if kind != race {
			vm.Push(values, js.Undefined)
			addAwaited(vm, gathering, 1)
		}
		vm.Invoke(promise, vm.Key(nameThen), onFulfilled, onRejected)
		return true
	})
	switch {
	case kind == race || addAwaited(vm, gathering, -1) > 0:
	case kind == anyOf:
		vm.Throw(newAggregateError(vm, values))
	default:
		result.conclude(vm, Fulfilled, values)
	}
}

func addAwaited(vm *js.VM, gathering js.Val, change int64) int64 {
	awaited := vm.Slot(gathering, gatheringAwaited).Int64() + change
	vm.SetSlot(gathering, gatheringAwaited, js.Int(awaited))
	return awaited
}

// gather notes the outcome of one element. If there is no room to, the combined promise is rejected.
func gather(vm *js.VM, c js.Call, status Status) js.Val {
	element := vm.Captured(c.Callee)
	gathering := vm.Slot(element, elementGathering)
	if gathering == js.Undefined {
		return js.Undefined
	}
	vm.SetSlot(element, elementGathering, js.Undefined)
	kind, result := combinator(vm.Slot(gathering, gatheringKind).Int32()), capability(vm.Slot(gathering, gatheringCapability))
	conclusion, combined := Pending, vm.Slot(gathering, gatheringValues)
	if thrown, threw := vm.Try(func() {
		v := c.Arg(0)
		if kind == allSettled {
			v = describeOutcome(vm, status, v)
		}
		vm.SetItem(combined, vm.Slot(element, elementIndex).Int64(), v)
		switch {
		case addAwaited(vm, gathering, -1) > 0:
		case kind == anyOf:
			conclusion, combined = Rejected, newAggregateError(vm, combined)
		default:
			conclusion = Fulfilled
		}
	}); threw {
		conclusion, combined = Rejected, thrown
	}
	if conclusion == Pending {
		return js.Undefined
	}
	return result.conclude(vm, conclusion, combined)
}

func describeOutcome(vm *js.VM, status Status, v js.Val) js.Val {
	o, word, key := vm.NewObject(), nameFulfilled, js.NameValue
	if status == Rejected {
		word, key = nameRejected, nameReason
	}
	vm.CreateData(o, vm.Key(nameStatus), vm.Const(word))
	vm.CreateData(o, vm.Key(key), v)
	return o
}

func newAggregateError(vm *js.VM, reasons js.Val) js.Val {
	e := vm.NewError(aggregateError, "All promises were rejected")
	vm.DefineData(e, vm.Key(nameErrors), reasons, js.Hidden)
	return e
}
