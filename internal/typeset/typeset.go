// Package typeset is a set of Go types in which a look takes a few instructions and no lock.
package typeset

import (
	"sync"
	"sync/atomic"
	"unsafe"
)

// A Key stands for one type. None is 0.
type Key uintptr

// KeyOf returns the key of the type of a value, which is the address of the type's
// descriptor. It must be a type that the compiler made, as those never move or die.
func KeyOf(value any) Key { return *(*Key)(unsafe.Pointer(&value)) } // In bounds: an interface has two words.

const (
	// Descriptors are longer than this, and those of one kind lie side by side. So
	// two keys want the same slot only if they are a multiple of 512 KiB apart.
	spacing = 4 * Key(unsafe.Sizeof(Key(0)))
	slots   = 512 << 10 / spacing
)

// A Set is safe for concurrent use, and its zero value is empty. As a global
// variable it takes RAM only for the pages that keys fall on.
type Set struct {
	// Each key has one slot in front, unless another came first. Then it is in rest.
	front [slots]atomic.Uintptr
	rest  sync.Map
}

// HasInFront is the quick part of Has. It may miss a key, but hardly ever does.
func (s *Set) HasInFront(key Key) bool { return s.front[key/spacing%slots].Load() == uintptr(key) }

// Has reports whether a key is in the set.
func (s *Set) Has(key Key) bool {
	if s.HasInFront(key) {
		return true
	}
	_, found := s.rest.Load(key)
	return found
}

// Add puts a key in the set.
func (s *Set) Add(key Key) {
	if !s.front[key/spacing%slots].CompareAndSwap(0, uintptr(key)) && !s.HasInFront(key) {
		s.rest.Store(key, nil)
	}
}
