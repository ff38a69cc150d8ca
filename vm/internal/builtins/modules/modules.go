// Package modules loads, links and evaluates modules: ES modules, CommonJS, JSON and the host's values.
//
// A module is a record in the memory, found by the name that the host has resolved it to. Each
// variable that it exports is in a cell (see [bytecode.Linkage]), which exists as soon as the module
// is loaded. To link is to put those cells in the frames of their importers, so that it needs no
// order, and can be done again after a failure. Two exports are the same binding if they have the same cell.
package modules

import (
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/js"
)

// Define records the natives of modules, none of which is a global.
func Define(b *js.Builder) {
	defineNamespace(b)
	defineImport(b)
	defineEvaluation(b)
	defineRequire(b)
}

// Format says what a Source is.
type Format uint8

// The formats.
const (
	ESModule Format = iota
	CommonJS
	JSON
	Detect // CommonJS, unless it is right only as an ES module
	Values
)

// Goal returns the grammar of a format that is JavaScript.
func (f Format) Goal() bytecode.Goal {
	return [...]bytecode.Goal{ESModule: bytecode.GoalModule, CommonJS: bytecode.GoalCommonJS, Detect: bytecode.GoalDetect}[f]
}

// A Source is a module as the host gives it.
type Source struct {
	Format Format
	Text   string
	// Exports is for Values. It calls export for each of them. At build time it is nil, and
	// the module is left for the host of the VM that runs the image.
	Exports func(export func(name string, v js.Val))
}

// A Request is one import or require. The referrer is a module, a script, or empty for the host itself.
type Request struct {
	Specifier, Referrer string
	Require             bool
}

// NotFoundCode returns the code property of the error for a request that has no module, which packages look for.
func (r Request) NotFoundCode() string {
	if r.Require {
		return "MODULE_NOT_FOUND"
	}
	return "ERR_MODULE_NOT_FOUND"
}

// A Host finds modules. It is the Host of a VM that has any, and fails by throwing.
type Host interface {
	// Resolve returns the name of a module, or false if this host has no loader.
	Resolve(vm *js.VM, r Request) (name string, ok bool)
	Load(vm *js.VM, name string) Source
}

// The slots of a module.
const (
	moduleName = iota
	moduleFormat
	moduleStatus
	// moduleScript is the script of its code, if it has any.
	moduleScript
	// moduleCode is the function of an ES module until that is linked, and the function of a CommonJS one until that has run.
	moduleCode
	// moduleState is the suspended top level of an ES module, from when it is linked until it runs. Before that it
	// is the frame of its code, which is pruned as any closure's unless something else holds it.
	moduleState
	// moduleRequests is a record of requests, or undefined.
	moduleRequests
	// moduleExports is a table from names to cells, or to foreigns that are not yet resolved.
	moduleExports
	// moduleStars is a record of the requests whose exports it passes on, or undefined.
	moduleStars
	// moduleNamespace is a cell with its namespace, once that is needed.
	moduleNamespace
	// moduleRequired is the module object of a CommonJS module, and for any other what require returns.
	moduleRequired
	moduleAwaits

	// The rest are the fields of a Cyclic Module Record.

	moduleError
	moduleCycleRoot
	moduleAsyncOrder // undefined unless it is waiting or running asynchronously
	modulePending
	moduleParents // a table by number, or undefined
	modulePromise
	moduleSlots
)

type status int32

const (
	unlinked status = iota
	linked
	evaluating
	evaluatingAsync
	evaluated
	failed // evaluated, with an error
)

// A request and a foreign both begin with their position.
const (
	atLine = iota
	atColumn
	atEnd
)

// The slots of a request.
const (
	requestSpecifier = atEnd + iota
	requestType      // the attribute or undefined; or a record with the key of one that is not supported
	requestModule    // undefined until it is loaded
)

// The slots of a foreign, which stands where a cell will be.
const (
	foreignRequest = atEnd + iota
	foreignName    // null for the namespace
	foreignSlots
)

