package suite

import (
	"io/fs"
	"path"

	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/builtins/modules"
	"github.com/headroom/headroom/vm/internal/js"
)

// A testHost has the harness's functions, and loads the files beside a test as modules.
type testHost struct {
	host.Natives
	suite fs.FS
}

func (testHost) Resolve(_ *js.VM, r modules.Request) (string, bool) {
	return path.Join(path.Dir(r.Referrer), r.Specifier), true
}

func (h testHost) Load(vm *js.VM, name string) modules.Source {
	text, err := fs.ReadFile(h.suite, "test/"+name)
	if err != nil {
		vm.ThrowTypeError("%v", err)
	}
	if path.Ext(name) == ".json" {
		return modules.Source{Format: modules.JSON, Text: string(text)}
	}
	return modules.Source{Text: string(text)}
}

// runScript runs a script and then the jobs, and keeps phase up to date.
func runScript(vm *js.VM, file, source string, phase *string) {
	script := vm.Compile(file, source)
	*phase = "runtime"
	vm.Call(script, vm.Global())
	runJobs(vm)
}

// runModule is runScript for a module.
func runModule(vm *js.VM, file, source string, phase *string) {
	m := modules.Compile(vm, file, source)
	*phase = "resolution"
	modules.Link(vm, m)
	*phase = "runtime"
	_, done := modules.Run(vm, m)
	if runJobs(vm); done == js.Undefined {
		return
	}
	if status, reason := control.State(vm, done); status == control.Rejected {
		vm.Throw(reason)
	} else if status == control.Pending {
		vm.ThrowError(js.ErrorPrototype, "the module is still waiting")
	}
}

func runJobs(vm *js.VM) {
	for vm.RunJob() {
		vm.Poll()
	}
}
