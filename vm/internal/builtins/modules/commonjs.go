package modules

import (
	"path"

	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/js"
)

// A CommonJS module runs when it is first required. To its importers it is a module with no
// requests, whose evaluation requires it and copies its exports to cells. Until it is linked its
// table has its names with no cells, and its stars are specifiers.

var (
	requireFunction, requireResolve = js.Intrinsic("require"), js.Intrinsic("requireResolve")

	nameExports, nameID, nameLoaded = js.Name("exports"), js.Name("id"), js.Name("loaded")
	namePath, nameRequire           = js.Name("path"), js.Name("require")
	nameESModule, nameModuleExports = js.Name("__esModule"), js.Name("module.exports")
)

func defineRequire(b *js.Builder) {
	b.Function("require", "require", 1, func(vm *js.VM, c js.Call) js.Val {
		return request(vm, requestOf(vm, c)).require()
	})
	b.Function("requireResolve", "resolve", 1, func(vm *js.VM, c js.Call) js.Val {
		l := loader{vm: vm}
		return vm.String(pathOf(l.resolveOnce(requestOf(vm, c))))
	})
}

func requestOf(vm *js.VM, c js.Call) Request {
	if !c.Arg(0).IsString() || c.Arg(0) == js.EmptyString {
		vm.ThrowTypeError("require takes the name of a module, not %s", c.Arg(0))
	}
	return Request{vm.GoString(c.Arg(0)), referrerOf(vm, c), true}
}

func newCommonJS(vm *js.VM, name string, code js.Val, linkage *bytecode.Linkage) module {
	m := newModule(vm, name, CommonJS)
	m.set(moduleScript, vm.ScriptOf(code))
	m.set(moduleCode, vm.Call(code, js.Undefined))
	m.set(moduleStars, newList(vm, linkage.Reexports, vm.String))
	exports := m.get(moduleExports)
	mark := vm.Mark()
	for _, name := range append(linkage.Names, "default") {
		vm.TableSet(exports, vm.String(name), js.Undefined)
		vm.Step(mark)
	}
	return m
}

// gatherNames gives m a cell for each name of from, and of the CommonJS modules that it passes on.
func (l *loader) gatherNames(m, from module, seen map[js.Val]bool) {
	if seen[from.record] || from.format() != CommonJS {
		return
	}
	vm := l.vm
	seen[from.record] = true
	vm.Enter()
	for name := range entries(vm, from.get(moduleExports)) {
		if cell, _ := vm.TableGet(m.get(moduleExports), name); cell == js.Undefined {
			m.export(name, js.Undefined)
		}
	}
	for specifier := range from.each(moduleStars) {
		// If it cannot be loaded, that is for require to say, should it be called.
		vm.Tolerate(func() {
			if next, ok := l.load(l.resolveOnce(Request{vm.GoString(specifier), from.name(), true})); ok {
				l.gatherNames(m, next, seen)
			}
		})
	}
	vm.Leave()
}

// copyExports evaluates a CommonJS module for its importers.
func (m module) copyExports() {
	vm, exports := m.vm, m.require()
	for name, cell := range entries(vm, m.get(moduleExports)) {
		if k := vm.ToKey(name); k == vm.Key(nameDefault) {
			vm.SetSlot(cell, bytecode.CellValue, exports)
		} else if exports.IsObject() && vm.HasOwn(exports, k) {
			// A getter that throws must not fail the importers that have no use for it.
			vm.Tolerate(func() { vm.SetSlot(cell, bytecode.CellValue, vm.Get(exports, k)) })
		}
	}
}

// require returns what require does for a module of any format.
func (m module) require() js.Val {
	switch m.format() {
	case CommonJS:
		if m.get(moduleRequired) == js.Undefined {
			m.runCommonJS()
		}
		return m.vm.Get(m.get(moduleRequired), m.vm.Key(nameExports))
	case ESModule:
		return m.requireESModule()
	default:
		if v, found := m.exported(nameDefault); found {
			return v
		}
		return m.namespace()
	}
}

func (m module) runCommonJS() {
	vm, name := m.vm, m.get(moduleName)
	file := pathOf(m.name())
	filename, dirname := vm.String(file), vm.String(path.Dir(file))
	object, exports, require := vm.NewObject(), vm.NewObject(), vm.NewClosure(requireFunction, name)
	vm.DefineData(require, vm.Key(nameResolve), vm.NewClosure(requireResolve, name), js.Plain)
	vm.DefineData(object, vm.Key(nameID), filename, js.Plain)
	vm.DefineData(object, vm.Key(namePath), dirname, js.Plain)
	vm.DefineData(object, vm.Key(nameExports), exports, js.Plain)
	vm.DefineData(object, vm.Key(nameFilename), filename, js.Plain)
	vm.DefineData(object, vm.Key(nameLoaded), js.False, js.Plain)
	vm.DefineData(object, vm.Key(nameRequire), require, js.Hidden)
	m.set(moduleRequired, object)
	// One that throws or is stopped runs again when it is next required.
	done := false
	defer func() {
		if !done {
			m.set(moduleRequired, js.Undefined)
		}
	}()
	vm.Call(m.get(moduleCode), exports, exports, require, object, filename, dirname)
	done = true
	m.set(moduleCode, js.Undefined)
	vm.SetFor(object, vm.Key(nameLoaded), js.True, object)
}

func (m module) requireESModule() js.Val {
	vm := m.vm
	if m.get(moduleRequired) == js.Undefined {
		l := loader{vm: vm}
		l.link(m)
		m.refuseAwait(m, map[js.Val]bool{})
		m.evaluate()
		m.set(moduleRequired, m.namespaceForRequire())
	}
	namespace := m.get(moduleRequired)
	if k := vm.Key(nameModuleExports); vm.Has(namespace, k) {
		return vm.Get(namespace, k)
	}
	return namespace
}

// refuseAwait throws, before any of it has run, if evaluating from would have to wait.
func (m module) refuseAwait(from module, seen map[js.Val]bool) {
	if seen[from.record] || from.status() >= evaluated {
		return
	}
	if seen[from.record] = true; from.get(moduleAwaits) == js.True {
		m.vm.ThrowTypeError("Cannot require '%s', since '%s' has a top-level await: use import()", m.name(), from.name())
	}
	m.vm.Enter()
	for request := range from.each(moduleRequests) {
		m.refuseAwait(from.target(request), seen)
	}
	m.vm.Leave()
}

// namespaceForRequire marks a namespace that has a default export, as compilers to CommonJS expect.
func (m module) namespaceForRequire() js.Val {
	vm, namespace := m.vm, m.namespace()
	if !vm.Has(namespace, vm.Key(nameDefault)) || vm.Has(namespace, vm.Key(nameESModule)) {
		return namespace
	}
	marked, mark := m.newNamespace(), vm.NewTable()
	vm.TableSet(mark, vm.Const(nameESModule), newCell(vm, js.True))
	vm.SetSlot(marked, namespaceCells, m.resolveAll(mark))
	return marked
}
