// Package jsondata turns JSON text into objects, and objects into JSON text.
// docs/rom.md has the mapping.
//
// Both directions recurse, to at most MaxDepth levels.
package jsondata

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

// Value is models.Value.
type Value = models.Value

// The limits of a text.
const (
	// MaxSize is the most bytes, in the text's own encoding.
	MaxSize int64 = 2 << 30
	// MaxDepth is the most arrays and objects that may be open at once.
	MaxDepth = 10_000
	// MaxElements is the length of the longest array whose keys take no heads.
	MaxElements = models.MaxInt
	// MaxNumber is the most characters in a number, and in an integer with its
	// exponent written out. It holds a 16,384-bit key. It must stay well under
	// 10,000, where strconv stops reading an exponent.
	MaxNumber = 5_000
)

// ErrTooLong is the error of a text over MaxSize.
var ErrTooLong = fmt.Errorf("the text is over the limit of %d GiB", MaxSize>>30)

const (
	maxWarnings = 10
	// The keys of an object are searched one by one up to this many, and then in a map.
	scannedKeys = 128
)

// Document is what Read made of a text.
type Document struct {
	Root Value // the caller's to release
	// Warnings are the first few places where something was dropped. Unlisted counts the others.
	Warnings []*Error
	Unlisted int64
}

type reader struct {
	scanner
	heap *objects.Heap
	doc  Document

	// The members of all open arrays and objects, which the reader owns.
	elements []Value
	slots    []objects.Slot

	keys, strings, bigints cache[string]
	doubles                cache[uint64]
}

// Read builds the value of a JSON text in one pass. The text is decoded by
// package textfile. An error is an *Error, after which the heap holds nothing new.
func Read(heap *objects.Heap, text io.Reader) (Document, error) {
	r := &reader{
		scanner: newScanner(text, MaxSize), heap: heap,
		keys: cache[string]{}, strings: cache[string]{}, bigints: cache[string]{}, doubles: cache[uint64]{},
	}
	defer r.release()
	if err := r.document(); err != nil {
		heap.Release(r.doc.Root)
		if r.failed() {
			return Document{}, r.errorAt(len(r.buffer), r.err)
		}
		if located, ok := errors.AsType[*Error](err); ok {
			return Document{}, located
		}
		return Document{}, r.errorAt(r.start, err)
	}
	return r.doc, nil
}

func (r *reader) document() (err error) {
	if r.next() == end {
		return errors.New("the text is empty, and JSON needs a value")
	}
	if r.doc.Root, err = r.value(0); err != nil {
		return err
	}
	if c := r.next(); c == '{' || c == '[' {
		return errors.New("a second value starts here: if this is JSON Lines, put the values in one array, as jq --slurp does")
	} else if c != end {
		return r.unexpected("the end of the text, after its one value")
	}
	if r.failed() {
		return r.err
	}
	return nil
}

func (r *reader) release() {
	r.heap.Release(r.elements...)
	r.dropSlots(0)
	r.keys.release(r.heap)
	r.strings.release(r.heap)
	r.bigints.release(r.heap)
	r.doubles.release(r.heap)
}

func (r *reader) dropSlots(from int) {
	for _, slot := range r.slots[from:] {
		r.heap.Release(slot.Key, slot.Value)
	}
	r.slots = r.slots[:from]
}

// warnf notes a loss at the present token.
func (r *reader) warnf(format string, args ...any) {
	if len(r.doc.Warnings) == maxWarnings {
		r.doc.Unlisted++
		return
	}
	r.doc.Warnings = append(r.doc.Warnings, r.errorAt(r.start, fmt.Errorf(format, args...)))
}

