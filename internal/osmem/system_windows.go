package osmem

import (
	"fmt"
	"math"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// Supported says whether Reserve can work here.
const Supported = true

func address(b []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(b))) }

// bytesAt is in bounds for n bytes that the system has just mapped, outside Go's heap.
func bytesAt(address uintptr, n int) []byte {
	return unsafe.Slice((*byte)(unsafe.Add(nil, address)), n)
}

func reserve(n int) ([]byte, error) {
	at, err := windows.VirtualAlloc(0, uintptr(n), windows.MEM_RESERVE, windows.PAGE_NOACCESS)
	if err != nil {
		return nil, os.NewSyscallError("VirtualAlloc", err)
	}
	return bytesAt(at, n), nil
}

// release takes only a whole mapping.
func release(pages []byte) error {
	return os.NewSyscallError("VirtualFree", windows.VirtualFree(address(pages), 0, windows.MEM_RELEASE))
}

// commit charges pages to the system's commit limit. They take RAM once they are touched.
func commit(pages []byte) error {
	_, err := windows.VirtualAlloc(address(pages), uintptr(len(pages)), windows.MEM_COMMIT, windows.PAGE_READWRITE)
	return os.NewSyscallError("VirtualAlloc", err)
}

func decommit(pages []byte) bool {
	return windows.VirtualFree(address(pages), uintptr(len(pages)), windows.MEM_DECOMMIT) == nil
}

// discard commits pages anew, since no other call leaves them zero. Another process can
// take their charge in between. They must be usable, so then it waits for the page file to grow.
func discard(pages []byte) bool {
	if !decommit(pages) {
		return false
	}
	for wait := time.Millisecond; ; wait *= 2 {
		err := commit(pages)
		if err == nil {
			return true
		}
		if wait > 10*time.Second {
			panic(fmt.Errorf("headroom: the system will not commit again the pages that it has just been given: %w", err))
		}
		time.Sleep(wait)
	}
}

// MapFile returns a file's bytes, read-only.
func MapFile(file *os.File, size int64) ([]byte, error) {
	if size > math.MaxInt {
		return nil, errTooLong
	}
	section, err := windows.CreateFileMapping(windows.Handle(file.Fd()), nil, windows.PAGE_READONLY, uint32(size>>32), uint32(size), nil)
	if err != nil {
		return nil, os.NewSyscallError("CreateFileMapping", err)
	}
	defer windows.CloseHandle(section) // The view keeps it.
	at, err := windows.MapViewOfFile(section, windows.FILE_MAP_READ, 0, 0, uintptr(size))
	if err != nil {
		return nil, os.NewSyscallError("MapViewOfFile", err)
	}
	return bytesAt(at, int(size)), nil
}

// Unmap gives back what MapFile returned.
func Unmap(file []byte) error {
	return os.NewSyscallError("UnmapViewOfFile", windows.UnmapViewOfFile(address(file)))
}
