package native

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/nanbox"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// A site of a property is a copy of an entry of the VM's megamorphic caches, which Go fills and the routines search.

// The offsets within a site that reads. A receiver that is no object in RAM has the complement of its Val in siteOther, or a string 1.
const siteShape, siteData, siteOther = 0, 4, 8

// The offsets within a site that writes. One that adds a property has addsBit flipped in its shape.
const sitePlace, siteNext, siteKey, addsBit = 4, 8, 12, 1 << 29

func (c *compiler) getProperty() {
	i, access := c.i, c.hint.Access
	key := c.key(i.C)
	if i.Op == bytecode.GetMethod {
		c.X.Move(slot(i.A+1), c.val(i.B))
		if i.A+1 != i.B {
			c.overwrite(int(i.A)+1, int(i.A)+2)
		}
	}
	if access == 0 {
		if access = Own; i.Op == bytecode.GetMethod {
			access = Inherited
		}
	}
	switch {
	case access == Opaque:
		c.inGo(unknown, true)
	case access&ByGetter != 0:
		c.getByGetter(key)
	case access&Typed != 0:
		c.typedLength(key)
	case access == Text:
		c.callOrSlow(lengthRoutine, c.val(i.B))
		c.setLoaded(t0)
	case access&InDictionary != 0:
		c.loadVal(t1, key)
		c.Address(t2, c.sitesFor(1))
		c.callWith(getEntryRoutine, c.val(i.B))
		c.widenResult()
	case access&Own != 0:
		c.getOwn(key)
	default:
		c.getInherited(key, access)
	}
}

// setLoaded writes a Val, and keeps a copy.
func (c *compiler) setLoaded(v Reg) {
	d := c.claim()
	c.X.Move(d, v)
	c.set(c.i.A, d, unknown)
}

// widenResult writes the Value in t0.
func (c *compiler) widenResult() {
	d := c.claim()
	c.W.Move(d, t0)
	c.widen(d)
	c.set(c.i.A, d, unknown)
}

func (c *compiler) lookUpAside(miss Label, by routine, key nanbox.Val, site Mem) {
	c.Aside(miss)
	c.loadVal(t1, key)
	c.Address(t2, site)
	c.callWith(by, slot(c.i.B))
}

func (c *compiler) getOwn(key nanbox.Val) {
	head, site, miss := c.objectHead(c.i.B), c.sitesFor(1), c.Label()
	d := c.claim()
	c.W.Move(t0, head.Plus(secondWord))
	c.W.If(t0, NotEqual, site.Plus(siteShape), miss)
	c.W.Move(d, c.placeIn(t1, head, site.Plus(siteData)))
	fromT0 := c.widen(d)
	c.lookUpAside(miss, getOwnRoutine, key, site)
	c.Jump(fromT0)
	c.Back()
	c.set(c.i.A, d, unknown)
}

// placeIn returns a slot of an object in RAM, for as long as d is left alone. It destroys t0.
func (e *emitter) placeIn(d Reg, head Mem, place Operand) Mem {
	e.W.Move(t0, head.Plus(firstWord))
	e.W.Move(d, place)
	e.X.Add(t0, t0, t0)
	e.X.Sub(d, d, t0)
	return At(top, 8).Indexed(d, 2)
}

func (c *compiler) getInherited(key nanbox.Val, access Access) {
	site, miss := c.sitesFor(1), c.Label()
	switch access &^ Opaque {
	case OfConstant:
		c.X.Xor(t0, c.val(c.i.B), Imm(-1))
		c.X.If(t0, NotEqual, site.Plus(siteOther), miss)
	case OfString:
		c.ifNotString(c.val(c.i.B), t0, miss)
		c.X.If(site.Plus(siteOther), NotEqual, Imm(1), miss)
	default:
		c.W.Move(t0, c.objectHead(c.i.B).Plus(secondWord))
		c.W.If(t0, NotEqual, site.Plus(siteShape), miss)
	}
	d := c.claim()
	c.W.Move(d, site.Plus(siteData))
	if c.hint.Out&^Others != 0 {
		fromT0 := c.widen(d)
		c.lookUpAside(miss, getInheritedAnyRoutine, key, site)
		c.Jump(fromT0)
		c.Back()
	} else {
		c.lookUpAside(miss, getInheritedRoutine, key, site)
		c.callOrSlow(widenRoutine)
		c.X.Move(d, t0)
		c.Rejoin()
	}
	c.set(c.i.A, d, unknown)
}