// value reads a value that is inside depth arrays and objects.
func (r *reader) value(depth int) (Value, error) {
	switch c := r.next(); {
	case c == '"':
		text, err := r.quoted()
		if err != nil {
			return 0, err
		}
		return r.reuseText(r.strings, text, (*objects.Heap).NewString)
	case c == '-' || isDigit(c):
		return r.number()
	case (c == '[' || c == '{') && depth == MaxDepth:
		return 0, fmt.Errorf("arrays and objects nest deeper than the limit of %d", MaxDepth)
	case c == '[':
		return r.array(depth + 1)
	case c == '{':
		return r.object(depth + 1)
	case r.take("true"):
		return models.True, nil
	case r.take("false"):
		return models.False, nil
	case r.take("null"):
		return models.Null, nil
	}
	return 0, r.unexpected("a value")
}

// open passes an opening bracket, and reports whether a member follows.
func (r *reader) open(closer symbol) bool {
	if r.at++; r.next() != closer {
		return true
	}
	r.at++
	return false
}

// more passes what follows a member, and reports whether another comes.
func (r *reader) more(closer symbol) (bool, error) {
	switch r.next() {
	case closer:
		r.at++
		return false, nil
	case ',':
		if r.at++; r.next() == closer {
			return false, fmt.Errorf("a trailing comma comes before this '%c', and JSON allows none", closer)
		}
		return true, nil
	}
	return false, r.unexpected(fmt.Sprintf("',' or '%c'", closer))
}

func (r *reader) array(depth int) (Value, error) {
	first := len(r.elements)
	for more := r.open(']'); more; {
		if len(r.elements)-first == MaxElements {
			return 0, fmt.Errorf("the array is longer than the limit of %d elements", MaxElements)
		}
		v, err := r.value(depth)
		if err != nil {
			return 0, err
		}
		r.elements = append(r.elements, v)
		if more, err = r.more(']'); err != nil {
			return 0, err
		}
	}
	array, err := r.heap.NewArray(r.elements[first:]...)
	r.heap.Release(r.elements[first:]...)
	r.elements = r.elements[:first]
	return array, err
}

func (r *reader) object(depth int) (Value, error) {
	members := members{first: len(r.slots)}
	for more := r.open('}'); more; {
		n, err := r.key(&members)
		if err != nil {
			return 0, err
		}
		v, err := r.value(depth)
		if err != nil {
			return 0, err
		}
		r.slots[n].Value = v
		if more, err = r.more('}'); err != nil {
			return 0, err
		}
	}
	object, err := r.heap.NewObject(r.slots[members.first:]...)
	r.dropSlots(members.first)
	return object, err
}

// members finds the slots of an open object by their keys.
type members struct {
	first  int
	beyond map[Value]int // those after the first scannedKeys
}

// place returns the position of a key's slot, which is len(slots) if it has yet to be added.
func (m *members) place(slots []objects.Slot, key Value) int {
	scanned := slots[m.first:min(len(slots), m.first+scannedKeys)]
	if n := slices.IndexFunc(scanned, func(s objects.Slot) bool { return s.Key == key }); n >= 0 {
		return m.first + n
	}
	if len(scanned) == scannedKeys {
		if n, found := m.beyond[key]; found {
			return n
		}
		if m.beyond == nil {
			m.beyond = map[Value]int{}
		}
		m.beyond[key] = len(slots)
	}
	return len(slots)
}

// key reads a key and its colon, and returns the position of its empty slot.
func (r *reader) key(m *members) (int, error) {
	if r.next() != '"' {
		return 0, r.unexpected("a key in double quotes")
	}
	text, err := r.quoted()
	if err != nil {
		return 0, err
	}
	key, err := r.reuseText(r.keys, text, (*objects.Heap).Key)
	if err != nil {
		return 0, err
	}
	n := m.place(r.slots, key)
	if n == len(r.slots) {
		r.slots = append(r.slots, objects.Slot{Key: key, Flags: objects.Default})
	} else {
		r.warnf("the key %s is repeated, and only its last value is kept", excerpt(text))
		r.heap.Release(key, r.slots[n].Value)
		r.slots[n].Value = models.Undefined
	}
	if r.next() != ':' {
		return 0, r.unexpected("':' after the key")
	}
	r.at++
	return n, nil
}
