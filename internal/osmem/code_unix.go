//go:build unix

package osmem

import "golang.org/x/sys/unix"

// ReserveCode returns n bytes, a whole number of pages, that can be neither read nor run.
func ReserveCode(n int) ([]byte, error) { return unix.Mmap(-1, 0, n, unix.PROT_NONE, anonymous) }

// ReleaseCode gives back what ReserveCode returned.
func ReleaseCode(pages []byte) error { return unix.Munmap(pages) }

// OpenCode lets some of those pages be written, and no longer be run.
func OpenCode(pages []byte) error { return unix.Mprotect(pages, readWrite) }

// SealCode lets them be run, and no longer be written.
func SealCode(pages []byte) error { return unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC) }
