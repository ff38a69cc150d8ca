package web

import (
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/js"
)

// stride is the most bytes that are handled between two polls.
const stride = 48 << 10

// pieceLen returns how much of some bytes to take next. It does not split a code point of UTF-8.
func pieceLen(text []byte) int {
	n := min(len(text), stride)
	for n < len(text) && n > stride-utf8.UTFMax && !utf8.RuneStart(text[n]) {
		n--
	}
	return n
}

// eachPiece calls f with all of a text, and polls between its pieces. Nothing may be allocated meanwhile.
func eachPiece(vm *js.VM, text []byte, f func(piece []byte)) {
	for len(text) > 0 {
		vm.Poll()
		n := pieceLen(text)
		f(text[:n])
		text = text[n:]
	}
}

// eachEntry calls f with the entries of a table, in a scope that lasts one round.
func eachEntry(vm *js.VM, table js.Val, f func(key, v js.Val)) {
	for cursor, mark := int32(0), vm.Mark(); ; vm.Step(mark) {
		key, v, next, ok := vm.TableNext(table, cursor)
		if cursor = next; !ok {
			return
		}
		f(key, v)
	}
}

// eachItem is eachEntry for an array that a native has made.
func eachItem(vm *js.VM, array js.Val, f func(v js.Val)) {
	for n, mark := int64(0), vm.Mark(); n < vm.ArrayLen(array); n++ {
		f(vm.Item(array, n))
		vm.Step(mark)
	}
}
