package js

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/chars"
)

// To squeeze a buffer is to drop, in place, the text that none of its windows has. It then takes no
// more room than copies would. That is done before any allocation fails, and whenever buffers have
// gained enough to pay for a walk over the heads.

const (
	leastBetweenSqueezes = 1 << 20
	bufferedPerHead      = 256
	// mostTaken is the size beyond which a descriptor is too small a part of a string to matter.
	mostTaken = 4 << 10
)

// A squeezing says how far to go.
type squeezing uint8

const (
	mostlyWaste  squeezing = iota // only buffers that are over half waste
	anyWaste                      // all of them
	flattenShort                  // and make a short window flat if it is alone, which needs exact counts
)

// A view is a window over a buffer, as it was before a squeeze.
type view struct {
	s          Val
	buffer     region.Index
	start, end int32
	firstUnit  int32
}

func (vm *VM) squeezeIfDue() {
	if buffered := vm.strings.buffered; buffered > leastBetweenSqueezes &&
		buffered > bufferedPerHead*int64(vm.heap.High()) && buffered > int64(vm.memory.Used())/2 {
		vm.Reconcile()
		vm.Poll()
		vm.squeeze(mostlyWaste)
	}
}

// views returns the windows of all buffers, in order.
func (vm *VM) views() (views []view) {
	for i, high := region.Reserved, vm.heap.High(); i < high; i++ {
		if vm.heap.Kind(i)&^region.NotASCII != region.Shared || vm.heap.IsDying(i) {
			continue
		}
		s := Val(region.Ref(models.TypeString, i))
		if w := vm.windowOf(s); w != nil && w.buffer() != 0 {
			views = append(views, view{s, w.buffer(), w.start, w.start + int32(vm.Size(s)), w.firstUnit})
		}
	}
	slices.SortFunc(views, func(a, b view) int { return cmp.Or(cmp.Compare(a.buffer, b.buffer), cmp.Compare(a.start, b.start)) })
	return views
}

// squeeze reports whether it has freed anything.
func (vm *VM) squeeze(how squeezing) (freed bool) {
	vm.strings.buffered = 0
	for views := vm.views(); len(views) > 0 && !vm.Interrupted(); {
		first, count, needed := views[0], 0, bufferHeaderSize
		for reach := first.start; count < len(views) && views[count].buffer == first.buffer; count++ {
			v := views[count]
			needed += int(max(v.end, reach) - max(v.start, reach))
			reach = max(reach, v.end)
		}
		switch size := len(vm.heap.Block(first.buffer)); {
		case first.buffer == vm.strings.growing:
		case how == flattenShort && count == 1 && needed < mostTaken && vm.heap.Exclusive(vm.descriptorOf(first.s)):
			vm.takeBuffer(first.s)
			freed = true
		case needed < size/2 || how >= anyWaste && needed < size:
			vm.squeezeBuffer(first.buffer, views[:count])
			freed = true
		}
		views = views[count:]
	}
	return freed
}

func (vm *VM) squeezeBuffer(buffer region.Index, views []view) {
	vm.forgetIndex(storage.Part(buffer))
	block := vm.heap.Block(buffer)
	h := overlay[bufferHeader](block)
	// The text up to reach has been moved, and now ends at kept.
	var kept chars.Cursor
	reach := chars.Cursor{Pos: int(views[0].start), Index: int(views[0].firstUnit)}
	for _, v := range views {
		start := chars.Cursor{Pos: int(v.start), Index: int(v.firstUnit)}
		if start.Pos > reach.Pos {
			reach = start
		}
		w := vm.windowOf(v.s)
		w.start, w.firstUnit = int32(kept.Pos+start.Pos-reach.Pos), int32(kept.Index+start.Index-reach.Index)
		if end := (chars.Cursor{Pos: int(v.end), Index: start.Index + vm.Length(v.s)}); end.Pos > reach.Pos {
			kept.Pos += copy(block[bufferHeaderSize+kept.Pos:], block[int(h.origin)+reach.Pos:int(h.origin)+end.Pos])
			kept.Index += end.Index - reach.Index
			reach = end
		}
	}
	vm.strings.work += int64(kept.Pos)
	*h = bufferHeader{origin: bufferHeaderSize, high: int32(kept.Pos)}
	_ = vm.heap.Resize(buffer, bufferHeaderSize+region.Size(kept.Pos)) // Shrinking cannot fail.
}