// getByKey reads a property whose key is in a register.
func (c *compiler) getByKey(o, key bytecode.Reg) {
	c.X.If(c.val(key), AboveOrEqual, intTag, c.slow())
	c.callWith(getRoutine, c.val(o), c.val(key))
	c.widenResult()
}

// getConstantKey sets t0 to what the caches have for a property, or to None.
func (e *emitter) getConstantKey(o Operand, key models.Value) {
	e.X.Move(t0, o)
	e.W.Move(t1, Imm(key))
	e.call(getRoutine)
}

// probe sets d to the entry of a megamorphic cache for an id and a key. It may be in either place of a pair.
func (e *emitter) probe(d Reg, cache uintptr, id, key, spare Reg, miss Label) Mem {
	entry, second := At(d, 0), e.Label()
	e.W.Op(Mul, d, key, Imm(e.KeyFactor))
	e.W.Shr(d, d, e.KeyShift)
	e.Address(spare, At(id, 0).Indexed(id, 3))
	e.W.Xor(d, d, spare)
	e.W.Sub(spare, At(vm, cache+sliceLen), Imm(1))
	e.W.And(spare, spare, d)
	e.W.Shl(spare, spare, 4) // by the size of an entry
	check := func(otherwise Label) {
		e.X.Add(d, spare, At(vm, cache))
		e.W.If(id, NotEqual, field(entry, e.Entry.ID), otherwise)
		e.W.If(key, NotEqual, field(entry, e.Entry.Key), otherwise)
	}
	check(second)
	e.Aside(second)
	e.W.Xor(spare, spare, Imm(e.Entry.Size))
	check(miss)
	e.Rejoin()
	return entry
}

// emitGet takes a Val in t0 and a key in t1, and gives the Value of the property in t0, or None. It
// fills the site whose address is in t2, if it has found the property in a given way and the Value has none of some types.
func (e *emitter) emitGet(fills Access, refused Operand) {
	const head, tag = c0, c1
	site, fail := At(t2, 0), e.returning(empty, head, tag)
	notInRAM, notObject, miss, byValue := e.Label(), e.Label(), e.Label(), e.Label()
	e.Push(head, tag)
	e.headIn(head, t0, models.TypeObject, notInRAM)
	e.W.And(t0, At(head, secondWord), Imm(anySpace-1))
	search := e.Here()
	entry := e.probe(t3, e.Gets, t0, t1, tag, miss)
	e.W.Move(tag, field(entry, e.Entry.Place))
	e.W.If(tag, Equal, Imm(e.ConstantPlace), byValue)
	if fills == Own {
		e.W.Move(site.Plus(siteShape), At(head, secondWord))
		e.W.Move(site.Plus(siteData), tag)
	}
	e.W.Move(t0, e.placeIn(tag, At(head, 0), tag))
	e.leave(head, tag)

	// For a receiver that is no object in RAM, the head's register has what a site would in siteOther, which is odd or negative.
	e.Bind(byValue)
	done, other := e.Label(), e.Label()
	if e.W.Move(t0, field(entry, e.Entry.Data)); fills == Inherited {
		e.W.If(refused, HasBit, t0, done)
		e.W.Move(site.Plus(siteData), t0)
		e.X.If(head, LessOrEqual, Imm(1), other)
		e.W.Move(site.Plus(siteShape), At(head, secondWord))
		e.X.Move(site.Plus(siteOther), Imm(0))
		e.Jump(done)
		e.Bind(other)
		e.W.Move(site.Plus(siteShape), Imm(0))
		e.X.Move(site.Plus(siteOther), head)
	}
	e.Bind(done)
	e.leave(head, tag)

	e.Bind(notInRAM)
	e.X.Xor(head, t0, Imm(-1))
	e.index(t3, t0, models.TypeObject, anySpace, notObject)
	e.W.Move(t0, t3)
	e.Jump(search)
	e.Bind(notObject)
	e.ifNotString(t0, t3, fail)
	length := e.Label()
	e.W.If(t1, Equal, Imm(e.Keys.Length), length)
	e.W.Move(head, Imm(1))
	e.W.Move(t0, Imm(e.StringID))
	e.Jump(search)
	e.Bind(length)
	e.Push(Caller)
	e.call(lengthRoutine)
	e.Pop(Caller)
	e.X.If(t0, Equal, empty, fail)
	e.ifNotShort(t0, t1, fail)
	e.shortInt(t0, t0)
	e.leave(head, tag)

	// A dictionary's shape does not say what it has. What it inherits is cached under its prototype.
	e.Bind(miss)
	e.X.If(head, LessOrEqual, Imm(1), fail)
	e.Push(Caller)
	e.callWith(dictionaryRoutine, head)
	e.Pop(Caller)
	absent := e.Label()
	e.X.If(t0, Equal, Imm(0), fail)
	e.Push(Caller)
	e.call(lookUpRoutine)
	e.Pop(Caller)
	e.X.If(t0, Equal, Imm(0), absent)
	e.W.Move(t0, At(t0, entryValue))
	e.leave(head, tag)
	e.Bind(absent)
	e.parent(t0, At(head, 0), t3, fail)
	e.index(t0, t0, models.TypeObject, anySpace, fail)
	e.W.Move(t0, field(e.probe(t3, e.Gets, t0, t1, tag, fail), e.Entry.Data))
	e.leave(head, tag)
}

