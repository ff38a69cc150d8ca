package js

import (
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/compile"
)

var (
	// dynamicImport is called with a specifier, options and the name of the importer, and returns a promise.
	dynamicImport = Intrinsic("dynamicImport")
	// newImportMeta is called with the name of a module.
	newImportMeta = Intrinsic("newImportMeta")
)

// CompileSource returns a script or a module as a function, with what it says of other modules.
// The function of an ES module has an empty frame, which [VM.Captured] gives, for the linker to fill.
func (vm *VM) CompileSource(file, source string, goal bytecode.Goal) (Val, *bytecode.Linkage) {
	f, err := compile.Source(source, goal, vm.compileOptions())
	frame := Undefined
	if err == nil && f.Linkage.Goal == bytecode.GoalModule {
		frame = vm.NewRecordOfLen(1 + len(f.Linkage.Imports) + len(f.Linkage.Variables))
	}
	return vm.loadScript(file, source, f, err, frame), f.Linkage
}

// Awaits reports whether a function of bytecode is async.
func (vm *VM) Awaits(f Val) bool { return vm.codeOf(f).header.Flags&bytecode.Async != 0 }

// activeFile is GetActiveScriptOrModule. Code that a script has made counts as its caller's.
func (vm *VM) activeFile() Val {
	for n := len(vm.frames) - 1; n >= 0; n-- {
		file := vm.Slot(vm.ScriptOf(vm.stack[vm.frames[n].base]), ScriptFile)
		if string(vm.Bytes(file)) != evalFile {
			return file
		}
	}
	return EmptyString
}

// importMeta returns the import.meta of the running code, which is made on its first use.
func (vm *VM) importMeta() Val {
	script := vm.ScriptOf(vm.stack[vm.frame().base])
	if vm.RecordLen(script) < LongScriptSlots {
		vm.ThrowTypeError("The bytecode is damaged: import.meta is outside a module")
	}
	if vm.Slot(script, scriptMeta) == Undefined {
		vm.SetSlot(script, scriptMeta, vm.Call(vm.Const(newImportMeta), Undefined, vm.Slot(script, ScriptFile)))
	}
	return vm.Slot(script, scriptMeta)
}

// ThrowAt throws an error for a fault at a place in some source that is not running.
func (vm *VM) ThrowAt(e Val, fault SyntaxFault) {
	if vm.fault = fault; fault.File != evalFile {
		vm.DefineData(e, vm.Key(nameStack), vm.String(vm.ErrorHeading(e)+"\n    at "+fault.String()), Hidden)
	}
	vm.scope[faultSlot] = e
	vm.Throw(e)
}
