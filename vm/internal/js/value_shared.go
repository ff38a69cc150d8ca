package js

import (
	"errors"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// A string is *flat* if it has a block of its own. A long one may instead share text: its head, of
// the kind Shared, has its size and a descriptor, which is that of a window or of a rope.
//
// A *window* is a range of a holder: a flat string in ROM, or a buffer, which grows at either end.
// A *rope* is two strings, one after the other. A string changes form behind its identity.

// leastShared is the size below which a copy costs no more than a descriptor.
const leastShared = 256

// A window is the block of a descriptor. ASCII strings with the same start may have one between them.
type window struct {
	holder Value
	right  Value // undefined, unlike a rope's
	units  int32 // of a string that is not ASCII
	// The position and the index of its start, from the holder's origin. Growth keeps the origin, so they may be negative.
	start, firstUnit int32
}

// The slots and the size of either kind of descriptor.
const descriptorSlots, descriptorSize = 2, 24

// A bufferHeader begins the block of a buffer.
type bufferHeader struct {
	origin    int32 // as an offset in the block
	low, high int32 // the positions from the origin between which there is text
}

const bufferHeaderSize = 12

// stringState is what a VM keeps about its strings on Go's side.
type stringState struct {
	// longest is the most text that a buffer or a rope may have.
	longest int64
	indexes indexTally
	copies  *[2]ropeCopy
	recent  recentText
	// growing is the buffer that is being resized, and buffered the bytes that buffers have gained since the last squeeze.
	growing  region.Index
	buffered int64
	// work counts the bytes that were copied or scanned, and forgone those of them that a little room would have saved.
	work, forgone int64
}

func overlay[T any](block []byte) *T { return &region.Cast[T](block)[0] }

func (vm *VM) isShared(s Val) bool {
	return s.Is(models.TypeString) && vm.heap.Kind(s.Index()) < region.String
}

func (vm *VM) descriptorOf(s Val) region.Index {
	if vm.small != nil {
		return region.Index(vm.small.Heads[s.Index()].First)
	}
	return region.Index(vm.large.Heads[s.Index()].First)
}

// windowOf returns nil for any other value.
func (vm *VM) windowOf(s Val) *window {
	if vm.isShared(s) {
		if w := overlay[window](vm.heap.Block(vm.descriptorOf(s))); w.right == models.Undefined {
			return w
		}
	}
	return nil
}

// buffer returns 0 if the holder is a string.
func (w *window) buffer() region.Index {
	if w.holder.Type() == models.TypeString {
		return 0
	}
	return region.IndexOf(w.holder)
}

// sharedText returns the text of a window, or nil for a rope.
func sharedText[M models.Model](r *region.Region[M], h *region.Head[M]) []byte {
	w := overlay[window](r.Payload(region.Offset(r.Heads[h.First].First)))
	if w.right != models.Undefined {
		return nil
	}
	block, start := r.Block(r.Head(region.IndexOf(w.holder))), int(w.start)
	if w.holder.Type() != models.TypeString {
		start += int(overlay[bufferHeader](block).origin)
	}
	return block[start:][:h.Second:h.Second]
}

// Size returns the length of a string in bytes.
func (vm *VM) Size(s Val) int {
	switch {
	case !s.Is(models.TypeString):
		var short [4]byte
		return len(Value(s).AppendShortString(short[:0]))
	case vm.isShared(s):
		return int(vm.heap.Second(s.Index()))
	}
	return len(vm.heap.Block(s.Index()))
}

// newDescriptor returns an empty one, in the scope.
func (vm *VM) newDescriptor() region.Index {
	var i region.Index
	if vm.large != nil {
		i, _ = vm.largeMemory.AllocUncounted(region.Slots, descriptorSize, descriptorSlots)
	} else {
		i, _ = vm.smallMemory.AllocUncounted(region.Slots, descriptorSize, descriptorSlots)
	}
	if i != 0 {
		vm.Keep(Val(storage.Part(i)))
		return i
	}
	i, err := vm.heap.AllocMixed(region.Slots, descriptorSlots, descriptorSize-4*descriptorSlots)
	return vm.ownHead(models.TypeNativeBlock, i, err).Index()
}

func sharedKind(ascii bool) region.Kind {
	if ascii {
		return region.Shared
	}
	return region.Shared | region.NotASCII
}

// newShared returns a string whose descriptor must be whole before the next allocation. An
// allocation may squeeze a buffer, so what goes in the descriptor is to be read after this one.
func (vm *VM) newShared(descriptor region.Index, size int, ascii bool) Val {
	var i region.Index
	if vm.large != nil {
		i, _ = vm.largeMemory.AllocUncounted(sharedKind(ascii), 0, 0)
	} else {
		i, _ = vm.smallMemory.AllocUncounted(sharedKind(ascii), 0, 0)
	}
	if i == 0 {
		var err error
		i, err = vm.heap.Alloc(sharedKind(ascii), 0)
		vm.check(err)
		defer vm.heap.ReleaseHead(i)
	}
	vm.describe(i, descriptor, size)
	return vm.Keep(Val(region.Ref(models.TypeString, i)))
}

func (vm *VM) describe(i, descriptor region.Index, size int) {
	vm.heap.Retain(storage.Part(descriptor))
	vm.heap.SetData(i, uint64(descriptor))
	vm.heap.SetSecond(i, uint32(size))
}

// setWindow overwrites a descriptor.
func (vm *VM) setWindow(descriptor region.Index, to window) {
	w := overlay[window](vm.heap.Block(descriptor))
	w.units, w.start, w.firstUnit = to.units, to.start, to.firstUnit
	vm.heap.Store(&w.holder, to.holder)
	vm.heap.Store(&w.right, models.Undefined)
}

// pin keeps a window from being made flat by an allocation, for as long as the scope lasts.
func (vm *VM) pin(s Val) { vm.Keep(Val(storage.Part(vm.descriptorOf(s)))) }

// fillBuffer makes all of a block a buffer, and returns the place of its text.
func (vm *VM) fillBuffer(buffer region.Index) []byte {
	block := vm.heap.Block(buffer)
	text := block[bufferHeaderSize:]
	*overlay[bufferHeader](block) = bufferHeader{origin: bufferHeaderSize, high: int32(len(text))}
	vm.strings.buffered += int64(len(block))
	return text
}

// openWindow makes a flat string in RAM a window, by handing its block to a new buffer. It reports whether it could.
func (vm *VM) openWindow(s Val) bool {
	i, size := s.Index(), vm.Size(s)
	if vm.heap.Kind(i)&region.Interned != 0 || vm.heap.IsStone(i) || int64(size) > vm.strings.longest {
		return false
	}
	units, descriptor, buffer := vm.Length(s), vm.newDescriptor(), vm.NewRaw(0).Index()
	vm.check(vm.heap.Resize(i, bufferHeaderSize+region.Size(size)))
	vm.forgetIndex(Value(s))
	vm.heap.SwapBlocks(i, buffer)
	block := vm.heap.Block(buffer)
	vm.strings.work += int64(copy(block[bufferHeaderSize:], block))
	vm.fillBuffer(buffer)
	vm.setWindow(descriptor, window{holder: storage.Part(buffer), units: int32(units)})
	vm.describe(i, descriptor, size)
	vm.heap.SetKind(i, sharedKind(units == size))
	return true
}

// Flatten gives a string a block of its own, as the object layer expects. Other values pass.
func (vm *VM) Flatten(s Val) Value {
	if !vm.isShared(s) {
		return Value(s)
	}
	if w := vm.windowOf(s); w != nil && w.buffer() != 0 && vm.heap.Exclusive(w.buffer()) && vm.heap.Exclusive(vm.descriptorOf(s)) {
		vm.takeBuffer(s)
		return Value(s)
	}
	err := vm.copyOut(s)
	if w := vm.windowOf(s); w != nil && w.buffer() != 0 && errors.Is(err, core.ErrOutOfMemory) {
		vm.evictNeighbours(s)
	} else if vm.isShared(s) {
		vm.check(err)
	}
	return Value(s)
}

// copyOut makes a string flat in a new block.
func (vm *VM) copyOut(s Val) error {
	block, err := vm.heap.AllocUninit(region.Bits, region.Size(vm.Size(s)))
	if err != nil {
		return err
	}
	if vm.isShared(s) { // The allocation may have done it.
		vm.copyText(vm.heap.Block(block), s)
		vm.becomeFlat(s, block)
	}
	vm.heap.ReleaseHead(block)
	return nil
}

// evictNeighbours makes a window flat when there is no room for a copy: the others in its buffer get theirs.
func (vm *VM) evictNeighbours(s Val) {
	vm.pin(s)
	vm.Reconcile()
	vm.Poll()
	buffer := vm.windowOf(s).buffer()
	var neighbours []Val
	for _, v := range vm.views() {
		if v.buffer == buffer && v.s != s {
			neighbours = append(neighbours, vm.Keep(v.s))
		}
	}
	for _, neighbour := range neighbours {
		vm.check(vm.copyOut(neighbour))
	}
	vm.takeBuffer(s)
}

// takeBuffer makes the only window of a buffer flat, in that block.
func (vm *VM) takeBuffer(s Val) {
	buffer := vm.windowOf(s).buffer()
	size := copy(vm.heap.Block(buffer), vm.Bytes(s))
	vm.strings.work += int64(size)
	_ = vm.heap.Resize(buffer, region.Size(size)) // Shrinking cannot fail.
	vm.becomeFlat(s, buffer)
}

// becomeFlat gives s the block of another head.
func (vm *VM) becomeFlat(s Val, block region.Index) {
	i, descriptor := s.Index(), vm.descriptorOf(s)
	vm.heap.SetKind(i, region.String|vm.heap.Kind(i)&region.NotASCII)
	vm.heap.SetData(i, 0)
	vm.heap.SwapBlocks(i, block)
	vm.heap.ReleaseHead(descriptor)
}
