package js

// The internal slots of a CallSite, which is what Error.prepareStackTrace is given for a line of a stack.
const (
	siteText = iota
	siteFunction
	siteMethod
	siteReceiver
	siteFile
	siteLine
	siteColumn
	siteElement
	siteIsToplevel
	siteIsConstructor
	siteIsAsync
	siteIsEval
	siteIsPromiseAll
	siteIsNative
	// siteNothing is undefined. A site gives away no function and no this, as in V8 for strict code.
	siteNothing
	siteSlots
)

var callSitePrototype = Intrinsic("CallSite.prototype")

func defineCallSite(b *Builder) {
	prototype := b.Object("CallSite.prototype")
	for _, method := range [...]struct {
		name string
		slot int
	}{
		{"getColumnNumber", siteColumn}, {"getEvalOrigin", siteNothing}, {"getFileName", siteFile},
		{"getFunction", siteNothing}, {"getFunctionName", siteFunction}, {"getLineNumber", siteLine},
		{"getMethodName", siteMethod}, {"getPromiseIndex", siteElement}, {"getScriptNameOrSourceURL", siteFile},
		{"getThis", siteNothing}, {"getTypeName", siteReceiver}, {"isAsync", siteIsAsync},
		{"isConstructor", siteIsConstructor}, {"isEval", siteIsEval}, {"isNative", siteIsNative},
		{"isPromiseAll", siteIsPromiseAll}, {"isToplevel", siteIsToplevel}, {"toString", siteText},
	} {
		slot := method.slot
		prototype.Method(method.name, 0, func(vm *VM, c Call) Val { return vm.Slot(vm.This(c, ClassCallSite), slot) })
	}
}

func (vm *VM) newCallSite(s *callSite) Val {
	text := func(s string) Val {
		if s == "" {
			return Null
		}
		return vm.String(s)
	}
	number := func(n int64, known bool) Val {
		if !known {
			return Null
		}
		return Int(n)
	}
	slots := [siteSlots]Val{
		siteText: text(string(s.append(nil))), siteFunction: text(s.Function), siteMethod: Null,
		siteReceiver: text(s.receiver), siteFile: text(s.File),
		siteLine: number(int64(s.Line), s.Line > 0), siteColumn: number(int64(s.Column), s.Line > 0),
		siteElement:    number(s.element-1, s.element > 0),
		siteIsToplevel: Bool(s.receiver == "" && !s.constructor && s.element == 0), siteIsConstructor: Bool(s.constructor),
		siteIsAsync: Bool(s.async), siteIsEval: Bool(s.File == evalFile),
		siteIsPromiseAll: Bool(s.element > 0 && s.Function == "all"), siteIsNative: False,
	}
	if s.receiver != "" {
		slots[siteMethod] = slots[siteFunction]
	}
	site := vm.NewInstance(ClassCallSite, vm.Const(callSitePrototype), siteSlots)
	for n, v := range slots {
		vm.SetSlot(site, n, v)
	}
	return site
}
