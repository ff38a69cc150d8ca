package js

import "github.com/headroom/headroom/vm/internal/chars"

// mostSplitDebt bounds the ropes that Slice takes apart, and so its recursion.
const mostSplitDebt = 32 * nodeDebt

// Slice returns a string from one position to another. A long one shares its text with s.
func (vm *VM) Slice(s Val, from, to int) Val {
	size := vm.Size(s)
	switch {
	case from >= to:
		return EmptyString
	case to-from == size:
		return s
	case vm.IsRope(s):
		return vm.sliceRope(s, from, to)
	case to-from >= 4*leastShared || to-from >= max(leastShared+2*loneSize, size/2):
		if part := vm.share(s, from, to); part != Empty {
			return part
		}
	}
	return vm.copySlice(s, from, to)
}

// Substring returns a string from one index to another, both within its length.
func (vm *VM) Substring(s Val, from, to int) Val {
	start := vm.Position(s, from)
	return vm.Slice(s, start, vm.Position(s, to))
}

func (vm *VM) copySlice(s Val, from, to int) Val {
	if whole, ascii := vm.content(s); ascii {
		if part := vm.tryString(whole[from:to]); part != Empty {
			return part
		}
	}
	text := vm.NewText()
	text.AddSlice(s, from, to)
	return text.Finish()
}

func (vm *VM) sliceRope(s Val, from, to int) Val {
	part, start := vm.descend(s, byPosition, from, to)
	from, to = from-start.Pos, to-start.Pos
	if vm.Keep(part); to-from < vm.Size(part) && vm.debtOf(part) > mostSplitDebt && vm.IsRope(vm.gather(part)) {
		return vm.copySlice(part, from, to)
	}
	r := vm.ropeOf(part)
	if r == nil || to-from == vm.Size(part) {
		return vm.Slice(part, from, to)
	}
	left, right := vm.keep(r.left), vm.keep(r.right)
	seam := vm.Size(left)
	return vm.Concat(vm.Slice(left, from, seam), vm.Slice(right, 0, to-seam))
}

// share returns a part of a string that is no rope as a window, or Empty if s cannot lend its text.
func (vm *VM) share(s Val, from, to int) Val {
	// Half of a pair has other bytes than it had in s.
	const half = 2
	switch text := vm.Bytes(s); {
	case chars.InPair(text, from):
		return vm.Concat(vm.copySlice(s, from, from+half), vm.Slice(s, from+half, to))
	case chars.InPair(text, to):
		return vm.Concat(vm.Slice(s, from, to-half), vm.copySlice(s, to-half, to))
	case len(text) > longestIndexed || int64(to-from) > vm.strings.longest:
		return Empty
	}
	vm.squeezeIfDue()
	first := vm.IndexAt(s, from)
	units, inROM := vm.IndexAt(s, to)-first, int32(s) < 0
	if !inROM {
		if !vm.isShared(s) && !vm.openWindow(s) {
			return Empty
		}
		vm.pin(s)
	}
	descriptor := vm.newDescriptor()
	part, whole := vm.newShared(descriptor, to-from, units == to-from), window{holder: Value(s)}
	if !inROM {
		whole = *vm.windowOf(s)
	}
	vm.setWindow(descriptor, window{holder: whole.holder, units: int32(units), start: whole.start + int32(from), firstUnit: whole.firstUnit + int32(first)})
	return part
}
