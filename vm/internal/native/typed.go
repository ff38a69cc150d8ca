package native

import (
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/nanbox"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// A *view* is a pair of sites that says where the elements of a typed array or a string are. Nothing is moved
// or freed while machine code runs, so it holds until the next visit to Go.
const viewVal, viewEpoch, viewData, viewLength = 0, 8, 16, 24

// elements has, for each that machine code reads and writes, the logarithm of its size and its kind of integer.
var elements = [textElement]struct {
	supported bool
	shift     uint8
	kind      Narrow
}{
	int8Element: {true, 0, Int8}, uint8Element: {true, 0, Uint8}, clampedElement: {true, 0, Uint8},
	int16Element: {true, 1, Int16}, uint16Element: {true, 1, Uint16}, int32Element: {true, 2, Int32}, uint32Element: {true, 2, Int32},
	float32Element: {supported: true, shift: 2}, float64Element: {supported: true, shift: 3},
}

func (k Element) isSupported() bool { return k < textElement && elements[k].supported }
func (k Element) isFloat() bool     { return k >= float32Element }

// ifOtherView jumps unless a view is of a Val, with a kind of element. It destroys t3.
func (e *emitter) ifOtherView(view Mem, v Operand, k Element, to Label) {
	e.X.Add(t3, epoch, Imm(k))
	e.X.If(t3, NotEqual, view.Plus(viewEpoch), to)
	e.X.If(v, NotEqual, view.Plus(viewVal), to)
}

// emitView makes the view whose address is in t2 that of the typed array in t0. It gives the Element in t3, or 0, and keeps the others.
func (e *emitter) emitView() {
	view, stale, none := At(t2, 0), e.Label(), e.Label()
	e.X.Xor(t3, epoch, view.Plus(viewEpoch))
	e.X.If(t3, AboveOrEqual, Imm(textElement), stale)
	e.X.If(t0, NotEqual, view.Plus(viewVal), stale)
	e.Return()

	e.Bind(stale)
	e.Push(c0, c1)
	head := e.headIn(c0, t0, models.TypeObject, none)
	e.ifVariant(head, none)
	e.class(t3, head, c1)
	e.W.Sub(t3, t3, Imm(e.FirstTyped))
	e.W.If(t3, AboveOrEqual, Imm(float64Element), none)
	e.W.Bump(t3, 1)
	e.Address(c0, e.block(c0, head))
	slots := At(c0, 0)
	e.ifType(slotOf(slots, e.ViewLength), NotEqual, models.TypeInt, c1, none)
	e.ifType(slotOf(slots, e.ViewOffset), NotEqual, models.TypeInt, c1, none)
	e.W.Move(c1, slotOf(slots, e.ViewBuffer))
	e.W.Move(c1, slotOf(e.block(c1, e.head(c1, c1, models.TypeObject, none)), e.BufferData))
	e.Address(c1, e.block(c1, e.head(c1, c1, models.TypeNativeBlock, none)))
	e.X.Move(view.Plus(viewData), c1)
	e.W.Shr(c1, slotOf(slots, e.ViewOffset), 4)
	e.X.Add(view.Plus(viewData), view.Plus(viewData), c1)
	e.W.Shr(c1, slotOf(slots, e.ViewLength), 4)
	e.W.Move(view.Plus(viewLength), c1)
	e.X.Move(view.Plus(viewVal), t0)
	e.X.Add(c1, t3, epoch)
	e.X.Move(view.Plus(viewEpoch), c1)
	e.leave(c0, c1)
	e.Bind(none)
	e.W.Move(t3, Imm(0))
	e.leave(c0, c1)
}

// typedAt returns an element of a view, for as long as t1 and t3 are left alone.
func (e *emitter) typedAt(view Mem, k Element, index Operand, otherwise Label) Mem {
	e.W.Move(t1, index)
	e.W.If(t1, AboveOrEqual, view.Plus(viewLength), otherwise)
	e.X.Move(t3, view.Plus(viewData))
	return At(t3, 0).Indexed(t1, elements[k].shift)
}

// readInt reads an element into d, with the high half clear.
func (e *emitter) readInt(d Reg, k Element, at Mem) {
	if elements[k].kind == Int32 {
		e.W.Move(d, at)
	} else {
		e.Load(elements[k].kind, d, at)
	}
}

// readFloat gives NaN its one form, which no other may take in a Val. It destroys t0.
func (e *emitter) readFloat(d Float, k Element, at Mem) {
	if e.LoadFloat(k == float32Element, d, at); k == float32Element {
		e.FloatUnary(FromSingle, d, d)
	}
	isNaN := e.Label()
	e.FloatIf(d, Equal, d, false, isNaN)
	e.Aside(isNaN)
	e.Constant(t0, uint64(nanbox.NaN-nanbox.DoubleBias))
	e.FloatFromBits(d, t0)
	e.Rejoin()
}

// writeFloat destroys f1.
func (e *emitter) writeFloat(k Element, at Mem, f Float) {
	if k == float32Element {
		e.FloatUnary(ToSingle, f1, f)
		f = f1
	}
	e.StoreFloat(k == float32Element, at, f)
}

// ownView makes a view that of a register, or jumps if that has other elements. It destroys t0, t2 and t3.
func (c *compiler) ownView(view Mem, v Operand, k Element, otherwise Label) {
	stale := c.Label()
	c.ifOtherView(view, v, k, stale)
	c.Aside(stale)
	c.Address(t2, view)
	c.callWith(viewRoutine, v)
	c.W.If(t3, NotEqual, Imm(k), otherwise)
	c.Rejoin()
}

func (c *compiler) getTyped(view Mem) {
	i, k := c.i, Element(c.hint.Detail)
	index := c.indexOf(i.C, 0)
	// Past the end there is undefined.
	c.speculateIf(c.hint.Out&Others == 0)
	c.ownView(view, c.val(i.B), k, c.failure())
	at := c.typedAt(view, k, index, c.failure())
	if k.isFloat() {
		d := c.claimFloat()
		c.readFloat(d, k, at)
		c.setFloat(i.A, d)
		return
	}
	d := c.claim()
	if c.readInt(d, k, at); k == uint32Element && !c.hint.Out.within(ints) {
		c.setWide(i.A, d, 32)
		return
	} else if k == uint32Element {
		c.W.If(d, Less, Imm(0), c.failure())
	}
	c.setInt(i.A, d)
}

func (c *compiler) setTyped(view Mem, other Label) {
	i, k := c.i, Element(c.hint.Detail)
	index := c.indexOf(i.B, 0)
	// From here on the operand is the value.
	c.hint.In = c.hint.Out
	c.speculateIf(c.hint.In.within(^Others))
	if k.isFloat() {
		f := c.floatOf(c.input(i.C))
		c.ownView(view, slot(i.A), k, other)
		c.writeFloat(k, c.typedAt(view, k, index, other), f)
		return
	}
	var n Operand
	if k == clampedElement {
		c.speculateIf(c.hint.In.within(ints))
		n = c.intOf(c.input(i.C))
		c.W.If(n, Above, Imm(0xff), other)
	} else {
		n = c.truncatedOf(c.input(i.C))
	}
	c.ownView(view, slot(i.A), k, other)
	at := c.typedAt(view, k, index, other)
	c.W.Move(t0, n)
	c.Store(elements[k].kind, at, t0)
}

// eachElement makes the view in t2 that of t0, and goes to the code that emit makes for its kind of element.
func (e *emitter) eachElement(otherwise Label, emit func(Element)) {
	e.Push(Caller)
	e.call(viewRoutine)
	e.Pop(Caller)
	for k := range textElement {
		if next := e.Label(); k.isSupported() {
			e.W.If(t3, NotEqual, Imm(k), next)
			emit(k)
			e.Bind(next)
		}
	}
	e.Jump(otherwise)
}

// readAnyTyped ends elementRoutine for what may be a typed array.
func (e *emitter) readAnyTyped(fail Label) {
	e.eachElement(fail, func(k Element) {
		switch at := e.typedAt(At(t2, 0), k, t1, fail); {
		case k.isFloat():
			e.readFloat(f0, k, at)
			e.Jump(e.routine(numberRoutine))
		case k == uint32Element:
			e.readInt(t0, k, at)
			e.X.ToFloat(f0, t0)
			e.Jump(e.routine(numberRoutine))
		default:
			e.readInt(t0, k, at)
			e.boxInt(t0, t0)
			e.Return()
		}
	})
}

// writeAnyTyped ends setElementRoutine for what may be a typed array. The index is in c2.
func (e *emitter) writeAnyTyped(fail, done Label) {
	const value, view = c0, c1
	e.X.If(t0, Below, intTag, fail)
	e.X.Move(value, t0)
	e.X.Move(view, t2)
	e.X.Move(t0, t3)
	e.eachElement(fail, func(k Element) {
		switch {
		case k.isFloat():
			e.callWith(toFloatRoutine, value)
			e.writeFloat(k, e.typedAt(At(view, 0), k, c2, fail), f0)
			e.Jump(done)
			return
		case k == clampedElement:
			e.X.Sub(t0, value, intTag)
			e.X.If(t0, Above, Imm(0xff), fail)
		default:
			e.callWith(truncateRoutine, value)
		}
		e.Store(elements[k].kind, e.typedAt(At(view, 0), k, c2, fail), t0)
		e.Jump(done)
	})
}

// typedLength reads a property that has been the length of a typed array.
func (c *compiler) typedLength(key nanbox.Val) {
	other, d := c.Label(), c.claim()
	c.loadVal(t1, key)
	c.callWith(getRoutine, slot(c.i.B))
	c.W.If(t0, NotEqual, Imm(c.TypedLength), other)
	view := c.sitesFor(2)
	c.Address(t2, view)
	c.callWith(viewRoutine, slot(c.i.B))
	c.W.If(t3, Equal, Imm(0), c.slow())
	c.W.Move(d, view.Plus(viewLength))
	c.boxInt(d, d)
	c.Aside(other)
	c.callOrSlow(widenRoutine)
	c.X.Move(d, t0)
	c.Rejoin()
	c.set(c.i.A, d, unknown)
}
