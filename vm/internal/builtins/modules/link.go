package modules

import (
	"github.com/headroom/headroom/vm/internal/js"
)

// link is LoadRequestedModules and Link. At build time it leaves a graph that needs the host's values unlinked.
func (l *loader) link(root module) {
	graph, whole := l.loadGraph(root)
	if !whole {
		return
	}
	mark := l.vm.Mark()
	// What is imported comes first, so that a fault is found in the module that has it.
	for n := len(graph) - 1; n >= 0; n-- {
		if graph[n].format() == ESModule {
			graph[n].initializeEnvironment()
		}
		l.vm.Step(mark)
	}
	// Nothing may fail from when the first of them counts as linked, so those in ROM are copied first.
	for _, m := range graph {
		m.setStatus(unlinked)
	}
	for _, m := range graph {
		if m.setStatus(linked); m.format() == ESModule {
			m.set(moduleCode, js.Undefined)
		}
		l.vm.Release(mark)
	}
}

// initializeEnvironment is InitializeEnvironment.
func (m module) initializeEnvironment() {
	vm, exports, code := m.vm, m.get(moduleExports), m.get(moduleCode)
	for name, entry := range entries(vm, exports) {
		if isForeign(vm, entry) {
			vm.TableSet(exports, name, m.mustResolve(entry))
		}
	}
	frame := vm.Captured(code)
	for n, mark := 1, vm.Mark(); n < vm.RecordLen(frame); n++ {
		// After a link that has failed elsewhere, a cell that no code reads may be gone.
		if entry := vm.Slot(frame, n); entry != js.Undefined && isForeign(vm, entry) {
			vm.SetSlot(frame, n, m.mustResolve(entry))
		}
		vm.Step(mark)
	}
	m.set(moduleState, vm.Call(code, js.Undefined))
}

// What resolving an export gives in place of a cell.
const (
	notFound  = js.Null
	ambiguous = js.False
)

func (m module) mustResolve(foreign js.Val) js.Val {
	vm := m.vm
	cell := resolveSet{}.foreign(m, foreign)
	if cell != notFound && cell != ambiguous {
		return cell
	}
	request := vm.Slot(foreign, foreignRequest)
	specifier, name := vm.GoString(vm.Slot(request, requestSpecifier)), vm.GoString(vm.Slot(foreign, foreignName))
	m.blame(foreign, func() {
		switch {
		case cell == ambiguous:
			vm.ThrowError(js.SyntaxErrorPrototype, "The module '%s' has several exports named '%s', by way of 'export *'", specifier, name)
		case m.target(request).format() == CommonJS:
			vm.ThrowError(js.SyntaxErrorPrototype, "The CommonJS module '%s' shows no export named '%s': take it from the default export", specifier, name)
		}
		vm.ThrowError(js.SyntaxErrorPrototype, "The module '%s' has no export named '%s'", specifier, name)
	})
	return js.Undefined
}

// A resolveSet has the exports that one resolution has asked for.
type resolveSet map[exportOf]bool

type exportOf struct {
	module js.Val
	name   string
}

func (s resolveSet) foreign(m module, foreign js.Val) js.Val {
	target, name := m.target(m.vm.Slot(foreign, foreignRequest)), m.vm.Slot(foreign, foreignName)
	if name == js.Null {
		return target.namespaceCell()
	}
	return s.export(target, name, m.vm.GoString(name))
}

// export is ResolveExport. It returns a cell, which a module keeps alive, or notFound or ambiguous.
func (s resolveSet) export(m module, name js.Val, text string) js.Val {
	vm := m.vm
	entry, own := vm.TableGet(m.get(moduleExports), name)
	switch {
	case own && !isForeign(vm, entry):
		return entry
	case !own && (text == "default" || m.format() != ESModule || m.get(moduleStars) == js.Undefined), s[exportOf{m.record, text}]:
		return notFound
	}
	vm.Afford(visitedBytes * int64(len(s)))
	s[exportOf{m.record, text}] = true
	vm.Enter()
	defer vm.Leave()
	if own {
		return s.foreign(m, entry)
	}
	found := notFound
	for request := range m.each(moduleStars) {
		switch cell := s.export(m.target(request), name, text); {
		case cell == notFound:
		case cell == ambiguous, found != notFound && found != cell:
			return ambiguous
		default:
			found = cell
		}
	}
	return vm.Keep(found)
}

// exportedNames is GetExportedNames, into the keys of a table. It leaves default for resolution to refuse.
func (m module) exportedNames(names js.Val, seen map[js.Val]bool) {
	if seen[m.record] {
		return
	}
	seen[m.record] = true
	m.vm.Enter()
	for name := range entries(m.vm, m.get(moduleExports)) {
		m.vm.TableSet(names, name, js.Undefined)
	}
	if m.format() == ESModule {
		for request := range m.each(moduleStars) {
			m.target(request).exportedNames(names, seen)
		}
	}
	m.vm.Leave()
}
