package osmem

import (
	"os"

	"golang.org/x/sys/windows"
)

// ReserveCode returns n bytes, a whole number of pages, that can be neither read nor run.
func ReserveCode(n int) ([]byte, error) { return reserve(n) }

// ReleaseCode gives back what ReserveCode returned.
func ReleaseCode(pages []byte) error { return release(pages) }

// OpenCode lets some of those pages be written, and no longer be run.
func OpenCode(pages []byte) error {
	if err := commit(pages); err != nil {
		return err
	}
	return protect(pages, windows.PAGE_READWRITE)
}

// SealCode lets them be run, and no longer be written.
func SealCode(pages []byte) error { return protect(pages, windows.PAGE_EXECUTE_READ) }

func protect(pages []byte, rights uint32) error {
	var old uint32
	return os.NewSyscallError("VirtualProtect", windows.VirtualProtect(address(pages), uintptr(len(pages)), rights, &old))
}
