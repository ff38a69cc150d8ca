package fundamental

import "github.com/headroom/headroom/vm/internal/js"

// registry is the table of Symbol.for, from descriptions to symbols.
var registry = js.NewRoot("symbol registry")

func defineSymbol(b *js.Builder) {
	constructor, prototype := b.Class("Symbol", 0, newSymbol)
	constructor.Method("for", 1, symbolFor).Method("keyFor", 1, keyFor)
	for _, name := range [...]string{
		"asyncDispose", "asyncIterator", "dispose", "hasInstance", "isConcatSpreadable", "iterator", "match", "matchAll",
		"replace", "search", "species", "split", "toPrimitive", "toStringTag", "unscopables",
	} {
		constructor.Value(name, js.Ref("@@"+name), 0)
	}
	prototype.Tag("Symbol").
		Method("toString", 0, func(vm *js.VM, c js.Call) js.Val {
			return enclose(vm, "Symbol(", vm.Description(thisSymbol(vm, c)), ")")
		}).
		Method("valueOf", 0, thisSymbol).
		Accessor("description", func(vm *js.VM, c js.Call) js.Val { return vm.Description(thisSymbol(vm, c)) }, nil).
		MethodWith("@@toPrimitive", 1, thisSymbol, js.Configurable)
}

func newSymbol(vm *js.VM, c js.Call) js.Val {
	if c.NewTarget != js.Undefined {
		vm.ThrowTypeError("Symbol is not a constructor")
	}
	if c.Arg(0) == js.Undefined {
		return vm.NewSymbol(js.Undefined)
	}
	return vm.NewSymbol(vm.ToString(c.Arg(0)))
}

// thisSymbol is ThisSymbolValue.
func thisSymbol(vm *js.VM, c js.Call) js.Val {
	if c.This.IsSymbol() {
		return c.This
	}
	return Unwrap(vm, c, js.ClassSymbol)
}

func symbolFor(vm *js.VM, c js.Call) js.Val {
	description := vm.ToString(c.Arg(0))
	if vm.Root(registry) == js.Undefined {
		vm.SetRoot(registry, vm.NewTable())
	}
	symbol, found := vm.TableGet(vm.Root(registry), description)
	if !found {
		symbol = vm.NewSymbol(description)
		vm.TableSet(vm.Root(registry), description, symbol)
	}
	return symbol
}

func keyFor(vm *js.VM, c js.Call) js.Val {
	symbol := c.Arg(0)
	if !symbol.IsSymbol() {
		vm.ThrowTypeError("%s is not a symbol", symbol)
	}
	if isRegistered(vm, symbol) {
		return vm.Description(symbol)
	}
	return js.Undefined
}

func isRegistered(vm *js.VM, symbol js.Val) bool {
	table := vm.Root(registry)
	if table == js.Undefined {
		return false
	}
	registered, _ := vm.TableGet(table, vm.Description(symbol))
	return registered == symbol
}

// CanBeHeldWeakly is the operation of that name: v is an object, or a symbol that is not from Symbol.for.
func CanBeHeldWeakly(vm *js.VM, v js.Val) bool {
	return v.IsObject() || v.IsSymbol() && !isRegistered(vm, v)
}
