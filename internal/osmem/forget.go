package osmem

import (
	"os"
	"runtime"
	"slices"
	"unsafe"
)

// leastForgotten is enough bytes to be worth a system call.
const leastForgotten = 256 << 10

// Forget gives the system the RAM of a large slice of Go's heap, up to its capacity,
// which has no pointers and is not read again. Go would keep it until long after
// its next collection. Only Linux can take pages of Go's heap and leave them usable.
func Forget[T any](dead []T) {
	size := uintptr(cap(dead)) * unsafe.Sizeof(*new(T))
	if runtime.GOOS != "linux" || size < leastForgotten {
		return
	}
	// In bounds: these are the whole pages within the slice.
	start, page := unsafe.Pointer(unsafe.SliceData(dead)), uintptr(os.Getpagesize())
	skip := -uintptr(start) & (page - 1)
	discard(unsafe.Slice((*byte)(unsafe.Add(start, skip)), (size-skip)&^(page-1)))
}

// Append is append for a slice that Forget can take, and of which there is no other copy.
func Append[T any](s []T, v T) []T {
	if len(s) == cap(s) {
		return append(regrow(s), v)
	}
	return append(s, v)
}

func regrow[T any](old []T) []T {
	grown := slices.Grow(old, 1)
	Forget(old)
	return grown
}
