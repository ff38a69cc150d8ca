package js

import (
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/chars"
)

// cursors remember a place in the last few long strings that are not ASCII, so
// that a loop over the indices of one is linear, and a jump is quick. Each holds a count on its string.
type cursors struct {
	entries [4]cursor
	next    uint8
}

type cursor struct {
	s      Value
	length int
	at     chars.Cursor
	// marks has the position of every markStride'th index, as far as jumps have led.
	marks []uint32
}

// shortText is the length up to which counting from the start is quicker than remembering.
const shortText = 24

// markStride keeps the marks of a string to an eighth of its size.
const markStride = 32

func (vm *VM) cursorOf(s Val, text []byte) *cursor {
	c := &vm.cursors
	for n := range c.entries {
		if c.entries[n].s == Value(s) {
			return &c.entries[n]
		}
	}
	return vm.newCursor(s, chars.Len(text))
}

func (vm *VM) newCursor(s Val, length int) *cursor {
	c := &vm.cursors
	c.next++
	e := &c.entries[int(c.next)%len(c.entries)]
	vm.heap.Store(&e.s, Value(s))
	e.length, e.at, e.marks = length, chars.Cursor{}, nil
	return e
}

func (vm *VM) dropCursors() {
	for n := range vm.cursors.entries {
		vm.heap.Store(&vm.cursors.entries[n].s, models.Undefined)
		vm.cursors.entries[n].marks = nil
	}
}

// Length returns the length of a string in UTF-16 units.
func (vm *VM) Length(s Val) int {
	switch text, ascii := vm.content(s); {
	case ascii:
		return len(text)
	case len(text) <= shortText:
		return chars.Len(text)
	default:
		return vm.cursorOf(s, text).length
	}
}

// Position returns the position of an index, from 0 to the length.
func (vm *VM) Position(s Val, index int) int {
	if vm.IsASCII(s) {
		return index
	}
	text := vm.Bytes(s)
	if len(text) <= shortText {
		return chars.SeekIndex(text, chars.Cursor{}, index).Pos
	}
	c := vm.cursorOf(s, text)
	switch {
	case index <= markStride:
		return chars.SeekIndex(text, chars.Cursor{}, index).Pos
	case max(index-c.at.Index, c.at.Index-index) <= markStride:
	case c.length-index <= markStride:
		return chars.SeekIndex(text, chars.Cursor{Pos: len(text), Index: c.length}, index).Pos
	default:
		c.at = vm.markBefore(c, text, index)
	}
	c.at = chars.SeekIndex(text, c.at, index)
	return c.at.Pos
}

// markBefore returns the last mark at or before an index.
func (vm *VM) markBefore(c *cursor, text []byte, index int) chars.Cursor {
	mark := func(n int) chars.Cursor { return chars.Cursor{Pos: int(c.marks[n]), Index: n * markStride} }
	if c.marks == nil {
		c.marks = []uint32{0}
	}
	for n := len(c.marks); n <= index/markStride; n++ {
		vm.Poll()
		c.marks = append(c.marks, uint32(chars.SeekIndex(text, mark(n-1), n*markStride).Pos))
	}
	return mark(index / markStride)
}

// IndexAt returns the index of a position.
func (vm *VM) IndexAt(s Val, position int) int {
	if vm.IsASCII(s) {
		return position
	}
	text := vm.Bytes(s)
	if len(text) <= shortText || position <= shortText {
		return chars.SeekPos(text, chars.Cursor{}, position).Index
	}
	c := vm.cursorOf(s, text)
	c.at = chars.SeekPos(text, c.at, position)
	return c.at.Index
}
