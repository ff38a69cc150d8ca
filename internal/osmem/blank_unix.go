//go:build unix

package osmem

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// CanBlank says whether Blank can work here.
const CanBlank = true

// Blank puts zeros that take no RAM in the place of a mapped file, in one step. Unmap may follow.
func Blank(mapping []byte) error {
	_, err := unix.MmapPtr(-1, 0, unsafe.Pointer(unsafe.SliceData(mapping)), uintptr(len(mapping)), unix.PROT_READ, unix.MAP_ANON|unix.MAP_PRIVATE|unix.MAP_FIXED)
	return err
}
