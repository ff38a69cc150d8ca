package control

import "github.com/headroom/headroom/vm/internal/js"

// A filling is the record of one call of Array.fromAsync.
type filling struct {
	vm     *js.VM
	record js.Val
}

// The slots of a filling.
const (
	fillingPromise = iota
	fillingMapper
	fillingThis
	fillingArray
	fillingCount
	fillingSource // an async iterator, or an array-like
	fillingNext
	fillingLength // of an array-like, and undefined for an iterator
	fillingSlots
)

// A stage says what a filling has awaited.
type stage int32

const (
	awaitedResult  stage = iota // of an iterator
	awaitedElement              // of an array-like
	awaitedMapped
)

var (
	arrayConstructor = js.Intrinsic("Array")
	fillingJob       = js.Intrinsic("fillingJob")
	rejectJob        = js.Intrinsic("rejectJob")
)

func defineFromAsync(b *js.Builder) {
	b.Function("arrayFromAsync", "fromAsync", 1, func(vm *js.VM, c js.Call) js.Val {
		promise := NewPromise(vm)
		orReject(vm, promise, func() { newFilling(vm, c, promise).request() })
		return promise
	})
	b.Function("fillingJob", "", 0, func(vm *js.VM, c js.Call) js.Val {
		f := filling{vm, c.Args[1]}
		status, v := outcomeOf(vm, c)
		orReject(vm, f.get(fillingPromise), func() { f.proceed(stage(c.Args[2].Int32()), status, v) })
		return js.Undefined
	})
	// After an outcome that it ignores, it has a promise and a reason.
	b.Function("rejectJob", "", 0, func(vm *js.VM, c js.Call) js.Val {
		settle(vm, c.Args[1], Rejected, c.Args[2])
		return js.Undefined
	})
}

func (f filling) get(slot int) js.Val { return f.vm.Slot(f.record, slot) }

func (f filling) isIterating() bool { return f.get(fillingLength) == js.Undefined }

func (f filling) await(s stage, v js.Val) { await(f.vm, v, fillingJob, f.record, js.Int32(int32(s))) }

func newFilling(vm *js.VM, c js.Call, promise js.Val) filling {
	items, mapper := c.Arg(0), c.Arg(1)
	if mapper != js.Undefined {
		vm.RequireCallable(mapper)
	}
	var source js.Iterator
	var length []js.Val
	if method := vm.GetMethod(items, vm.Key(js.SymbolAsyncIterator)); method != js.Undefined {
		source = vm.IteratorFrom(items, method)
	} else if method = vm.GetMethod(items, vm.Key(js.SymbolIterator)); method != js.Undefined {
		source = vm.IteratorDirect(newAsyncFromSync(vm, vm.IteratorFrom(items, method)))
	} else {
		source.Object = vm.ToObject(items)
		length = []js.Val{js.Int(vm.LengthOf(source.Object))}
	}
	constructor := c.This
	if !vm.IsConstructor(constructor) {
		constructor = vm.Const(arrayConstructor)
	}
	fields := [fillingSlots]js.Val{promise, mapper, c.Arg(2), vm.Construct(constructor, constructor, length...), js.Int(0), source.Object, source.Next}
	copy(fields[fillingLength:], length)
	return filling{vm, vm.NewRecord(fields[:]...)}
}

// request asks the source for its next value.
func (f filling) request() {
	switch count := f.get(fillingCount).Int64(); {
	case f.isIterating():
		f.await(awaitedResult, f.vm.Call(f.get(fillingNext), f.get(fillingSource)))
	case count < f.get(fillingLength).Int64():
		f.await(awaitedElement, f.vm.GetIndex(f.get(fillingSource), count))
	default:
		f.finish()
	}
}

func (f filling) finish() {
	f.vm.Set(f.get(fillingArray), f.vm.Key(js.NameLength), f.get(fillingCount))
	resolve(f.vm, f.get(fillingPromise), f.get(fillingArray))
}

// proceed goes on after an await. What it throws rejects the promise, and leaves an iterator open.
func (f filling) proceed(s stage, status Status, v js.Val) {
	vm := f.vm
	switch {
	case status == Rejected && s == awaitedMapped:
		f.fail(v)
		return
	case status == Rejected:
		vm.Throw(v)
	case s == awaitedResult:
		if vm.Truthy(vm.Get(vm.RequireObject(v), vm.Key(js.NameDone))) {
			f.finish()
			return
		}
		v = vm.Get(v, vm.Key(js.NameValue))
	}
	mapper, count := f.get(fillingMapper), f.get(fillingCount)
	mapping := s != awaitedMapped && mapper != js.Undefined
	if thrown, threw := vm.Try(func() {
		if mapping {
			f.await(awaitedMapped, vm.Call(mapper, f.get(fillingThis), v, count))
		} else {
			vm.CreateIndex(f.get(fillingArray), count.Int64(), v)
			vm.SetSlot(f.record, fillingCount, js.Int(count.Int64()+1))
		}
	}); threw {
		f.fail(thrown)
	} else if !mapping {
		f.request()
	}
}

// fail rejects the promise, after AsyncIteratorClose, whose own outcome does not count.
func (f filling) fail(reason js.Val) {
	vm, promise, closing := f.vm, f.get(fillingPromise), false
	if f.isIterating() {
		vm.Try(func() {
			if method := vm.GetMethod(f.get(fillingSource), vm.Key(js.NameReturn)); method != js.Undefined {
				await(vm, vm.Call(method, f.get(fillingSource)), rejectJob, promise, reason)
				closing = true
			}
		})
	}
	if !closing {
		settle(vm, promise, Rejected, reason)
	}
}
