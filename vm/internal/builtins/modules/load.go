package modules

import (
	"path"
	"strings"

	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/js"
)

var nameCode, nameDefault = js.Name("code"), js.Name("default")

// A loader brings modules into the memory.
type loader struct {
	vm *js.VM
	// At build time, later gathers the requests that modules may make as they run.
	building bool
	later    []Request
}

// resolve returns the name of the module of a request.
func (l *loader) resolve(r Request) string {
	vm := l.vm
	// An image has the modules that were resolved as it was built. A path that is only now known may lead to one.
	if strings.HasPrefix(r.Specifier, "./") || strings.HasPrefix(r.Specifier, "../") {
		if m, found := find(vm, path.Join(path.Dir(r.Referrer), r.Specifier)); found && m.isInImage() {
			return m.name()
		}
	}
	if h, ok := vm.Host.(Host); ok {
		if name, ok := h.Resolve(vm, r); ok {
			return name
		}
	}
	why := "this VM has no loader of modules"
	if vm.Config.Image != nil {
		why = "it is not in the image, and " + why
	}
	e := vm.NewError(js.TypeErrorPrototype, "Cannot import '"+r.Specifier+"': "+why)
	vm.DefineData(e, vm.Key(nameCode), vm.String(r.NotFoundCode()), js.Plain)
	vm.Throw(e)
	return ""
}

func (m module) isInImage() bool { return js.Value(m.record).Space() == models.UserROM }

// resolveOnce is resolve for a request that may be made again, and must then have the same answer.
func (l *loader) resolveOnce(r Request) string {
	vm, kind := l.vm, "import "
	if r.Require {
		kind = "require "
	}
	resolved, key := vm.Slot(registry(vm), registryResolved), vm.String(kind+r.Referrer+"\x00"+r.Specifier)
	if name, found := vm.TableGet(resolved, key); found {
		return vm.GoString(name)
	}
	name := l.resolve(r)
	vm.TableSet(resolved, key, vm.String(name))
	return name
}

// load returns the module of a name. It reports false only at build time, for one of the host's values.
func (l *loader) load(name string) (module, bool) {
	if m, found := find(l.vm, name); found {
		return m, true
	}
	h, ok := l.vm.Host.(Host)
	if !ok {
		l.vm.ThrowTypeError("Cannot import '%s': this VM has no loader of modules", name)
	}
	source := h.Load(l.vm, name)
	if source.Format == Values && source.Exports == nil {
		if !l.building {
			l.vm.ThrowTypeError("Cannot import '%s' at build time: it is made of the host's values", name)
		}
		return module{}, false
	}
	return l.define(name, source), true
}

// request is HostLoadImportedModule, for import() and require.
func request(vm *js.VM, r Request) module {
	l := loader{vm: vm}
	m, _ := l.load(l.resolveOnce(r))
	return m
}

// define makes a module, and once that is whole gives it its name in the registry.
func (l *loader) define(name string, source Source) (m module) {
	vm := l.vm
	switch source.Format {
	case Values:
		m = newModule(vm, name, Values)
		mark := vm.Mark()
		source.Exports(func(name string, v js.Val) {
			m.export(vm.String(name), v)
			vm.Step(mark)
		})
		m.setStatus(evaluated)
	case JSON:
		m = newModule(vm, name, JSON)
		m.export(vm.Const(nameDefault), parseJSON(vm, name, source.Text))
		m.setStatus(evaluated)
	default:
		m = l.compile(name, source)
	}
	vm.TableSet(vm.Slot(registry(vm), registryModules), m.get(moduleName), m.record)
	return m
}

// parseJSON is the parsing of ParseJSONModule. Its error names the file.
func parseJSON(vm *js.VM, name, text string) (v js.Val) {
	thrown, threw := vm.Tolerate(func() { v = vm.Call(vm.Const(host.ParseJSON), js.Undefined, vm.String(text)) })
	if threw {
		vm.ThrowError(js.SyntaxErrorPrototype, "%s: %s", name, vm.GoString(vm.ToString(vm.Peek(thrown, vm.Key(host.NameMessage)))))
	}
	return v
}

func (l *loader) compile(name string, source Source) (m module) {
	vm := l.vm
	code, linkage := vm.CompileSource(name, source.Text, source.Format.Goal())
	l.expect(name, linkage)
	if linkage.Goal == bytecode.GoalCommonJS {
		return newCommonJS(vm, name, code, linkage)
	}
	m = newModule(vm, name, ESModule)
	m.set(moduleScript, vm.ScriptOf(code))
	m.set(moduleCode, code)
	m.set(moduleAwaits, js.Bool(vm.Awaits(code)))
	requests := newList(vm, linkage.Requests, m.newRequest)
	m.set(moduleRequests, requests)
	m.set(moduleStars, newList(vm, linkage.Stars, func(n int) js.Val { return vm.Slot(requests, n) }))
	m.set(moduleState, vm.Captured(code))
	m.makeEntries(m.get(moduleState), linkage)
	return m
}

// expect notes, at build time, what some code may ask for as it runs.
func (l *loader) expect(referrer string, linkage *bytecode.Linkage) {
	if !l.building {
		return
	}
	for _, specifier := range linkage.DynamicImports {
		l.later = append(l.later, Request{specifier, referrer, false})
	}
	for _, specifier := range linkage.Requires {
		l.later = append(l.later, Request{specifier, referrer, true})
	}
}

