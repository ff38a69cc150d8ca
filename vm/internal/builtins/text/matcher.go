package text

import (
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/regexp"
)

// A matcher runs one program on one subject, any number of times. It is meant for Go's stack.
type matcher struct {
	vm               *js.VM
	program, subject js.Val
	flags            regexp.Flags
	groups           int
	// The scratch is small until a match outgrows it, and from then on is the raw
	// block in large, which counts against the budget.
	large js.Local
	// The spans of the last match are at the start of small, or in many if they do not fit.
	many  []uint32
	small [192]uint32
}

// open readies m for the program that rx has now. Call it before the mark of a loop.
func (m *matcher) open(vm *js.VM, rx, subject js.Val) {
	m.openProgram(vm, vm.Slot(rx, programSlot), subject)
}

func (m *matcher) openProgram(vm *js.VM, program, subject js.Val) {
	if vm.Size(subject) >= math.MaxInt32 {
		vm.ThrowRangeError("The string is too long for a regular expression")
	}
	m.vm, m.program, m.subject, m.large = vm, program, subject, vm.NewLocal(js.Undefined)
	code := m.code()
	m.flags, m.groups = code.Flags(), code.Groups()
}

func (m *matcher) code() regexp.Program { return m.vm.Raw(m.program) }

// find looks for a match from a position, or only at it if the flags are sticky.
func (m *matcher) find(from int) bool {
	vm := m.vm
	for {
		scratch, large := m.small[:], m.large.Get()
		if large != js.Undefined {
			scratch = region.Cast[uint32](vm.Raw(large))
		}
		var status regexp.Status
		if m.flags&regexp.Sticky != 0 {
			status, from = m.code().MatchAt(vm.Bytes(m.subject), from, scratch, vm.Interrupted)
		} else {
			status, from = m.code().Search(vm.Bytes(m.subject), from, scratch, vm.Interrupted)
		}
		switch status {
		case regexp.NoMatch:
			return false
		case regexp.Matched:
			if large != js.Undefined {
				m.saveSpans(scratch[:2*m.groups])
			}
			return true
		case regexp.NeedScratch:
			m.grow(2 * int64(max(len(scratch), m.code().MinScratch())))
		case regexp.Interrupted:
		}
		vm.Poll()
	}
}

// findAndRemember is find for a match that RegExp.$1 is to describe.
func (m *matcher) findAndRemember(from int) bool {
	if !m.find(from) {
		return false
	}
	m.remember(m.match().start)
	return true
}

func (m *matcher) grow(words int64) {
	m.large.Set(js.Undefined) // The old block may make room for the new.
	mark := m.vm.Mark()
	m.large.Set(m.vm.NewRaw(4 * words))
	m.vm.Release(mark)
}

// saveSpans takes the spans out of the memory, where they would move.
func (m *matcher) saveSpans(spans []uint32) {
	if len(spans) > len(m.small) && m.many == nil {
		m.many = make([]uint32, len(spans)) // under half of a block that fits the budget
	}
	copy(m.spans(), spans)
}

func (m *matcher) spans() []uint32 {
	if m.many != nil {
		return m.many
	}
	return m.small[:2*m.groups]
}

// match returns the last match, without its named groups.
func (m *matcher) match() match {
	spans := m.spans()
	return match{start: int(spans[0]), end: int(spans[1]), spans: spans}
}

// after returns the position one character on, which is past the end from the end.
func (m *matcher) after(position int) (next int) {
	switch text := m.vm.Bytes(m.subject); {
	case position >= len(text):
		next = position + 1
	case m.flags&regexp.ByCodePoint != 0:
		_, next = chars.PointAfter(text, position)
	default:
		_, next = chars.UnitAfter(text, position)
	}
	return next
}

// findNext looks for the match that follows the last.
func (m *matcher) findNext() bool {
	last := m.match()
	if last.start == last.end {
		return m.find(m.after(last.end))
	}
	return m.find(last.end)
}

func getLastIndex(vm *js.VM, rx js.Val) js.Val {
	if vm.IsShapedLike(rx, regExpTemplate) {
		return vm.Slot(rx, lastIndexSlot)
	}
	return vm.Get(rx, vm.Key(nameLastIndex))
}

func setLastIndex(vm *js.VM, rx, index js.Val) {
	if vm.IsShapedLike(rx, regExpTemplate) {
		vm.SetSlot(rx, lastIndexSlot, index)
	} else {
		vm.Set(rx, vm.Key(nameLastIndex), index)
	}
}

