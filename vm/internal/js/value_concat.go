package js

import (
	"encoding/binary"
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/chars"
)

// A long string that is added to becomes a Prefix of a buffer. That begins with the
// number of its bytes that are in use, and with the side on which it grows: its
// strings start at its start, or end at its end. Adding on that side to its longest
// string writes in place, and so takes amortised constant time.
const (
	bufferSide   = 4
	bufferHeader = 5
	leastPrefix  = 128
)

type side = byte

const (
	atEnd side = iota
	atStart
)

// runIn returns the string of a length in a buffer.
func runIn(buffer []byte, length int) []byte {
	if buffer[bufferSide] == atStart {
		return buffer[len(buffer)-length:]
	}
	return buffer[bufferHeader:][:length:length]
}

func (vm *VM) prefix(s Val) (buffer region.Index, length int) {
	length = int(vm.heap.Second(s.Index()))
	if vm.small != nil {
		return region.Index(vm.small.Heads[s.Index()].First), length
	}
	return region.Index(vm.large.Heads[s.Index()].First), length
}

func (vm *VM) isPrefix(s Val) bool {
	return s.Is(models.TypeString) && vm.heap.Kind(s.Index()) < region.String
}

// Flatten gives a string a block of its own, as the object layer expects. Other values pass.
func (vm *VM) Flatten(s Val) Value {
	if vm.isPrefix(s) {
		i := s.Index()
		buffer, length := vm.prefix(s)
		block, err := vm.heap.AllocUninit(region.Bits, region.Size(length))
		vm.check(err)
		copy(vm.heap.Block(block), vm.Bytes(s))
		vm.heap.SetKind(i, region.String|vm.heap.Kind(i)&region.NotASCII)
		vm.heap.SetData(i, 0)
		vm.heap.SwapBlocks(i, block)
		vm.heap.ReleaseHead(block)
		vm.heap.ReleaseHead(buffer)
	}
	return Value(s)
}

// Concat returns one string followed by another.
func (vm *VM) Concat(a, b Val) Val {
	left, leftASCII := vm.content(a)
	right, rightASCII := vm.content(b)
	length := int64(len(left)) + int64(len(right))
	switch {
	case len(left) == 0:
		return b
	case len(right) == 0:
		return a
	case length < leastPrefix:
		return vm.own(vm.heap.NewConcat(Value(a), Value(b)))
	case chars.EndsWithHigh(left) && chars.StartsWithLow(right):
		// The seam changes bytes that a has.
		return vm.own(vm.heap.NewConcat(vm.Flatten(a), vm.Flatten(b)))
	}
	kept, added, grows := a, b, atEnd
	buffer := vm.openBuffer(a, atEnd)
	if buffer == 0 && len(right) > len(left) {
		kept, added, grows = b, a, atStart
		buffer = vm.openBuffer(b, atStart)
	}
	if length > math.MaxInt-bufferHeader {
		vm.ThrowOutOfMemory()
	}
	if buffer != 0 {
		vm.widenBuffer(buffer, bufferHeader+region.Size(length))
	} else {
		buffer = vm.newBuffer(int(length), grows)
		text := vm.Bytes(kept)
		copy(runIn(vm.heap.Block(buffer), len(text)), text)
	}
	s := vm.newPrefix(buffer, int(length), leftASCII && rightASCII)
	block, text := vm.heap.Block(buffer), vm.Bytes(added)
	if sum := runIn(block, int(length)); grows == atStart {
		copy(sum, text)
	} else {
		copy(sum[len(sum)-len(text):], text)
	}
	binary.LittleEndian.PutUint32(block, uint32(length))
	if !leftASCII || !rightASCII {
		vm.extendCursor(kept, added, s, grows)
	}
	return s
}

// newBuffer returns a buffer in the scope, whose text is yet to be written.
func (vm *VM) newBuffer(length int, grows side) region.Index {
	i, err := vm.heap.AllocUninit(region.Bits, bufferHeader+region.Size(length))
	vm.ownHead(models.TypeNativeBlock, i, err)
	block := vm.heap.Block(i)
	binary.LittleEndian.PutUint32(block, uint32(length))
	block[bufferSide] = grows
	return i
}

func (vm *VM) newPrefix(buffer region.Index, length int, ascii bool) Val {
	kind := region.Prefix
	if !ascii {
		kind |= region.NotASCII
	}
	i, err := vm.heap.Alloc(kind, 0)
	vm.check(err)
	vm.heap.Retain(storage.Part(buffer))
	vm.heap.SetData(i, uint64(buffer))
	vm.heap.SetSecond(i, uint32(length))
	return vm.ownHead(models.TypeString, i, nil)
}

// cutEnd returns most of a long string, less some bytes on one side. That shares a buffer while it
// fills half, so taking a string apart from either end takes amortised constant time for each byte.
func (vm *VM) cutEnd(s Val, cut side, size int) Val {
	split := func() (kept, lost []byte) {
		text := vm.Bytes(s)
		if cut == atStart {
			return text[size:], text[:size]
		}
		return text[:len(text)-size], text[len(text)-size:]
	}
	kept, lost := split()
	length, units := len(kept), vm.Length(s)-chars.Len(lost)
	var buffer region.Index
	if vm.isPrefix(s) {
		buffer, _ = vm.prefix(s)
	}
	if buffer == 0 || vm.heap.Block(buffer)[bufferSide] != cut || length < len(vm.heap.Block(buffer))/2 {
		buffer = vm.newBuffer(length, cut)
		kept, _ = split()
		copy(runIn(vm.heap.Block(buffer), length), kept)
	}
	rest := vm.newPrefix(buffer, length, units == length)
	if units != length {
		vm.newCursor(rest, units)
	}
	return rest
}

// openBuffer returns the buffer in which s can grow on a side, or 0.
func (vm *VM) openBuffer(s Val, grows side) region.Index {
	if vm.isPrefix(s) {
		buffer, length := vm.prefix(s)
		if block := vm.heap.Block(buffer); block[bufferSide] == grows && int(binary.LittleEndian.Uint32(block)) == length {
			return buffer
		}
	}
	return 0
}

func (vm *VM) widenBuffer(buffer region.Index, need region.Size) {
	had := len(vm.heap.Block(buffer))
	if need <= region.Size(had) {
		return
	}
	ample := min(need+min(need/2, vm.heap.Free()/4), region.Size(vm.heap.Limits().MaxBlock))
	if ample <= need || vm.heap.Resize(buffer, ample) != nil {
		vm.check(vm.heap.Resize(buffer, need))
	}
	if block := vm.heap.Block(buffer); block[bufferSide] == atStart {
		used := int(binary.LittleEndian.Uint32(block))
		copy(runIn(block, used), runIn(block[:had], used))
	}
}

// extendCursor hands what is known of a string on to its sum with another, so that adding and asking the length is linear.
func (vm *VM) extendCursor(kept, added, sum Val, grows side) {
	for n := range vm.cursors.entries {
		if e := &vm.cursors.entries[n]; e.s == Value(kept) {
			if e.length += chars.Len(vm.Bytes(added)); grows == atStart {
				e.at, e.marks = chars.Cursor{}, nil
			}
			vm.heap.Store(&e.s, Value(sum))
			return
		}
	}
}
