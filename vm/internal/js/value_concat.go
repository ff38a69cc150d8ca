package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/chars"
)

type side uint8

const (
	atEnd side = iota
	atStart
)

// loneSize is the bytes of a lone surrogate.
const loneSize = 3

// Concat returns one string followed by another. It takes amortised time in proportion to the shorter.
func (vm *VM) Concat(a, b Val) Val {
	left, right := vm.Size(a), vm.Size(b)
	size, ascii := int64(left)+int64(right), vm.IsASCII(a) && vm.IsASCII(b)
	switch {
	case left == 0:
		return b
	case right == 0:
		return a
	case size < leastShared || size > vm.strings.longest:
		vm.strings.work += size
		return vm.own(vm.heap.NewConcat(vm.Flatten(a), vm.Flatten(b)))
	case !ascii && vm.startsLow(b) && vm.endsHigh(a):
		pair := vm.Concat(vm.Slice(a, left-loneSize, left), vm.Slice(b, 0, loneSize))
		return vm.Concat(vm.Concat(vm.Slice(a, 0, left-loneSize), pair), vm.Slice(b, loneSize, right))
	}
	vm.squeezeIfDue()
	kept, added, grows := a, b, atEnd
	if right > left {
		kept, added, grows = b, a, atStart
	}
	if sum := vm.extend(kept, added, grows); sum != Empty {
		return sum
	}
	if debt := vm.debtOf(a) + vm.debtOf(b) + nodeDebt; debt+nodeDebt <= size {
		return vm.newRope(a, b, debt)
	}
	if vm.IsRope(kept) {
		if sum := vm.extend(vm.gather(kept), added, grows); sum != Empty {
			return sum
		}
	}
	return vm.concatInBuffer(a, b)
}

// concatInBuffer copies two strings to a new buffer.
func (vm *VM) concatInBuffer(a, b Val) Val {
	left, size, ascii := vm.Size(a), vm.Size(a)+vm.Size(b), vm.IsASCII(a) && vm.IsASCII(b)
	buffer, err := vm.heap.AllocUninit(region.Bits, bufferHeaderSize+region.Size(size))
	vm.ownHead(models.TypeNativeBlock, buffer, err)
	descriptor := vm.newDescriptor()
	sum := vm.newShared(descriptor, size, ascii)
	text, units := vm.fillBuffer(buffer), size
	vm.copyText(text[:left], a)
	if vm.copyText(text[left:], b); !ascii {
		units = chars.Len(text)
	}
	vm.setWindow(descriptor, window{holder: storage.Part(buffer), units: int32(units)})
	return sum
}

// extend adds to a window in place, if no text lies beyond it on that side. Otherwise it returns Empty.
func (vm *VM) extend(kept, added Val, grows side) Val {
	w := vm.windowOf(kept)
	if w == nil || w.buffer() == 0 {
		return Empty
	}
	buffer, had, more := w.buffer(), vm.Size(kept), vm.Size(added)
	if h := overlay[bufferHeader](vm.heap.Block(buffer)); grows == atEnd && int(w.start)+had != int(h.high) || grows == atStart && w.start != h.low {
		return Empty
	}

	// The sum starts as a second window like kept, so that a squeeze treats both alike.
	vm.pin(kept)
	descriptor, ascii := vm.descriptorOf(kept), vm.IsASCII(kept) && vm.IsASCII(added)
	described := ascii && grows == atEnd
	if !described {
		descriptor = vm.newDescriptor()
	}
	sum := vm.newShared(descriptor, had, vm.IsASCII(kept))
	if !described {
		vm.setWindow(descriptor, *vm.windowOf(kept))
	}
	if !vm.widenBuffer(buffer, grows, more) {
		return Empty
	}

	block := vm.heap.Block(buffer)
	h := overlay[bufferHeader](block)
	start := h.high
	if grows == atEnd {
		h.high += int32(more)
	} else {
		h.low -= int32(more)
		start = h.low
	}
	text := block[h.origin+start:][:more]
	vm.copyText(text, added)
	vm.heap.SetSecond(sum.Index(), uint32(had+more))
	if !described {
		units := int32(chars.Len(text))
		w = vm.windowOf(sum)
		if w.units = int32(vm.Length(kept)) + units; grows == atStart {
			w.start, w.firstUnit = start, w.firstUnit-units
		}
		vm.heap.SetKind(sum.Index(), sharedKind(ascii))
	}
	return sum
}

// slack returns the bytes that a buffer has free on a side.
func (vm *VM) slack(buffer region.Index, on side) int {
	block := vm.heap.Block(buffer)
	h := overlay[bufferHeader](block)
	if on == atStart {
		return int(h.origin+h.low) - bufferHeaderSize
	}
	return len(block) - int(h.origin+h.high)
}

// widenBuffer gives a buffer some slack on a side, and reports whether it could.
func (vm *VM) widenBuffer(buffer region.Index, grows side, need int) bool {
	if vm.slack(buffer, grows) >= need {
		return true
	}
	had := int64(len(vm.heap.Block(buffer)))
	if vm.addSlack(buffer, grows, int64(need)+min(had/2, int64(vm.heap.BlockRoom())/4, max(vm.strings.longest-had-int64(need), 0))) {
		return true
	}
	// The memory could not squeeze the buffer that it was resizing.
	vm.Poll()
	vm.Reconcile()
	vm.squeeze(anyWaste)
	return vm.addSlack(buffer, grows, int64(need))
}

func (vm *VM) addSlack(buffer region.Index, grows side, slack int64) bool {
	had, more := len(vm.heap.Block(buffer)), slack-int64(vm.slack(buffer, grows))
	if int64(had)+more > vm.strings.longest+bufferHeaderSize {
		return false
	}
	vm.strings.growing = buffer
	err := vm.heap.Resize(buffer, region.Size(had)+region.Size(more))
	if vm.strings.growing = 0; err != nil {
		return false
	}
	vm.strings.buffered += more
	vm.strings.work += int64(had)
	if block := vm.heap.Block(buffer); grows == atStart {
		copy(block[bufferHeaderSize+more:], block[bufferHeaderSize:had])
		overlay[bufferHeader](block).origin += int32(more)
	}
	return true
}
