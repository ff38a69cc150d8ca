package native

import (
	"unsafe"

	"github.com/headroom/headroom/internal/bittree"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// The allocator's fast path, as core.AllocUncounted and core.AllocHead have it.

// A tree is a bittree.Tree in a region.
type tree struct{ words, first, depth, start Mem }

func treeAt(r Mem, offset uintptr) tree {
	t := field(r, offset)
	return tree{field(t, bittree.WordsOffset), field(t, bittree.FirstOffset), field(t, bittree.DepthOffset), field(t, bittree.StartOffset)}
}

// word sets d to the address of a word of a level. A level of 0 needs no register.
func (e *emitter) word(d Reg, t tree, level, n Operand) Mem {
	if level.IsReg() {
		e.W.Add(d, n, t.start.Indexed(level, 2))
		n = d
	}
	e.W.Shl(d, n, 2)
	e.X.Add(d, d, t.words)
	return At(d, 0)
}

// bit sets d to the bit that stands for a member in its word.
func (e *emitter) bit(d, member Reg) { e.W.Op(ShiftRight, d, Imm(uint32(1<<31)), member) }

// ifNoHead jumps unless takeHeadRoutine may be called. It leaves the address of the memory in its first register.
func (e *emitter) ifNoHead(memory, spare Reg, to Label) {
	r := e.memory(memory)
	e.X.If(At(memory, core.ShortOffset), Equal, Imm(0), to)
	e.W.If(zeroCountRoom(r), Less, Imm(0), to)
	free := treeAt(r, unsafe.Offsetof(ofRegion.FreeHeads))
	e.W.If(e.word(spare, free, Imm(0), free.first), Equal, Imm(0), to)
}

// emitTakeHead sets t0 to the lowest free head, given the address of the memory in t2.
func (e *emitter) emitTakeHead() {
	r := At(t2, core.RegionOffset)
	free, emptied := treeAt(r, unsafe.Offsetof(ofRegion.FreeHeads)), e.Label()
	leaf := e.word(t1, free, Imm(0), free.first)
	e.W.Move(t3, leaf)
	e.HighestBit(t0, t3)
	e.W.Op(ShiftLeft, t3, Imm(1), t0)
	e.W.Xor(leaf, leaf, t3)
	e.W.Shl(t3, free.first, 5)
	e.W.Xor(t0, t0, Imm(31))
	e.W.Add(t0, t0, t3)
	e.W.If(leaf, Equal, Imm(0), emptied)
	e.Aside(emptied)
	e.takeAbove(free)
	e.Rejoin()

	high, peak, notHighest, notPeak := field(r, unsafe.Offsetof(ofRegion.High)), field(r, unsafe.Offsetof(ofRegion.Peak)), e.Label(), e.Label()
	e.W.Bump(field(r, unsafe.Offsetof(ofRegion.Live)), 1)
	e.W.Move(t1, high)
	e.W.If(t0, Below, t1, notHighest)
	e.W.Add(t1, t0, Imm(1))
	e.W.Move(high, t1)
	e.Bind(notHighest)
	e.X.Op(Mul, t1, t1, Imm(int(region.Weight[models.Large](1, 0))))
	e.W.Move(t3, field(r, unsafe.Offsetof(ofRegion.Taken)))
	e.X.Op(Mul, t3, t3, Imm(int(region.Weight[models.Large](0, 1))))
	e.X.Add(t1, t1, t3)
	e.X.If(t1, LessOrEqual, peak, notPeak)
	e.X.Move(peak, t1)
	e.Bind(notPeak)
	e.Return()
}

// takeAbove is that method of a tree. It destroys t1 and t3.
func (e *emitter) takeAbove(t tree) {
	const level, n = c0, c1
	none, found := e.Label(), e.Label()
	e.Push(level, n)
	e.W.Move(level, Imm(0))
	e.W.Move(n, t.first)
	up := e.Here()
	e.W.Bump(level, 1)
	e.W.If(level, AboveOrEqual, t.depth, none)
	e.bit(t3, n)
	e.W.Shr(n, n, 5)
	word := e.word(t1, t, level, n)
	e.W.Xor(word, word, t3)
	e.W.If(word, Equal, Imm(0), up)
	down := e.Here()
	e.W.Move(t3, e.word(t1, t, level, n))
	e.HighestBit(t3, t3)
	e.W.Xor(t3, t3, Imm(31))
	e.W.Shl(n, n, 5)
	e.W.Add(n, n, t3)
	e.W.Bump(level, -1)
	e.W.If(level, NotEqual, Imm(0), down)
	e.Jump(found)
	e.Bind(none)
	e.W.Sub(n, t.start.Plus(4), Imm(1))
	e.Bind(found)
	e.W.Move(t.first, n)
	e.Pop(level, n)
}

// emitAddDead puts the head whose index is in t0 in the zero-count table, and gives 0.
func (e *emitter) emitAddDead() {
	r := e.memory(t2)
	work, later, wasEmpty := treeAt(r, unsafe.Offsetof(ofRegion.WorkList)), e.Label(), e.Label()
	e.W.Bump(zeroCountRoom(r), -1)
	e.bit(t3, t0)
	e.W.Shr(t0, t0, 5)
	e.W.If(t0, AboveOrEqual, work.first, later)
	e.W.Move(work.first, t0)
	e.Bind(later)
	leaf := e.word(t1, work, Imm(0), t0)
	e.W.If(leaf, Equal, Imm(0), wasEmpty)
	e.W.Or(leaf, leaf, t3)
	e.W.Move(t0, Imm(0))
	e.Return()

	const level = c0
	done := e.returning(Imm(0), level)
	e.Bind(wasEmpty)
	e.Push(level)
	e.W.Move(level, Imm(0))
	up := e.Here()
	e.W.Move(At(t1, 0), t3)
	e.W.Bump(level, 1)
	e.W.If(level, AboveOrEqual, work.depth, done)
	e.bit(t3, t0)
	e.W.Shr(t0, t0, 5)
	word := e.word(t1, work, level, t0)
	e.W.If(word, Equal, Imm(0), up)
	e.W.Or(word, word, t3)
	e.Jump(done)
}

// emitAlloc makes an uncounted head with links. It takes the kind in t0, the bytes of the block in t1, and the second
// word in t2. It gives the index in t0, or 0 if that takes Go, and the start of the block in t1. It destroys c2 and c3.
func (e *emitter) emitAlloc() {
	const size, at = c2, c3
	fail, bump, placed, cleared := e.returning(Imm(0)), e.Label(), e.Label(), e.Label()
	// The kind and the second word wait in the halves of one register.
	e.X.Shl(t2, t2, 32)
	e.X.Or(t0, t0, t2)
	e.W.Move(size, t1)
	e.ifNoHead(t2, t3, fail)
	r := At(t2, core.RegionOffset)
	e.X.If(size, Above, At(t2, core.ShortOffset), fail)
	e.W.Move(at, Imm(0))
	e.W.If(size, Equal, Imm(0), cleared)

	const grains = t1
	taken, bottom := field(r, unsafe.Offsetof(ofRegion.Taken)), field(r, unsafe.Offsetof(ofRegion.Bottom))
	e.W.Add(grains, size, Imm(15))
	e.W.Shr(grains, grains, 3)
	e.X.Move(t3, field(r, unsafe.Offsetof(ofRegion.Lists)))
	list := At(t3, 0).Indexed(grains, 2)
	e.W.Move(at, list)
	e.W.If(at, Equal, Imm(0), bump)
	e.Address(t3, list)
	e.W.Add(taken, taken, grains)
	e.X.Xor(t1, at, Imm(-1))
	e.W.Move(At(t3, 0), At(top, 16).Indexed(t1, 3))
	e.Jump(placed)
	e.Bind(bump)
	e.W.Add(at, grains, bottom)
	e.W.If(at, Above, field(r, unsafe.Offsetof(ofRegion.Limit)), fail)
	e.W.Move(bottom, at)
	e.W.Add(taken, taken, grains)
	e.W.Shr(t3, at, 4) // by region.TidyShare
	e.W.Move(field(r, unsafe.Offsetof(ofRegion.TidyBelow)), t3)
	e.X.Xor(t1, at, Imm(-1))
	e.Bind(placed)

	e.Address(t1, At(top, 16).Indexed(t1, 3))
	e.W.Move(At(t1, lengthBefore), size)
	e.W.Move(t3, Imm(0))
	again := e.Here()
	e.X.Move(At(t1, 0).Indexed(t3, 0), Imm(0))
	e.W.Bump(t3, 8)
	e.W.If(t3, Below, size, again)
	e.Bind(cleared)

	e.W.Bump(size, headSize)
	for _, counter := range [...]Mem{At(t2, core.FuelOffset), At(t2, core.CreditOffset)} {
		e.X.Sub(counter, counter, size)
	}
	e.X.Move(size, t0)
	e.Push(Caller)
	e.call(takeHeadRoutine)
	e.W.Move(t1, t0)
	head := e.headAt(t1)
	e.W.Move(head.Plus(countWord), size)
	e.W.Move(head.Plus(firstWord), at)
	e.X.Shr(size, size, 32)
	e.W.Move(head.Plus(secondWord), size)
	e.W.Move(size, t0)
	e.call(addDeadRoutine)
	e.W.Move(t0, size)
	owned := e.Label()
	e.W.If(at, Equal, Imm(0), owned)
	e.X.Xor(at, at, Imm(-1))
	e.Address(t1, At(top, 16).Indexed(at, 3))
	e.W.Move(At(t1, -8), t0)
	e.Bind(owned)
	e.leave(Caller)
}
