package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/chars"
)

// A rope is the block of a descriptor. No surrogate pair spans its seam.
type rope struct {
	left, right      Value
	units, leftUnits int32
	// debt is what being a rope has cost it and its parts, as bytes of copying. It is gathered when that
	// passes its size, which bounds both the room of its nodes and the time spent on the way to its leaves.
	debt                int32
	startsLow, endsHigh bool // with a lone surrogate
	copied              bool // a ropeCopy that names its string is of this one
}

// The debt of a node, and of a step through one.
const nodeDebt, stepDebt = 512, 64

// ropeOf returns nil for any other value.
func (vm *VM) ropeOf(s Val) *rope {
	if vm.isShared(s) {
		if r := overlay[rope](vm.heap.Block(vm.descriptorOf(s))); r.right != models.Undefined {
			return r
		}
	}
	return nil
}

// IsRope reports whether a string is in pieces, so that reading a part of it is cheaper than Bytes.
func (vm *VM) IsRope(s Val) bool { return vm.ropeOf(s) != nil }

func (vm *VM) debtOf(s Val) int64 {
	if r := vm.ropeOf(s); r != nil {
		return int64(r.debt)
	}
	return 0
}

func (vm *VM) startsLow(s Val) bool {
	if r := vm.ropeOf(s); r != nil {
		return r.startsLow
	}
	return chars.StartsWithLow(vm.Bytes(s))
}

func (vm *VM) endsHigh(s Val) bool {
	if r := vm.ropeOf(s); r != nil {
		return r.endsHigh
	}
	return chars.EndsWithHigh(vm.Bytes(s))
}

func (vm *VM) newRope(left, right Val, debt int64) Val {
	leftUnits, size := vm.Length(left), vm.Size(left)+vm.Size(right)
	units, descriptor := leftUnits+vm.Length(right), vm.newDescriptor()
	s := vm.newShared(descriptor, size, units == size)
	*overlay[rope](vm.heap.Block(descriptor)) = rope{
		left: vm.heap.Retain(Value(left)), right: vm.heap.Retain(Value(right)),
		units: int32(units), leftUnits: int32(leftUnits), debt: int32(debt),
		startsLow: vm.startsLow(left), endsHigh: vm.endsHigh(right),
	}
	return s
}

// gather makes a rope a window if there is room to spare, and returns s.
func (vm *VM) gather(s Val) Val {
	if !vm.IsRope(s) {
		return s
	}
	size := bufferHeaderSize + region.Size(vm.Size(s))
	if !vm.CanSpare(int64(size)) {
		return s
	}
	buffer, err := vm.heap.AllocUninit(region.Bits, size)
	if err != nil {
		vm.Poll()
		return s
	}
	vm.copyText(vm.fillBuffer(buffer), s)
	vm.setWindow(vm.descriptorOf(s), window{holder: storage.Part(buffer), units: vm.ropeOf(s).units})
	vm.heap.ReleaseHead(buffer)
	return s
}

// copyText fills dst from the start of a string that is at least as long.
func (vm *VM) copyText(dst []byte, s Val) {
	vm.strings.work += int64(len(dst))
	var short [4]byte
	for pending := append(make([]Val, 0, 8), s); len(dst) > 0; {
		s, pending = pending[len(pending)-1], pending[:len(pending)-1]
		for r := vm.ropeOf(s); r != nil; r = vm.ropeOf(s) {
			s, pending = Val(r.left), append(pending, Val(r.right))
		}
		if s.Is(models.TypeString) {
			dst = dst[copy(dst, vm.Bytes(s)):]
		} else { // Bytes would use up the places of the caller's short strings.
			dst = dst[copy(dst, Value(s).AppendShortString(short[:0])):]
		}
	}
}

// A ropeCopy has the text of a rope on Go's heap, for a reader that cannot allocate or has no room.
type ropeCopy struct {
	s    Val // not counted
	text []byte
}

// ropeText returns a copy of a rope. The last two are kept until the VM rests.
func (vm *VM) ropeText(s Val) []byte {
	if vm.strings.copies == nil {
		vm.strings.copies = new([2]ropeCopy)
	}
	copies := vm.strings.copies
	if copies[0].s != s {
		copies[0], copies[1] = copies[1], copies[0]
	}
	if r := vm.ropeOf(s); copies[0].s != s || !r.copied {
		copies[0], r.copied = ropeCopy{s, make([]byte, vm.Size(s))}, true
		vm.copyText(copies[0].text, s)
		vm.strings.forgone += int64(vm.Size(s))
	}
	return copies[0].text
}

// descend returns the least part of a string that has a range, and where that part starts. It may gather s.
func (vm *VM) descend(s Val, by axis, from, to int) (part Val, start chars.Cursor) {
	if vm.debtOf(s)+stepDebt > int64(vm.Size(s)) {
		vm.gather(s)
	}
	part = s
	for top, r := vm.ropeOf(s), vm.ropeOf(s); r != nil; r = vm.ropeOf(part) {
		top.debt += min(stepDebt, int32(vm.Size(s))-top.debt)
		vm.strings.work += stepDebt
		switch seam := (chars.Cursor{Pos: start.Pos + vm.Size(Val(r.left)), Index: start.Index + int(r.leftUnits)}); {
		case to <= by.of(seam):
			part = Val(r.left)
		case from >= by.of(seam):
			part, start = Val(r.right), seam
		default:
			return part, start
		}
	}
	return part, start
}
