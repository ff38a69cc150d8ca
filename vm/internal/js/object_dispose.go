package js

// SuppressedErrorPrototype is the prototype of what NewSuppressedError returns.
var SuppressedErrorPrototype = Intrinsic("SuppressedError.prototype")

var (
	// asyncDisposer is the pattern of a closure of a Symbol.dispose method, which calls that and returns a promise.
	asyncDisposer = Intrinsic("asyncDisposer")

	nameError, nameSuppressed = Name("error"), Name("suppressed")
)

// DisposeMethod is GetDisposeMethod, but throws unless v is an object that has one.
func (vm *VM) DisposeMethod(v Val, async bool) Val {
	if !v.IsObject() {
		vm.ThrowTypeError("%s cannot be disposed of: it is not an object", v)
	}
	if async {
		if method := vm.GetMethod(v, vm.Key(SymbolAsyncDispose)); method != Undefined {
			return method
		}
	}
	method := vm.GetMethod(v, vm.Key(SymbolDispose))
	switch {
	case method == Undefined && async:
		vm.ThrowTypeError("%s has no Symbol.asyncDispose or Symbol.dispose method", v)
	case method == Undefined:
		vm.ThrowTypeError("%s has no Symbol.dispose method", v)
	case async:
		return vm.NewClosure(asyncDisposer, method)
	}
	return method
}

// NewSuppressedError returns the error for a disposal that has thrown while an earlier exception was on its way.
// It does not throw, so that the other disposals still happen: if it cannot be made, the reason stands in for it.
func (vm *VM) NewSuppressedError(thrown, suppressed Val) (e Val) {
	failure, failed := vm.Try(func() {
		e = vm.NewError(SuppressedErrorPrototype, "An error was suppressed during disposal")
		vm.DefineSuppression(e, thrown, suppressed)
	})
	if !failed {
		return e
	}
	if vm.Handed != nil {
		vm.Handed(failure)
	}
	return failure
}

// DefineSuppression gives a new SuppressedError its two properties.
func (vm *VM) DefineSuppression(e, thrown, suppressed Val) {
	vm.DefineData(e, vm.Key(nameError), thrown, Hidden)
	vm.DefineData(e, vm.Key(nameSuppressed), suppressed, Hidden)
}
