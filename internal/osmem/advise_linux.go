package osmem

import (
	"os"

	"golang.org/x/sys/unix"
)

// A budget is a ceiling, so it is not charged against the overcommit limit.
const noReserve = unix.MAP_NORESERVE

// A file is mapped to be read through at once, which is quicker with no page faults.
const populate = unix.MAP_POPULATE

// Discard gives the system back the whole pages of mapping[from:to].
func Discard(mapping []byte, from, to int) {
	page := os.Getpagesize()
	if from, to = (from+page-1)&^(page-1), to&^(page-1); from < to {
		_ = unix.Madvise(mapping[from:to], unix.MADV_DONTNEED) // Advice: if it fails, the pages stay.
	}
}

// PreferHugePages asks for one page fault per huge page in a mapping.
func PreferHugePages(mapping []byte) {
	_ = unix.Madvise(mapping, unix.MADV_HUGEPAGE) // Advice: if it fails, pages stay small.
}
