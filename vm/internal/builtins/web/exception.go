package web

import "github.com/headroom/headroom/vm/internal/js"

var exceptionPrototype = js.Intrinsic("DOMException.prototype")

// The slots of a DOMException.
const (
	exceptionName = iota
	exceptionMessage
	exceptionSlots
)

// legacyCodes has the constant and the name, if any, of each code from 1.
var legacyCodes = [...]struct{ constant, name string }{
	{"INDEX_SIZE_ERR", "IndexSizeError"},
	{"DOMSTRING_SIZE_ERR", ""},
	{"HIERARCHY_REQUEST_ERR", "HierarchyRequestError"},
	{"WRONG_DOCUMENT_ERR", "WrongDocumentError"},
	{"INVALID_CHARACTER_ERR", "InvalidCharacterError"},
	{"NO_DATA_ALLOWED_ERR", ""},
	{"NO_MODIFICATION_ALLOWED_ERR", "NoModificationAllowedError"},
	{"NOT_FOUND_ERR", "NotFoundError"},
	{"NOT_SUPPORTED_ERR", "NotSupportedError"},
	{"INUSE_ATTRIBUTE_ERR", "InUseAttributeError"},
	{"INVALID_STATE_ERR", "InvalidStateError"},
	{"SYNTAX_ERR", "SyntaxError"},
	{"INVALID_MODIFICATION_ERR", "InvalidModificationError"},
	{"NAMESPACE_ERR", "NamespaceError"},
	{"INVALID_ACCESS_ERR", "InvalidAccessError"},
	{"VALIDATION_ERR", ""},
	{"TYPE_MISMATCH_ERR", "TypeMismatchError"},
	{"SECURITY_ERR", "SecurityError"},
	{"NETWORK_ERR", "NetworkError"},
	{"ABORT_ERR", "AbortError"},
	{"URL_MISMATCH_ERR", "URLMismatchError"},
	{"QUOTA_EXCEEDED_ERR", "QuotaExceededError"},
	{"TIMEOUT_ERR", "TimeoutError"},
	{"INVALID_NODE_TYPE_ERR", "InvalidNodeTypeError"},
	{"DATA_CLONE_ERR", "DataCloneError"},
}

func defineException(b *js.Builder) {
	static, prototype := defineInterface(b, "DOMException", 0, constructException)
	prototype.Inherit("Error.prototype")
	// With shortcuts, these two can be read where no code may run, as for a stack.
	for slot, name := range [...]string{exceptionName: "name", exceptionMessage: "message"} {
		prototype.attribute(name, slotGetter(js.ClassDOMException, slot), nil).Shortcut(js.SlotShortcut(js.ClassDOMException, slot))
	}
	prototype.attribute("code", exceptionCode, nil)
	for n, code := range legacyCodes {
		static.constant(code.constant, n+1)
		prototype.constant(code.constant, n+1)
	}
}

func constructException(vm *js.VM, c js.Call) js.Val {
	vm.RequireNew(c)
	message, name := js.EmptyString, vm.String("Error")
	if c.Arg(0) != js.Undefined {
		message = vm.ToString(c.Arg(0))
	}
	if c.Arg(1) != js.Undefined {
		name = vm.ToString(c.Arg(1))
	}
	return makeException(vm, c.NewTarget, name, message)
}

func makeException(vm *js.VM, newTarget, name, message js.Val) js.Val {
	e := vm.NewInstance(js.ClassDOMException, vm.PrototypeFor(newTarget, exceptionPrototype), exceptionSlots)
	vm.SetSlot(e, exceptionName, name)
	vm.SetSlot(e, exceptionMessage, message)
	vm.CaptureStackBelow(e, newTarget)
	return e
}

func newException(vm *js.VM, name, message string) js.Val {
	return makeException(vm, js.Undefined, vm.String(name), vm.String(message))
}

func throwException(vm *js.VM, name, message string) { vm.Throw(newException(vm, name, message)) }

func exceptionCode(vm *js.VM, c js.Call) js.Val {
	name := vm.Bytes(vm.Slot(vm.This(c, js.ClassDOMException), exceptionName))
	for n, code := range legacyCodes {
		if code.name != "" && code.name == string(name) {
			return js.Int(n + 1)
		}
	}
	return js.Int(0)
}

var nameCode = js.Name("code")

// throwCoded throws an error of the language with the code that node gives it, for which packages test.
func throwCoded(vm *js.VM, prototype js.Const, code, message string) {
	vm.Throw(newCoded(vm, prototype, code, message))
}

func newCoded(vm *js.VM, prototype js.Const, code, message string) js.Val {
	e := vm.NewError(prototype, message)
	vm.DefineData(e, vm.Key(nameCode), vm.String(code), js.Plain)
	return e
}
