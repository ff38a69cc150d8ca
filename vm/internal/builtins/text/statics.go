package text

import (
	"strconv"

	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/regexp"
)

// RegExp.$1 and its relatives describe the last match. Few scripts read them, so a
// match leaves only what is needed to make it again.
var (
	lastProgram = js.NewRoot("the last match's pattern")
	lastSubject = js.NewExpendableRoot("the last match's subject")
	// lastStart is a position, or lastOfAll.
	lastStart = js.NewRoot("the last match's start")
	// assignedInput is undefined unless RegExp.input has been set since.
	assignedInput = js.NewRoot("RegExp.input")
)

// lastOfAll stands for the last match of a global search from the start. The
// specification has that made before a function is called to replace the first.
const lastOfAll = -1

// remember is UpdateLegacyRegExpStaticProperties.
func (m *matcher) remember(start int) {
	m.vm.SetRoot(lastStart, js.Int(start)) // Only this can throw.
	m.vm.SetRoot(lastProgram, m.program)
	m.vm.SetRoot(lastSubject, m.subject)
	m.vm.SetRoot(assignedInput, js.Undefined)
}

// recall makes the last match again, and reports whether there has been one.
func (m *matcher) recall(vm *js.VM) bool {
	if vm.Root(lastProgram) == js.Undefined {
		return false
	}
	m.openProgram(vm, vm.Root(lastProgram), rememberedSubject(vm))
	start := int(vm.Root(lastStart).Int64())
	if start == lastOfAll {
		for found := m.find(0); found; found = m.findNext() {
			start = m.match().start
			vm.Poll()
		}
		vm.SetRoot(lastStart, js.Int(start))
	}
	m.flags |= regexp.Sticky
	return m.find(start)
}

func rememberedSubject(vm *js.VM) js.Val {
	s := vm.Root(lastSubject)
	if s == js.Null { // It made room for something else.
		vm.ThrowOutOfMemory()
	}
	return stringOrEmpty(vm, s)
}

func defineStatics(constructor *js.Def) {
	define := func(getter, setter js.Native, names ...string) {
		for _, name := range names {
			constructor.Accessor(name, getter, setter)
		}
	}
	group := func(number func(groups int) int) js.Native {
		return staticGetter(func(m *matcher) (from, to int) {
			if n := number(m.groups); n < m.groups && m.spans()[2*n] != regexp.Unset {
				return int(m.spans()[2*n]), int(m.spans()[2*n+1])
			}
			return 0, 0
		})
	}
	define(getInput, setInput, "input", "$_")
	define(group(func(int) int { return 0 }), nil, "lastMatch", "$&")
	define(group(func(groups int) int { return max(groups-1, 1) }), nil, "lastParen", "$+")
	define(staticGetter(func(m *matcher) (from, to int) { return 0, m.match().start }), nil, "leftContext", "$`")
	define(staticGetter(func(m *matcher) (from, to int) { return m.match().end, m.vm.Size(m.subject) }), nil, "rightContext", "$'")
	for n := 1; n <= 9; n++ {
		define(group(func(int) int { return n }), nil, "$"+strconv.Itoa(n))
	}
}

func requireRegExpConstructor(vm *js.VM, c js.Call) {
	if c.This != vm.Const(regExpConstructor) {
		vm.ThrowTypeError("The last match is known only to RegExp itself, not to %s", c.This)
	}
}

// staticGetter returns a getter of some part of the last subject. It is GetLegacyRegExpStaticProperty.
func staticGetter(part func(*matcher) (from, to int)) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		requireRegExpConstructor(vm, c)
		var m matcher
		if !m.recall(vm) {
			return js.EmptyString
		}
		from, to := part(&m)
		return vm.Slice(m.subject, from, to)
	}
}

func getInput(vm *js.VM, c js.Call) js.Val {
	requireRegExpConstructor(vm, c)
	if input := vm.Root(assignedInput); input != js.Undefined {
		return input
	}
	return rememberedSubject(vm)
}

func setInput(vm *js.VM, c js.Call) js.Val {
	requireRegExpConstructor(vm, c)
	vm.SetRoot(assignedInput, vm.ToString(c.Arg(0)))
	return js.Undefined
}