// A module is a handle of the record. It is kept alive by the registry, or by what imports it.
type module struct {
	vm     *js.VM
	record js.Val
}

func newModule(vm *js.VM, name string, format Format) module {
	m := module{vm, vm.NewRecordOfLen(moduleSlots)}
	m.set(moduleName, vm.String(name))
	m.set(moduleFormat, js.Int(int(format)))
	m.set(moduleExports, vm.NewTable())
	m.setStatus(unlinked)
	return m
}

func (m module) get(slot int) js.Val { return m.vm.Slot(m.record, slot) }

func (m module) set(slot int, v js.Val) { m.vm.SetSlot(m.record, slot, v) }

func (m module) name() string { return m.vm.GoString(m.get(moduleName)) }

func (m module) format() Format { return Format(m.get(moduleFormat).Int32()) }

func (m module) status() status { return status(m.get(moduleStatus).Int32()) }

func (m module) setStatus(s status) { m.set(moduleStatus, js.Int32(int32(s))) }

// target returns the module of a request that has been loaded.
func (m module) target(request js.Val) module { return module{m.vm, m.vm.Slot(request, requestModule)} }

// each yields the items of the record in a slot, each in a scope of its own.
func (m module) each(slot int) func(yield func(js.Val) bool) {
	return func(yield func(js.Val) bool) {
		list := m.get(slot)
		for n, mark := 0, m.vm.Mark(); list != js.Undefined && n < m.vm.RecordLen(list); n++ {
			if m.vm.Step(mark); !yield(m.vm.Slot(list, n)) {
				return
			}
		}
	}
}

// newList returns a record of what item makes of each element, or undefined for none.
func newList[T any](vm *js.VM, elements []T, item func(T) js.Val) js.Val {
	if len(elements) == 0 {
		return js.Undefined
	}
	list := vm.NewRecordOfLen(len(elements))
	mark := vm.Mark()
	for n, element := range elements {
		vm.SetSlot(list, n, item(element))
		vm.Step(mark)
	}
	return list
}

// entries yields the keys and values of a table, each in a scope of its own.
func entries(vm *js.VM, table js.Val) func(yield func(key, v js.Val) bool) {
	return func(yield func(key, v js.Val) bool) {
		for cursor, mark := int32(0), vm.Mark(); ; vm.Step(mark) {
			key, v, next, ok := vm.TableNext(table, cursor)
			if cursor = next; !ok || !yield(key, v) {
				return
			}
		}
	}
}

func newCell(vm *js.VM, v js.Val) js.Val { return vm.NewRecord(js.Undefined, v) }

func isForeign(vm *js.VM, entry js.Val) bool { return vm.RecordLen(entry) == foreignSlots }

func (m module) export(name js.Val, v js.Val) {
	m.vm.TableSet(m.get(moduleExports), name, newCell(m.vm, v))
}

// exported returns the value of one of m's own exports.
func (m module) exported(name js.Const) (js.Val, bool) {
	cell, found := m.vm.TableGet(m.get(moduleExports), m.vm.Const(name))
	if !found {
		return js.Undefined, false
	}
	return m.vm.Slot(cell, bytecode.CellValue), true
}

// The slots of the registry.
const (
	registryModules  = iota // a table by name
	registryResolved        // a table from the requests of import() and require to names
	registryAsyncCount
)

var registryRoot = js.NewRoot("modules")

func registry(vm *js.VM) js.Val {
	if vm.Root(registryRoot) == js.Undefined {
		vm.SetRoot(registryRoot, vm.NewRecord(vm.NewTable(), vm.NewTable(), js.Int(0)))
	}
	return vm.Root(registryRoot)
}

func find(vm *js.VM, name string) (module, bool) {
	record, found := vm.TableGet(vm.Slot(registry(vm), registryModules), vm.String(name))
	return module{vm, record}, found
}
