//go:build unix

package osmem

import (
	"errors"
	"math"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Supported says whether Reserve can work here.
const Supported = true

const (
	readWrite = unix.PROT_READ | unix.PROT_WRITE
	anonymous = unix.MAP_ANON | unix.MAP_PRIVATE | noReserve
)

func start(b []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(b)) }

// reserve maps more than n bytes and trims them. That shows that the host's share
// is left, and lets a mapping that could hold a huge page start on one.
func reserve(n int) ([]byte, error) {
	p, err := unix.MmapPtr(-1, 0, nil, uintptr(n+hostShare), readWrite, anonymous)
	if err != nil {
		return nil, err
	}
	// The top is kept, which borders on the last mapping and so can share its page tables.
	all, skip := unsafe.Slice((*byte)(p), n+hostShare), hostShare // In bounds: that many were mapped.
	if n >= HugePage {
		skip -= int((uintptr(p) + hostShare) % HugePage)
	}
	if err := release(all[:skip]); err != nil {
		return nil, errors.Join(err, release(all))
	}
	if err := release(all[skip+n:]); err != nil {
		return nil, errors.Join(err, release(all[skip:]))
	}
	return all[skip : skip+n : skip+n], nil
}

func release(pages []byte) error {
	if len(pages) == 0 {
		return nil
	}
	return unix.MunmapPtr(start(pages), uintptr(len(pages)))
}

// replace puts untouched pages in the place of others.
func replace(pages []byte) bool {
	_, err := unix.MmapPtr(-1, 0, start(pages), uintptr(len(pages)), readWrite, anonymous|unix.MAP_FIXED)
	return err == nil
}

// All of a mapping is usable from the start.
func commit([]byte) error { return nil }

func decommit(pages []byte) { discard(pages) }

// MapFile returns a file's bytes, read-only.
func MapFile(file *os.File, size int64) ([]byte, error) {
	if size > math.MaxInt {
		return nil, errTooLong
	}
	return unix.Mmap(int(file.Fd()), 0, int(size), unix.PROT_READ, unix.MAP_SHARED|populate)
}

// Unmap gives back what MapFile returned.
func Unmap(file []byte) error { return unix.Munmap(file) }
