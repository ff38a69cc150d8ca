package fundamental

import "github.com/headroom/headroom/vm/internal/js"

// GroupBy is the operation of that name, for the arguments of c. It adds each
// value to the array that groupOf gives for what the callback has returned.
func GroupBy(vm *js.VM, c js.Call, groupOf func(key js.Val) js.Val) {
	items, callback := vm.RequireCoercible(c.Arg(0)), vm.RequireCallable(c.Arg(1))
	var count int64
	vm.Iterate(items, func(v js.Val) bool {
		vm.Push(groupOf(vm.Call(callback, js.Undefined, v, js.Int(count))), v)
		count++
		return true
	})
}

// groupByKey is Object.groupBy.
func groupByKey(vm *js.VM, c js.Call) js.Val {
	groups := vm.NewInstance(js.ClassObject, js.Null, 0)
	GroupBy(vm, c, func(name js.Val) js.Val {
		key := vm.ToKey(name)
		group := vm.Get(groups, key)
		if group == js.Undefined {
			group = vm.NewArray()
			vm.CreateData(groups, key, group)
		}
		return group
	})
	return groups
}