func (m module) newRequest(r bytecode.Request) js.Val {
	vm := m.vm
	request := vm.NewRecord(js.Int(int64(r.At.Line)), js.Int(int64(r.At.Column)), vm.String(r.Specifier), js.Undefined, js.Undefined)
	for _, attribute := range r.Attributes {
		if attribute[0] != typeAttribute {
			vm.SetSlot(request, requestType, vm.NewRecord(vm.String(attribute[0])))
			break
		}
		vm.SetSlot(request, requestType, vm.String(attribute[1]))
	}
	return request
}

// makeEntries fills the frame and the table of exports with cells and foreigns.
func (m module) makeEntries(frame js.Val, linkage *bytecode.Linkage) {
	vm, requests, exports := m.vm, m.get(moduleRequests), m.get(moduleExports)
	newForeign := func(f bytecode.Foreign) js.Val {
		name := js.Null
		if !f.Namespace {
			name = vm.String(f.Name)
		}
		return vm.NewRecord(js.Int(int64(f.At.Line)), js.Int(int64(f.At.Column)), vm.Slot(requests, f.Request), name)
	}
	mark := vm.Mark()
	for n, f := range linkage.Imports {
		vm.SetSlot(frame, 1+n, newForeign(f))
		vm.Step(mark)
	}
	for n, variable := range linkage.Variables {
		first := js.Undefined
		if variable.StartsUninitialized {
			first = js.Empty
		}
		vm.SetSlot(frame, 1+len(linkage.Imports)+n, newCell(vm, first))
		vm.Step(mark)
	}
	for _, export := range linkage.Exports {
		if export.Slot != 0 {
			vm.TableSet(exports, vm.String(export.Name), vm.Slot(frame, export.Slot))
		} else {
			vm.TableSet(exports, vm.String(export.Name), newForeign(export.From))
		}
		vm.Step(mark)
	}
}

// blame calls f, and gives an error that it throws the position of one of m's requests or foreigns,
// unless that is a fault with a position of its own.
func (m module) blame(entry js.Val, f func()) {
	vm := m.vm
	thrown, threw := vm.Try(f)
	if !threw {
		return
	}
	if _, placed := vm.LastSyntaxFault(thrown); placed || vm.ClassOf(thrown) != js.ClassError || vm.IsOutOfMemory(thrown) {
		vm.Throw(thrown)
	}
	place := vm.PlaceInScript(m.get(moduleScript), int(vm.Slot(entry, atLine).Float()), int(vm.Slot(entry, atColumn).Float()))
	vm.ThrowAt(thrown, js.SyntaxFault{Place: place})
}

const (
	typeAttribute    = "type"
	unknownAttribute = "The import attribute '%s' is not supported"
)

// checkType throws unless the type attribute of an import, which may be undefined, suits m.
func (m module) checkType(attribute js.Val) {
	switch vm, isJSON := m.vm, m.format() == JSON; {
	case attribute == js.Undefined && isJSON:
		vm.ThrowTypeError("'%s' is JSON, and so must be imported with { type: 'json' }", m.name())
	case attribute == js.Undefined:
	case string(vm.Bytes(attribute)) != "json":
		vm.ThrowTypeError("Modules of the type %s are not supported", attribute)
	case !isJSON:
		vm.ThrowTypeError("'%s' is imported with { type: 'json' }, but is not JSON", m.name())
	}
}

// visitedBytes is the scratch for each module or export that a walk has met.
const visitedBytes = 64

// loadGraph is LoadRequestedModules. It returns all that root leads to and is not linked,
// and whether each of their requests has its module.
func (l *loader) loadGraph(root module) (graph []module, whole bool) {
	vm, seen := l.vm, map[js.Val]bool{}
	visit := func(m module) {
		if m.status() == unlinked && !seen[m.record] {
			vm.Afford(visitedBytes * int64(len(graph)))
			graph, seen[m.record] = append(graph, m), true
		}
	}
	visit(root)
	whole = true
	for n, mark := 0, vm.Mark(); n < len(graph); n++ {
		m := graph[n]
		for request := range m.each(moduleRequests) {
			if vm.Slot(request, requestModule) == js.Undefined {
				m.blame(request, func() { l.loadRequest(m, request) })
			}
			if target := m.target(request); target.record != js.Undefined {
				visit(target)
			} else {
				whole = false
			}
		}
		if m.format() == CommonJS {
			l.gatherNames(m, m, map[js.Val]bool{})
		}
		vm.Step(mark)
	}
	return graph, whole
}

func (l *loader) loadRequest(m module, request js.Val) {
	vm := l.vm
	attribute := vm.Slot(request, requestType)
	if attribute != js.Undefined && !attribute.IsString() {
		vm.ThrowError(js.SyntaxErrorPrototype, unknownAttribute, vm.ToKey(vm.Slot(attribute, 0)))
	}
	if target, ok := l.load(l.resolve(Request{Specifier: vm.GoString(vm.Slot(request, requestSpecifier)), Referrer: m.name()})); ok {
		target.checkType(attribute)
		vm.SetSlot(request, requestModule, target.record)
	}
}
