package reflection

import "github.com/headroom/headroom/vm/internal/js"

var revoker, nameProxy, nameRevoke = js.Intrinsic("proxyRevoker"), js.Name("proxy"), js.Name("revoke")

func defineProxy(b *js.Builder) {
	b.Function("Proxy", "Proxy", 2, func(vm *js.VM, c js.Call) js.Val {
		vm.RequireNew(c)
		return newProxy(vm, c)
	}).Constructible().Publish().Method("revocable", 2, revocable)
	b.Function("proxyRevoker", "", 0, revoke)
	// The runtime counts each of these as a level of recursion, which bounds a chain of proxies.
	methods := js.Methods{
		Get: get, Set: set, Has: has, Delete: remove, OwnKeys: ownKeys,
		More: js.MoreMethods{
			GetOwn: getOwn, Define: define, GetPrototype: getPrototype, SetPrototype: setPrototype,
			IsExtensible: isExtensible, PreventExtensions: preventExtensions,
			Claims: func(*js.VM, js.Key) bool { return true },
		},
	}
	b.Exotic(methods, js.ClassProxy)
	methods.Call = call
	b.Exotic(methods, js.ClassProxyFunction, js.ClassProxyConstructor)
}

// newProxy is ProxyCreate.
func newProxy(vm *js.VM, c js.Call) js.Val {
	target, handler, class := c.Arg(0), c.Arg(1), js.ClassProxy
	switch {
	case !target.IsObject() || !handler.IsObject():
		vm.ThrowTypeError("The target and the handler of a proxy must be objects")
	case vm.IsConstructor(target):
		class = js.ClassProxyConstructor
	case vm.IsCallable(target):
		class = js.ClassProxyFunction
	}
	proxy := vm.NewInstance(class, js.Null, js.ProxySlots)
	vm.SetSlot(proxy, js.ProxyTarget, target)
	vm.SetSlot(proxy, js.ProxyHandler, handler)
	return proxy
}

func revocable(vm *js.VM, c js.Call) js.Val {
	proxy, result := newProxy(vm, c), vm.NewObject()
	vm.DefineData(result, vm.Key(nameProxy), proxy, js.Plain)
	vm.DefineData(result, vm.Key(nameRevoke), vm.NewClosure(revoker, proxy), js.Plain)
	return result
}

func revoke(vm *js.VM, c js.Call) js.Val {
	captured := vm.Captured(c.Callee)
	if proxy := vm.Slot(captured, 0); proxy != js.Null {
		vm.SetSlot(proxy, js.ProxyTarget, js.Null)
		vm.SetSlot(proxy, js.ProxyHandler, js.Null)
		vm.SetSlot(captured, 0, js.Null)
	}
	return js.Undefined
}

// A trap is one method of a proxy's handler. It keeps the target, as the proxy may be revoked while it runs.
type trap struct {
	vm                      *js.VM
	name                    js.Const
	target, handler, method js.Val
}

// findTrap returns a trap, and whether the handler has it.
func findTrap(vm *js.VM, proxy js.Val, name js.Const) (trap, bool) {
	target, handler := vm.Slot(proxy, js.ProxyTarget), vm.Slot(proxy, js.ProxyHandler)
	if handler == js.Null {
		vm.ThrowTypeError("Cannot use a proxy that has been revoked")
	}
	method := vm.GetMethod(handler, vm.Key(name))
	return trap{vm, name, target, handler, method}, method != js.Undefined
}

func (t *trap) call(args ...js.Val) js.Val { return t.vm.Call(t.method, t.handler, args...) }

func (t *trap) ask(args ...js.Val) bool { return t.vm.Truthy(t.call(args...)) }

// reject throws for a broken invariant.
func (t *trap) reject(what string) {
	t.vm.ThrowTypeError("The '%s' trap of a proxy %s", t.vm.Key(t.name), what)
}

// rejectKey throws for a broken invariant of one property.
func (t *trap) rejectKey(k js.Key, what string) {
	t.vm.ThrowTypeError("The '%s' trap of a proxy, for property '%s', %s", t.vm.Key(t.name), k, what)
}
