package js

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"strconv"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// The fast paths that make a string, as those of fastpath_alloc.go make objects.

// pieceRoom holds the text of a short string or of an int32.
type pieceRoom [12]byte

// asciiOf returns the text of an int32, or of an ASCII string that is not shared.
func asciiOf[M models.Model](r *region.Region[M], s Val, room *pieceRoom) (text []byte, ok bool) {
	if s.IsInt32() {
		return strconv.AppendInt(room[:0], int64(s.Int32()), 10), true
	}
	if s.Is(models.TypeShortString) {
		binary.LittleEndian.PutUint32(room[:], uint32(s)>>4)
		return room[:(bits.Len32(uint32(s)>>4)+7)/8], uint32(s)&0x8080800 == 0
	}
	if !s.Is(models.TypeString) {
		return nil, false
	}
	h := r.Head(s.Index())
	if h.Kind()&^region.Interned != region.String {
		return nil, false
	}
	start := r.Start(h.First)
	return region.BytesAt(start, region.LenBefore(start, h.First)), true
}

// makeString returns the string of two runs of ASCII, which may be slices of the memory.
func makeString[M models.Model](m *core.Memory[M], left, right []byte) Val {
	length := len(left) + len(right)
	if length <= 3 {
		var joined [4]byte
		copy(joined[copy(joined[:], left):], right)
		// A short string has no NUL.
		if s := binary.LittleEndian.Uint32(joined[:]); bytes.IndexByte(joined[:length], 0) < 0 {
			return Val(s)<<4 | EmptyString
		}
	}
	i, block := m.AllocUncounted(region.String, uint(length), 0)
	if i == 0 {
		return Empty
	}
	text := block.Bytes(M(length))
	copy(text[copy(text, left):], right)
	return Val(region.Ref(models.TypeString, i))
}

// concatShort is Concat for ASCII that stays too short to share.
func concatShort[M models.Model](m *core.Memory[M], a, b Val) Val {
	if !a.IsString() && !b.IsString() {
		return Empty
	}
	var leftRoom, rightRoom pieceRoom
	left, leftOK := asciiOf(m.Region(), a, &leftRoom)
	right, rightOK := asciiOf(m.Region(), b, &rightRoom)
	if !leftOK || !rightOK || len(left)+len(right) >= leastShared {
		return Empty
	}
	return makeString(m, left, right)
}

// TrySubstring returns a short part of an ASCII string, given two indices within it in order, or else Empty.
func (vm *VM) TrySubstring(s, from, to Val) Val {
	if !s.IsString() || !from.IsInt32() || !to.IsInt32() && to != Undefined {
		return Empty
	}
	text, ascii := vm.tryContent(s)
	start, end := uint32(from), uint32(to)
	if to == Undefined {
		end = uint32(len(text))
	}
	switch {
	case !ascii || text == nil || start > end || end > uint32(len(text)) || end-start >= leastShared:
		return Empty
	case vm.large != nil:
		return makeString(vm.largeMemory, text[start:end], nil)
	}
	return makeString(vm.smallMemory, text[start:end], nil)
}

// concatAllShort is concatShort for any number of parts.
func concatAllShort[M models.Model](m *core.Memory[M], parts []Val) Val {
	var joined [leastShared - 1]byte
	var room pieceRoom
	size := 0
	for _, part := range parts {
		text, ok := asciiOf(m.Region(), part, &room)
		if !ok || len(text) > len(joined)-size {
			return Empty
		}
		size += copy(joined[size:], text)
	}
	return makeString(m, joined[:size], nil)
}

// appendInPlace is extend, for ASCII that is added to the end of a buffer with room for it.
func appendInPlace[M models.Model](vm *VM, m *core.Memory[M], kept, added Val) Val {
	r := m.Region()
	if kept&ramMask != Val(models.TypeString) || r.Known(kept.Index()).Kind() != region.Shared {
		return Empty
	}
	var room pieceRoom
	text, ok := asciiOf(r, added, &room)
	descriptor, had := r.Known(kept.Index()).First, int(r.Known(kept.Index()).Second)
	w := (*window)(r.Start(r.Known(region.Index(descriptor)).First))
	if !ok || len(text) > had || w.right != models.Undefined || w.buffer() == 0 {
		return Empty
	}
	block := r.Payload(region.Offset(r.Known(w.buffer()).First))
	h := overlay[bufferHeader](block)
	if int(w.start)+had != int(h.high) || int(h.origin+h.high)+len(text) > len(block) {
		return Empty
	}
	i, _ := m.AllocUncounted(region.Shared, 0, M(had+len(text)))
	if i == 0 {
		return Empty
	}
	r.Retain(region.Index(descriptor))
	r.Known(i).First = descriptor
	h.high += int32(copy(block[h.origin+h.high:], text))
	vm.strings.work += int64(len(text))
	return Val(region.Ref(models.TypeString, i))
}
