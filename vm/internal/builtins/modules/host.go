package modules

import (
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/js"
)

// Import returns the module of an image that has a name, or else the one that the host finds for that as a specifier.
func Import(vm *js.VM, specifier string) js.Val {
	if m, found := find(vm, specifier); found && m.isInImage() {
		return m.record
	}
	return request(vm, Request{Specifier: specifier}).record
}

// Compile returns a new ES module. From now on its name stands for it.
func Compile(vm *js.VM, name, text string) js.Val {
	l := loader{vm: vm}
	return l.define(name, Source{Text: text}).record
}

// Link loads and links all that a module imports.
func Link(vm *js.VM, record js.Val) {
	l := loader{vm: vm}
	l.link(module{vm, record})
}

// Run links and evaluates a module, and throws what that does at once. It returns the module's
// namespace, and a promise of the end of its evaluation, or undefined if that has come.
func Run(vm *js.VM, record js.Val) (namespace, done js.Val) {
	Link(vm, record)
	m := module{vm, record}
	return m.namespace(), m.evaluate()
}

// Gather compiles the entry of a program, and loads and links all that it can be seen to import
// or require. It returns the entry: a module, or the function of a script.
//
// What is only asked for as the program runs may never be, so a fault there is not thrown. It goes to missed.
func Gather(vm *js.VM, name, text string, isModule bool, missed func(r Request, thrown js.Val)) (entry js.Val) {
	l := loader{vm: vm, building: true}
	if isModule {
		m := l.define(name, Source{Text: text})
		l.link(m)
		entry = m.record
	} else {
		var linkage *bytecode.Linkage
		entry, linkage = vm.CompileSource(name, text, bytecode.GoalScript)
		l.expect(name, linkage)
	}
	for n, mark := 0, vm.Mark(); n < len(l.later); n++ {
		r := l.later[n]
		thrown, threw := vm.Tolerate(func() {
			if m, ok := l.load(l.resolveOnce(r)); ok && (!r.Require || m.format() == ESModule) {
				l.link(m)
			}
		})
		if threw {
			missed(r, thrown)
		}
		vm.Step(mark)
	}
	return entry
}

// FillNamespaces does now what each namespace would at its first use, so that an image has the result.
func FillNamespaces(vm *js.VM) {
	if vm.Root(registryRoot) == js.Undefined {
		return
	}
	for _, record := range entries(vm, vm.Slot(registry(vm), registryModules)) {
		if m := (module{vm, record}); m.status() != unlinked && m.get(moduleNamespace) != js.Undefined {
			cellsOf(vm, m.namespace())
		}
	}
}

// ScriptOf returns the script of the module of a name, or undefined if it has none.
func ScriptOf(vm *js.VM, name string) js.Val {
	if m, found := find(vm, name); found {
		return m.get(moduleScript)
	}
	return js.Undefined
}