func (c *compiler) setProperty() {
	i, by := c.i, putRoutine
	if c.hint.Access == Opaque {
		c.inGo(unknown, true)
		return
	}
	if i.Op == bytecode.DefineProp {
		by = defineRoutine
	} else if c.hint.Access&InDictionary != 0 {
		by = putEntryRoutine
	}
	key, head, site := c.key(i.C), c.objectHead(i.A), c.sitesFor(1)
	put := func(v Operand) {
		c.loadVal(t1, key)
		c.Address(t2, site)
		c.Address(t3, head)
		c.callOrSlow(by, v)
	}
	if by != putRoutine || c.hint.Access&Adds != 0 {
		put(c.val(i.B))
		return
	}
	miss := c.Label()
	c.W.Move(t0, head.Plus(secondWord))
	c.W.If(t0, NotEqual, site.Plus(siteShape), miss)
	c.W.If(head.Plus(countWord), Less, Imm(0), miss)
	c.Address(t1, c.placeIn(t1, head, site.Plus(sitePlace)))
	c.store(i.B)
	c.Aside(miss)
	put(slot(i.B))
	c.Rejoin()
}

// putByKey writes a property whose key is in a register.
func (c *compiler) putByKey(by routine, o, key, v bytecode.Reg) {
	head := c.objectHead(o)
	c.X.If(c.val(key), AboveOrEqual, intTag, c.slow())
	c.Address(t3, head)
	if c.Address(t2, spareSite); by == defineRoutine {
		// What a private name adds depends on no other object.
		c.Address(t2, c.sitesFor(1))
	}
	c.callOrSlow(by, c.val(v), c.val(key))
}

// ifWatched jumps if other objects may have cached what one has under the key in t1.
func (e *emitter) ifWatched(head Mem, spare, other Reg, to Label) {
	weak := e.Label()
	e.W.If(head.Plus(countWord), Less, Imm(0), weak)
	e.Aside(weak)
	e.W.Op(Mul, spare, t1, Imm(e.KeyFactor))
	e.W.Shr(spare, spare, 32-e.InheritedBits)
	e.W.Shr(other, spare, 6)
	e.X.If(At(vm, e.Inherited).Indexed(other, 3), HasBit, spare, to)
	e.Rejoin()
}

