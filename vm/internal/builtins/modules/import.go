package modules

import (
	"net/url"
	"path"
	"strings"

	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/js"
)

var (
	importJob, importedJob = js.Intrinsic("importJob"), js.Intrinsic("importedJob")
	metaResolve            = js.Intrinsic("importMetaResolve")

	nameWith, nameURL, nameResolve = js.Name("with"), js.Name("url"), js.Name("resolve")
	nameDirname, nameFilename      = js.Name("dirname"), js.Name("filename")
)

func defineImport(b *js.Builder) {
	b.Function("dynamicImport", "", 0, importCall)
	b.Function("importJob", "", 0, continueImport)
	b.Function("importedJob", "", 0, func(vm *js.VM, c js.Call) js.Val {
		if status, reason := control.State(vm, c.Args[0]); status == control.Rejected {
			control.Reject(vm, c.Args[1], reason)
		} else {
			control.Resolve(vm, c.Args[1], c.Args[2])
		}
		return js.Undefined
	})
	b.Function("newImportMeta", "", 0, newImportMeta)
	b.Function("importMetaResolve", "resolve", 1, func(vm *js.VM, c js.Call) js.Val {
		l := loader{vm: vm}
		return vm.String(urlOf(l.resolveOnce(Request{Specifier: vm.GoString(vm.ToString(c.Arg(0))), Referrer: referrerOf(vm, c)})))
	})
}

// referrerOf returns the name that a native has captured.
func referrerOf(vm *js.VM, c js.Call) string { return vm.GoString(vm.Slot(vm.Captured(c.Callee), 0)) }

func orReject(vm *js.VM, promise js.Val, f func()) {
	if thrown, threw := vm.Try(f); threw {
		control.Reject(vm, promise, thrown)
	}
}

// importCall is EvaluateImportCall. The module is loaded in a job, so that no other is being evaluated.
func importCall(vm *js.VM, c js.Call) js.Val {
	promise := control.NewPromise(vm)
	orReject(vm, promise, func() {
		specifier := vm.ToString(c.Args[0])
		vm.Enqueue(vm.Const(importJob), promise, specifier, typeIn(vm, c.Args[1]), c.Args[2])
	})
	return promise
}

// typeIn returns the type attribute in the options of import(), or undefined.
func typeIn(vm *js.VM, options js.Val) js.Val {
	if options == js.Undefined {
		return js.Undefined
	}
	attributes := vm.Get(vm.RequireObject(options), vm.Key(nameWith))
	if attributes == js.Undefined {
		return js.Undefined
	}
	kind, unknown := js.Undefined, js.Undefined
	for _, k := range vm.EnumerableKeys(vm.RequireObject(attributes)) {
		switch v, key := vm.Get(attributes, k), vm.KeyValue(k); {
		case !v.IsString():
			vm.ThrowTypeError("The import attribute '%s' is not a string", k)
		case string(vm.Bytes(key)) == typeAttribute:
			kind = v
		default:
			unknown = key
		}
		vm.Poll()
	}
	if unknown != js.Undefined {
		vm.ThrowTypeError(unknownAttribute, vm.ToKey(unknown))
	}
	return kind
}

// continueImport is ContinueDynamicImport.
func continueImport(vm *js.VM, c js.Call) js.Val {
	promise := c.Args[0]
	orReject(vm, promise, func() {
		m := request(vm, Request{Specifier: vm.GoString(c.Args[1]), Referrer: vm.GoString(c.Args[3])})
		m.checkType(c.Args[2])
		namespace, done := Run(vm, m.record)
		if done == js.Undefined {
			done = control.NewPromise(vm)
			control.Resolve(vm, done, js.Undefined)
		}
		control.Subscribe(vm, done, importedJob, promise, namespace)
	})
	return js.Undefined
}

// hasScheme reports whether a name is like node:fs or https://host/file, and so is no path.
func hasScheme(name string) bool {
	colon := strings.IndexByte(name, ':')
	return colon > 0 && !strings.Contains(name[:colon], "/")
}

// pathOf returns the name of a module as scripts see it: the loader's root is theirs.
func pathOf(name string) string {
	if hasScheme(name) {
		return name
	}
	return path.Join("/", name)
}

func urlOf(name string) string {
	if hasScheme(name) {
		return name
	}
	return (&url.URL{Scheme: "file", Path: pathOf(name)}).String()
}

// newImportMeta is HostGetImportMetaProperties.
func newImportMeta(vm *js.VM, c js.Call) js.Val {
	name, meta := vm.GoString(c.Args[0]), vm.NewInstance(js.ClassObject, js.Null, 0)
	if !hasScheme(name) {
		vm.DefineData(meta, vm.Key(nameDirname), vm.String(path.Dir(pathOf(name))), js.Plain)
		vm.DefineData(meta, vm.Key(nameFilename), vm.String(pathOf(name)), js.Plain)
	}
	vm.DefineData(meta, vm.Key(nameResolve), vm.NewClosure(metaResolve, c.Args[0]), js.Plain)
	vm.DefineData(meta, vm.Key(nameURL), vm.String(urlOf(name)), js.Plain)
	return meta
}
