package js

import "github.com/headroom/headroom/vm/internal/numconv"

// longestDescription bounds a string in an error message.
const longestDescription = 80

// Describe returns a few words for a value, running no code.
func (vm *VM) Describe(v Val) string {
	switch {
	case v.IsString():
		return `"` + vm.excerpt(v, longestDescription) + `"`
	case v.IsNumber():
		return string(numconv.Append(nil, v.Float()))
	case v.IsSymbol():
		if description := vm.Description(v); description != Undefined {
			return "Symbol(" + vm.excerpt(description, longestDescription) + ")"
		}
		return "Symbol()"
	case v.IsBigInt():
		return "a BigInt"
	case vm.IsCallable(v):
		return "function " + vm.FunctionName(v)
	case vm.ClassOf(v) == ClassArray:
		return "an array"
	case v.IsObject():
		return "an object"
	}
	return Value(v).String()
}

func (vm *VM) describeKey(k Key) string {
	switch {
	case k.isPrivate():
		return vm.excerpt(Val(vm.heap.Slot(Val(k).Index(), 0)), longestDescription)
	case Val(k).IsString():
		return vm.excerpt(Val(k), longestDescription)
	}
	return vm.Describe(vm.load(Value(k)))
}
