package js

import (
	"math"
	"sort"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/chars"
)

// Long text that is not ASCII gets an index when it is first measured or indexed. All the windows of
// a holder use the same one, so it outlasts cutting and adding. So Length, Position, IndexAt and
// Unit may allocate, but they do without if there is no room.

const (
	// leastIndexed and leastMarked are the sizes below which counting is as quick as an index, and as its marks.
	leastIndexed, leastMarked = 128, 1024
	longestIndexed            = math.MaxInt32
	// There is a mark for every markStride units, which is at most a sixteenth of the text.
	markShift  = 6
	markStride = 1 << markShift
)

// A textIndex begins the block of an index. Marks follow it: mark k is the position of unit k*markStride.
// Positions and indices are from the holder's origin.
type textIndex struct {
	units      int32 // of a flat string, or 0 until they are counted
	pos, index int32 // the last place that was sought
	base       int32 // the number of the first mark that the block has room for
	low, high  int32 // the marks from low and below high are known
}

const textIndexSize = 24

// An axis is one of the two ways to name a place in a string.
type axis bool

const byIndex, byPosition axis = false, true

func (a axis) of(c chars.Cursor) int {
	if a == byPosition {
		return c.Pos
	}
	return c.Index
}

// A run is a string that is no rope, within its holder. It lasts until the next allocation.
type run struct {
	holder Value
	text   []byte // the holder's block, as far as it has text
	origin int    // the offset of the holder's origin in that
	// The ends of the string, with Pos as an offset in text. If its length is not known, both are its start.
	first, last chars.Cursor
	index       *textIndex // or nil
	marks       []int32
}

func (vm *VM) runOf(s Val, r *run) {
	*r = run{holder: Value(s)}
	w := vm.windowOf(s)
	if w != nil {
		r.holder = w.holder
	}
	r.text = vm.heap.Block(region.IndexOf(r.holder))
	if i := vm.findIndex(r.holder); i != 0 {
		block := vm.heap.Block(i)
		r.index, r.marks = overlay[textIndex](block), region.Cast[int32](block[textIndexSize:])
	}
	switch {
	case w != nil:
		if w.buffer() != 0 {
			h := overlay[bufferHeader](r.text)
			r.origin, r.text = int(h.origin), r.text[:h.origin+h.high]
		}
		r.first = chars.Cursor{Pos: r.origin + int(w.start), Index: int(w.firstUnit)}
		r.last = chars.Cursor{Pos: r.first.Pos + vm.Size(s), Index: r.first.Index + int(w.units)}
	case r.index != nil:
		if r.index.units == 0 {
			r.index.units = int32(chars.Len(r.text))
			vm.strings.work += int64(len(r.text))
		}
		r.last = chars.Cursor{Pos: len(r.text), Index: int(r.index.units)}
	}
}

// markRange returns the numbers of the first and the last mark in the string.
func (r *run) markRange() (first, last int) {
	return (r.first.Index + markStride - 1) >> markShift, r.last.Index >> markShift
}

func (r *run) hasRoomForMarks() bool {
	first, last := r.markRange()
	return r.index != nil && first >= int(r.index.base) && last < int(r.index.base)+len(r.marks)
}

func (r *run) mark(k int) chars.Cursor {
	return chars.Cursor{Pos: r.origin + int(r.marks[k-int(r.index.base)]), Index: k * markStride}
}

// nearest returns the closest to an offset of the ends and the last place, and how far it is.
func (r *run) nearest(by axis, offset int) (from chars.Cursor, distance int) {
	from, distance = r.first, offset
	target := by.of(r.first) + offset
	if d := by.of(r.last) - target; d >= 0 && d < distance {
		from, distance = r.last, d
	}
	if r.index != nil {
		last := chars.Cursor{Pos: r.origin + int(r.index.pos), Index: int(r.index.index)}
		if d := max(by.of(last)-target, target-by.of(last)); d < distance {
			return last, d
		}
	}
	return from, distance
}

// tryLength is Length, or Empty if that would have to count or allocate.
func (vm *VM) tryLength(s Val) Val {
	if s == vm.strings.recent.s {
		return Int32(vm.strings.recent.length)
	}
	size := vm.Size(s)
	switch {
	case vm.IsASCII(s):
		return Int(size)
	case vm.isShared(s): // A rope has its units in the same place.
		return Int32(overlay[window](vm.heap.Block(vm.descriptorOf(s))).units)
	case size < leastIndexed:
		return Int(chars.Len(vm.Bytes(s)))
	}
	if i := vm.findIndex(Value(s)); i != 0 {
		if units := overlay[textIndex](vm.heap.Block(i)).units; units != 0 {
			return Int32(units)
		}
	}
	return Empty
}

// Length returns the length of a string in UTF-16 units.
func (vm *VM) Length(s Val) int {
	if length := vm.tryLength(s); length != Empty {
		return int(length.Int64())
	}
	vm.addIndex(Value(s))
	var r run
	if vm.runOf(s, &r); r.index != nil {
		return r.last.Index
	}
	vm.strings.work += int64(len(r.text))
	vm.strings.forgone += int64(len(r.text))
	return chars.Len(r.text)
}

