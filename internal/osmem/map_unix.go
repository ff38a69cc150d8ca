//go:build unix

package osmem

import (
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// Supported says whether Reserve can work here.
const Supported = true

// Reserve returns n zero bytes that take RAM only as they are touched.
func Reserve(n int) ([]byte, error) {
	return unix.Mmap(-1, 0, n, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE|noReserve)
}

// Unmap gives back a whole mapping.
func Unmap(mapping []byte) error { return unix.Munmap(mapping) }

// MapFile returns a file's bytes, read-only, with all their pages in place.
func MapFile(file *os.File, size int64) ([]byte, error) {
	if size > math.MaxInt {
		return nil, unix.ENOMEM
	}
	return unix.Mmap(int(file.Fd()), 0, int(size), unix.PROT_READ, unix.MAP_SHARED|populate)
}
