package js

import (
	"unicode/utf8"

	"github.com/headroom/headroom/models"
)

// recentText is what is known of the string that was last indexed and is not ASCII. Most such text is a source
// or a document that is read from start to end, and has long runs that are.
type recentText struct {
	// s is kept alive by the scope's recentSlot, or is Empty.
	s      Val
	length int32
	// From the index first on, count units are ASCII, each at a position that is shift more than its index.
	first, count, shift int32
}

// longestRun bounds the bytes that are looked at in each direction.
const longestRun = 256

// recentUnit returns a unit of a string that is not ASCII, or Empty if that is not known. Its text may be nil.
func (vm *VM) recentUnit(s Val, text []byte, index int32) Val {
	if r := &vm.strings.recent; s == r.s && uint32(index-r.first) < uint32(r.count) && text != nil {
		return Int32(int32(text[index+r.shift]))
	}
	return Empty
}

// noteRecent remembers the run of ASCII around an index of a string that is no rope, which is at a position.
func (vm *VM) noteRecent(s Val, index, position int) {
	text := vm.Bytes(s)
	if !s.Is(models.TypeString) || len(text) > longestIndexed {
		return
	}
	from, to := position, position
	for to < min(len(text), position+longestRun) && text[to] < utf8.RuneSelf {
		to++
	}
	for to > position && from > max(0, position-longestRun/8) && text[from-1] < utf8.RuneSelf {
		from--
	}
	r := &vm.strings.recent
	if r.s != s {
		length := vm.tryLength(s)
		if length == Empty {
			return
		}
		r.s, r.length, vm.scope[recentSlot] = s, length.Int32(), s
	}
	r.first, r.count, r.shift = int32(index-(position-from)), int32(to-from), int32(position-index)
}