// Position returns the position of an index, from 0 to the length.
func (vm *VM) Position(s Val, index int) int {
	if vm.IsASCII(s) {
		return index
	}
	return vm.seek(s, byIndex, index).Pos
}

// IndexAt returns the index of a position.
func (vm *VM) IndexAt(s Val, position int) int {
	if vm.IsASCII(s) {
		return position
	}
	return vm.seek(s, byPosition, position).Index
}

// Unit returns the UTF-16 unit at an index below the length.
func (vm *VM) Unit(s Val, index int) uint16 {
	whole := s
	if vm.isShared(s) {
		var start chars.Cursor
		s, start = vm.descend(s, byIndex, index, index+1)
		index -= start.Index
	}
	position := vm.Position(s, index)
	unit, _ := chars.UnitAfter(vm.Bytes(s), position)
	if s == whole && !vm.IsASCII(s) && !vm.IsRope(s) {
		vm.noteRecent(s, index, position)
	}
	return unit
}

func seekFrom(text []byte, from chars.Cursor, by axis, target int) chars.Cursor {
	if by == byPosition {
		return chars.SeekPos(text, from, target)
	}
	return chars.SeekIndex(text, from, target)
}

// seek returns the place in a string that has an offset on one axis.
func (vm *VM) seek(s Val, by axis, offset int) chars.Cursor {
	switch {
	case vm.IsASCII(s):
		return chars.Cursor{Pos: offset, Index: offset}
	case vm.IsRope(s):
		leaf, start := vm.descend(s, by, offset, offset)
		within := vm.seek(leaf, by, offset-by.of(start))
		return chars.Cursor{Pos: start.Pos + within.Pos, Index: start.Index + within.Index}
	case offset <= markStride || vm.Size(s) < leastIndexed:
		return seekFrom(vm.Bytes(s), chars.Cursor{}, by, offset)
	}
	var r run
	vm.runOf(s, &r)
	from, distance := r.nearest(by, offset)
	if distance > markStride {
		from = vm.approach(s, &r, by, offset)
	}
	at := seekFrom(r.text, from, by, by.of(r.first)+offset)
	vm.strings.work += int64(max(at.Pos-from.Pos, from.Pos-at.Pos))
	if r.index != nil {
		r.index.pos, r.index.index = int32(at.Pos-r.origin), int32(at.Index)
	}
	return chars.Cursor{Pos: at.Pos - r.first.Pos, Index: at.Index - r.first.Index}
}

// approach returns a place near an offset, and renews r. It makes the index and its marks if need be.
func (vm *VM) approach(s Val, r *run, by axis, offset int) chars.Cursor {
	if r.index == nil {
		vm.addIndex(r.holder)
		vm.runOf(s, r)
	}
	from, distance := r.nearest(by, offset)
	if distance <= markStride || vm.Size(s) < leastMarked {
		return from
	}
	if r.index != nil && !r.hasRoomForMarks() {
		vm.makeRoomForMarks(r)
		vm.runOf(s, r)
	}
	if !r.hasRoomForMarks() {
		from, distance = r.nearest(by, offset)
		vm.strings.forgone += int64(distance)
		return from
	}
	vm.fillMarks(r)
	first, last := r.markRange()
	if by == byIndex {
		return r.mark((r.first.Index + offset) >> markShift)
	}
	return r.mark(first + sort.Search(last-first, func(n int) bool { return r.mark(first+n+1).Pos > r.first.Pos+offset }))
}

// makeRoomForMarks widens an index to a run. It at least grows by half, since the marks are then found again.
func (vm *VM) makeRoomForMarks(r *run) {
	first, last := r.markRange()
	if base, had := int(r.index.base), len(r.marks); had > 0 {
		if first < base {
			base = min(first, base-had/2)
		}
		if end := int(r.index.base) + had - 1; last > end {
			last = max(last, end+had/2)
		} else {
			last = end
		}
		first = base
	}
	size := textIndexSize + 4*int64(last-first+1)
	defer vm.Release(vm.Mark())
	i := vm.findIndex(r.holder)
	vm.Keep(Val(region.Ref(models.TypeNativeBlock, i)))
	if vm.CanSpare(size) && vm.heap.Resize(i, region.Size(size)) == nil {
		index := overlay[textIndex](vm.heap.Block(i))
		index.base, index.low, index.high = int32(first), 0, 0
	}
}

// fillMarks finds those of a run, and any between them and the ones that are known.
func (vm *VM) fillMarks(r *run) {
	first, last := r.markRange()
	x := r.index
	set := func(k int32, from chars.Cursor) {
		vm.Poll()
		r.marks[k-x.base] = int32(chars.SeekIndex(r.text, from, int(k)*markStride).Pos - r.origin)
		vm.strings.work += markStride
	}
	if x.low == x.high {
		set(int32(first), r.first)
		x.low, x.high = int32(first), int32(first)+1
	}
	for ; int(x.high) <= last; x.high++ {
		set(x.high, r.mark(int(x.high)-1))
	}
	for ; int(x.low) > first; x.low-- {
		set(x.low-1, r.mark(int(x.low)))
	}
}