// exec opens m, and is RegExpBuiltinExec but for making the result.
func (m *matcher) exec(vm *js.VM, rx, s js.Val) bool {
	index := vm.ToLength(getLastIndex(vm, rx))
	if m.open(vm, rx, s); m.flags&(regexp.Global|regexp.Sticky) == 0 {
		return m.findAndRemember(0)
	}
	if index > int64(vm.Length(s)) || !m.findAndRemember(vm.Position(s, int(index))) {
		setLastIndex(vm, rx, js.Int32(0))
		return false
	}
	setLastIndex(vm, rx, js.Int(vm.IndexAt(s, m.match().end)))
	return true
}

// captures returns an array of the groups of the last match.
func (m *matcher) captures() js.Val { return m.capturesIn(m.vm.NewArray()) }

func (m *matcher) capturesIn(captures js.Val) js.Val {
	vm, last := m.vm, m.match()
	vm.Reserve(captures, int64(m.groups))
	mark := vm.Mark()
	for group := range m.groups {
		vm.SetItem(captures, int64(group), last.capture(vm, m.subject, group))
		vm.Step(mark)
	}
	return captures
}

// result returns the last match as exec does.
func (m *matcher) result() js.Val {
	vm := m.vm
	result := m.capturesIn(vm.Clone(vm.Const(matchTemplate)))
	vm.SetSlot(result, indexSlot, js.Int(vm.IndexAt(m.subject, m.match().start)))
	vm.SetSlot(result, inputSlot, m.subject)
	vm.SetSlot(result, groupsSlot, m.byName(result))
	if m.flags&regexp.HasIndices != 0 {
		vm.DefineData(result, vm.Key(nameIndices), m.indices(), js.Plain)
	}
	return result
}

// byName returns an object that has the item of each named group, or undefined if there is none.
func (m *matcher) byName(items js.Val) js.Val {
	if !m.code().HasNames() {
		return js.Undefined
	}
	vm := m.vm
	named := vm.NewInstance(js.ClassObject, js.Null, 0)
	for group, mark := 1, vm.Mark(); group < m.groups; group++ {
		if name := m.code().Name(group); len(name) > 0 {
			text := vm.NewText()
			text.AddBytes(name)
			// Of several groups with one name, the first gives its place and the one that matched its value.
			if key, item := text.FinishKey(), vm.Item(items, int64(group)); item != js.Undefined || vm.Get(named, key) == js.Undefined {
				vm.DefineData(named, key, item, js.Plain)
			}
		}
		vm.Step(mark)
	}
	return named
}

// indices is MakeMatchIndicesIndexPairArray.
func (m *matcher) indices() js.Val {
	vm := m.vm
	indices := vm.NewArray()
	for spans, mark := m.spans(), vm.Mark(); len(spans) > 0; spans = spans[2:] {
		pair := js.Undefined
		if spans[0] != regexp.Unset {
			pair = vm.NewArray(js.Int(vm.IndexAt(m.subject, int(spans[0]))), js.Int(vm.IndexAt(m.subject, int(spans[1]))))
		}
		vm.Push(indices, pair)
		vm.Step(mark)
	}
	vm.DefineData(indices, vm.Key(nameGroups), m.byName(indices), js.Plain)
	return indices
}

func exec(vm *js.VM, c js.Call) js.Val {
	return execBuiltin(vm, vm.This(c, js.ClassRegExp), vm.ToString(c.Arg(0)))
}

func execBuiltin(vm *js.VM, rx, s js.Val) js.Val {
	var m matcher
	if !m.exec(vm, rx, s) {
		return js.Null
	}
	return m.result()
}

// customExec calls the exec method of rx, unless it is for the built-in one to run.
func customExec(vm *js.VM, rx, s js.Val) (result js.Val, called bool) {
	method := vm.Get(rx, vm.Key(nameExec))
	if vm.ClassOf(rx) == js.ClassRegExp && (method == vm.Const(builtinExec) || !vm.IsCallable(method)) {
		return js.Null, false
	}
	if result = vm.Call(method, rx, s); result != js.Null && !result.IsObject() {
		vm.ThrowTypeError("exec must return an object or null, not %s", result)
	}
	return result, true
}

// execAny is RegExpExec.
func execAny(vm *js.VM, rx, s js.Val) js.Val {
	if result, called := customExec(vm, rx, s); called {
		return result
	}
	return execBuiltin(vm, rx, s)
}

func test(vm *js.VM, c js.Call) js.Val {
	rx, s := vm.RequireObject(c.This), vm.ToString(c.Arg(0))
	if result, called := customExec(vm, rx, s); called {
		return js.Bool(result != js.Null)
	}
	var m matcher
	return js.Bool(m.exec(vm, rx, s))
}