// emitPut writes the Val in t0 under the key in t1, or gives Empty. It takes the addresses of a site in t2, and of the head in t3.
func (e *emitter) emitPut(cache uintptr, trustsSite bool) {
	const head, next, spare = c0, c1, c2
	saved := []Reg{Caller, head, next, spare}
	site, fail, miss, unknown, replaces := At(t2, 0), e.returning(empty, saved...), e.Label(), e.Label(), e.Label()
	second := At(head, secondWord)
	e.Push(saved...)
	e.X.Move(head, t3)
	if e.ifWatched(At(head, 0), next, spare, fail); trustsSite {
		e.W.Xor(t3, second, Imm(addsBit))
		e.W.If(t3, NotEqual, site.Plus(siteShape), miss)
		e.W.If(t1, NotEqual, site.Plus(siteKey), miss)
	} else {
		e.Jump(miss)
	}
	e.Aside(miss)
	e.W.And(next, second, Imm(anySpace-1))
	entry := e.probe(t3, cache, next, t1, spare, unknown)
	e.W.Move(site.Plus(sitePlace), field(entry, e.Entry.Place))
	e.W.Move(site.Plus(siteKey), t1)
	e.W.Move(next, field(entry, e.Entry.Data))
	e.W.Move(site.Plus(siteNext), next)
	e.W.Move(t3, second)
	e.W.Xor(spare, t3, Imm(addsBit))
	e.W.MoveIf(next, NotEqual, Imm(0), t3, spare)
	e.W.Move(site.Plus(siteShape), t3)
	e.Rejoin()

	e.W.Move(next, site.Plus(siteNext))
	slots := e.block(t3, At(head, 0))
	e.W.Shl(t1, site.Plus(sitePlace), 2)
	e.W.If(t1, AboveOrEqual, slots.Plus(lengthBefore), fail)
	e.Address(t3, slots)
	e.X.Add(t1, t1, t3)
	e.W.If(next, Equal, Imm(0), replaces)
	// The table of atoms still has the old shape, and the new one is in RAM.
	checked, dropped := e.Label(), e.Label()
	e.W.Move(spare, second)
	e.W.If(spare, Less, Imm(0), checked)
	e.ifCannotDrop(e.headAt(spare), 2, t2, t3, fail)
	e.Bind(checked)
	e.W.Move(t2, next)
	e.ifFull(e.headAt(t2), t3, fail)
	e.call(storeRoutine)
	e.X.If(t0, Equal, empty, fail)
	e.W.If(second, Less, Imm(0), dropped)
	e.W.Bump(At(heads, countWord).Indexed(spare, 2), -region.One)
	e.Bind(dropped)
	e.W.Move(second, next)
	e.W.Bump(e.headAt(next).Plus(countWord), region.One)
	e.leave(saved...)

	e.Bind(replaces)
	e.Pop(saved...)
	e.Jump(e.routine(storeRoutine))

	if e.Bind(unknown); cache != e.Sets {
		e.Jump(fail)
		return
	}
	e.X.Move(next, t0)
	e.callWith(dictionaryRoutine, head)
	e.X.If(t0, Equal, Imm(0), fail)
	e.ifCannotWrite(At(t0, 0), t3, fail)
	e.call(lookUpRoutine)
	e.X.If(t0, Equal, Imm(0), fail)
	e.ifReadOnly(At(t0, 0), fail)
	e.Address(t1, At(t0, entryValue))
	e.X.Move(t0, next)
	e.Jump(replaces)
}

// emitHas gives "t1 in t0", or whether that property is its own. It gives Empty unless t0 is in RAM and the caches know.
func (e *emitter) emitHas(own bool) {
	yes, no, fail, miss := e.returning(trueVal), e.returning(falseVal), e.returning(empty), e.Label()
	e.X.If(t1, AboveOrEqual, intTag, fail)
	head := e.headIn(t0, t0, models.TypeObject, fail)
	e.ifVariant(head, fail)
	e.Push(t0)
	e.W.And(t2, head.Plus(secondWord), Imm(anySpace-1))
	entry := e.probe(t3, e.Gets, t2, t1, t0, miss)
	e.Pop(t0)
	if e.W.If(field(entry, e.Entry.Place), NotEqual, Imm(e.ConstantPlace), yes); !own {
		e.W.If(field(entry, e.Entry.Data), NotEqual, undefined, yes)
	}
	e.Jump(no)

	e.Bind(miss)
	e.Pop(t0)
	absent := e.returning(empty, Caller)
	e.Push(Caller)
	e.call(dictionaryRoutine)
	e.X.If(t0, Equal, Imm(0), absent)
	e.call(lookUpRoutine)
	e.X.If(t0, Equal, Imm(0), absent)
	e.Pop(Caller)
	e.Jump(yes)
}
