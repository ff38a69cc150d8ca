package native

import (
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// The offsets within an entry of a dictionary, and its size.
const (
	entryKey, entryMeta = unsafe.Offsetof(schema.Entry{}.Key), unsafe.Offsetof(schema.Entry{}.Meta)
	entryValue          = unsafe.Offsetof(schema.Entry{}.Value)
	entrySize           = unsafe.Sizeof(schema.Entry{})
)

// A site of a dictionary has, after the shape, the slot of the dictionary and the place of the entry among its values.
const siteSlot, sitePosition = 4, 8

// emitDictionary turns the address of an object's head in t0 into that of its dictionary's in RAM, or into 0.
// It gives the number of that slot in t3, and keeps t1 and t2.
func (e *emitter) emitDictionary() {
	none := e.returning(Imm(0), t1)
	e.Push(t1)
	e.ifVariant(At(t0, 0), none)
	shape := e.shape(t3, At(t0, 0), t1)
	// No class up to this one has a key of its own that a dictionary could have too.
	e.Load(Uint16, t1, field(shape, unsafe.Offsetof(ofShape.Class)))
	e.W.If(t1, Above, Imm(schema.Function), none)
	e.Load(Uint16, t1, field(shape, unsafe.Offsetof(ofShape.Dictionary)))
	e.W.If(t1, Equal, Imm(0), none)
	e.Address(t0, e.block(t0, At(t0, 0)))
	e.W.Move(t0, At(t0, -4).Indexed(t1, 2))
	e.headIn(t0, t0, models.TypeNativeBlock, none)
	e.W.Sub(t3, t1, Imm(1))
	e.leave(t1)
}

// emitLookUp turns the address of a dictionary's head in t0 into that of its entry with the key in t1, or into 0. It keeps t1 and t2.
func (e *emitter) emitLookUp() {
	const key, entries, index, mask = c0, c1, c2, c3
	saved := []Reg{t1, t2, key, entries, index, mask}
	none, found, hashed := e.returning(Imm(0), saved...), e.Label(), e.Label()
	e.Push(saved...)
	e.W.Move(key, t1)
	e.W.Move(t3, At(t0, secondWord))
	e.Address(entries, e.block(t0, At(t0, 0)).Plus(region.TableHeader))
	header := At(entries, -region.TableHeader)
	e.W.Op(Mul, index, field(header, unsafe.Offsetof(schema.DictionaryHeader{}.Capacity)), Imm(entrySize))
	e.W.Sub(mask, header.Plus(lengthBefore), index)
	e.W.If(mask, Above, Imm(region.TableHeader), hashed)
	scan := e.Here()
	e.W.If(t3, Equal, Imm(0), none)
	e.W.Bump(t3, -schema.EntryValues)
	e.Address(t0, At(entries, 0).Indexed(t3, 2))
	e.W.If(key, NotEqual, At(t0, entryKey), scan)
	e.Bind(found)
	e.leave(saved...)

	e.Bind(hashed)
	e.X.Add(index, index, entries)
	e.W.Bump(mask, -region.TableHeader-4)
	e.W.Shr(mask, mask, 2)
	first, second := schema.HomeFactors()
	seed := field(header, unsafe.Offsetof(schema.DictionaryHeader{}.Seed))
	e.X.Xor(t0, key, seed)
	e.Constant(t2, first)
	e.Fold(t2)
	e.Constant(t2, second)
	e.X.Xor(t2, t2, seed)
	e.Fold(t2)
	e.W.Sub(t1, t0, Imm(1))
	e.W.Xor(t2, t0, Imm(-1))
	again := e.Here()
	e.W.Bump(t1, 1)
	e.W.And(t1, t1, mask)
	e.W.Move(t0, At(index, 0).Indexed(t1, 2))
	e.W.And(t3, t0, t2)
	e.W.And(t0, t0, mask)
	e.W.If(t0, Equal, Imm(0), none)
	e.W.If(t3, Above, mask, again)
	e.Address(t0, At(t0, 0).Indexed(t0, 1))
	e.Address(t0, At(entries, -int(entrySize)).Indexed(t0, 2))
	e.W.If(key, NotEqual, At(t0, entryKey), again)
	e.Jump(found)
}

// entryAt sets d to the entry at a position of a dictionary, if that has the key in t1.
func (e *emitter) entryAt(d Reg, dictionary Mem, position Operand, spare Reg, otherwise Label) Mem {
	e.W.Move(spare, position)
	e.W.If(spare, AboveOrEqual, dictionary.Plus(secondWord), otherwise)
	e.Address(d, e.block(d, dictionary))
	e.Address(d, At(d, region.TableHeader).Indexed(spare, 2))
	e.W.If(t1, NotEqual, At(d, entryKey), otherwise)
	return At(d, 0)
}

// cachedEntry sets t3 to the entry of the key in t1, in the dictionary of the object whose head has its address
// in c0, by way of the site whose address is in t2. It sets c1 to the address of the dictionary's head.
func (e *emitter) cachedEntry(otherwise Label) Mem {
	site, head, miss := At(t2, 0), At(c0, 0), e.Label()
	e.W.Move(t3, head.Plus(secondWord))
	e.W.If(t3, NotEqual, site.Plus(siteShape), miss)
	e.W.Move(c1, site.Plus(siteSlot))
	e.Address(t3, e.block(t3, head))
	e.W.Move(c1, At(t3, 0).Indexed(c1, 2))
	e.entryAt(t3, e.headIn(c1, c1, models.TypeNativeBlock, otherwise), site.Plus(sitePosition), c2, miss)

	e.Aside(miss)
	e.X.Move(c2, t0)
	e.Push(Caller)
	e.callWith(dictionaryRoutine, c0)
	e.X.Move(c1, t0)
	searched := e.Label()
	e.X.If(t0, Equal, Imm(0), searched)
	e.W.Move(site.Plus(siteShape), head.Plus(secondWord))
	e.W.Move(site.Plus(siteSlot), t3)
	e.call(lookUpRoutine)
	e.Bind(searched)
	e.Pop(Caller)
	e.X.Move(t3, t0)
	e.X.Move(t0, c2)
	e.X.If(t3, Equal, Imm(0), otherwise)
	e.Address(c2, e.block(c2, At(c1, 0)).Plus(region.TableHeader))
	e.X.Sub(c2, t3, c2)
	e.W.Shr(c2, c2, 2)
	e.W.Move(site.Plus(sitePosition), c2)
	e.Rejoin()
	return At(t3, 0)
}

// emitGetEntry is getRoutine, with a site for a dictionary.
func (e *emitter) emitGetEntry() {
	saved, other := []Reg{c0, c1, c2}, e.Label()
	e.Push(saved...)
	e.headIn(c0, t0, models.TypeObject, other)
	e.W.Move(t0, field(e.cachedEntry(other), entryValue))
	e.leave(saved...)
	e.Bind(other)
	e.Pop(saved...)
	e.Jump(e.routine(getRoutine))
}

// ifCannotWrite jumps if a dictionary is shared, or may have a successor that would miss a write.
func (e *emitter) ifCannotWrite(dictionary Mem, spare Reg, to Label) {
	e.ifNotOnly(dictionary, region.Dictionary, to)
	e.X.If(field(e.memory(spare), unsafe.Offsetof(ofRegion.Successors)+sliceLen), NotEqual, Imm(0), to)
}

func (e *emitter) ifReadOnly(entry Mem, to Label) {
	e.W.If(field(entry, entryMeta), Disjoint, Imm(schema.Meta(schema.Writable, 0)&^15), to)
}

// emitPutEntry is putRoutine, with a site for a dictionary.
func (e *emitter) emitPutEntry() {
	saved, other := []Reg{c0, c1, c2}, e.Label()
	e.Push(saved...)
	e.X.Move(c0, t3)
	e.ifWatched(At(c0, 0), c1, c2, other)
	entry := e.cachedEntry(other)
	e.ifCannotWrite(At(c1, 0), c2, other)
	e.ifReadOnly(entry, other)
	e.Address(t1, field(entry, entryValue))
	e.Pop(saved...)
	e.Jump(e.routine(storeRoutine))
	e.Bind(other)
	e.X.Move(t3, c0)
	e.Address(t2, spareSite)
	e.Pop(saved...)
	e.Jump(e.routine(putKeyedRoutine))
}

// emitTable searches a Map or a Set in t0 for the Val in t1, given its class in t2. It gives the address of
// the entry in t0, or 0 if there is none, or Empty if that takes Go.
func (e *emitter) emitTable() {
	fail, isInt, isKey, none := e.returning(empty), e.Label(), e.Label(), e.returning(Imm(0))
	head := e.headIn(t0, t0, models.TypeObject, fail)
	e.ifVariant(head, fail)
	e.Push(t1)
	e.class(t3, head, t1)
	e.Pop(t1)
	e.W.If(t3, NotEqual, t2, fail)
	e.X.If(t1, AboveOrEqual, intTag, isInt)
	e.ifType(t1, Equal, models.TypeBigInt, t2, fail)
	e.W.If(t2, NotEqual, Imm(models.TypeString), isKey)
	e.W.Shr(t2, t1, 4)
	const interned = region.String | region.Interned
	e.ifNotKind(e.anyHead(t2, t3), int(interned), interned, t2, fail)
	// A string of the user's image may go by another name.
	e.W.Shr(t2, t1, 30)
	e.W.If(t2, Equal, Imm(region.UserROM>>26), fail)
	e.Jump(isKey)
	e.Bind(isInt)
	e.ifInt(t1, NotEqual, t2, fail)
	e.ifNotShort(t1, t2, fail)
	e.shortInt(t1, t1)
	e.Bind(isKey)
	e.W.Move(t0, slotOf(e.block(t0, head), e.TableEntries))
	e.W.If(t0, Equal, undefined, none)
	e.headIn(t0, t0, models.TypeNativeBlock, fail)
	e.Jump(e.routine(lookUpRoutine))
}
