package osmem

import "golang.org/x/sys/unix"

// MovesPages says whether MoveTo can do without copying.
const MovesPages = true

// A budget is a ceiling, so it is not charged against the overcommit limit.
const noReserve = unix.MAP_NORESERVE

// A file is mapped to be read through at once, which is quicker with no page faults.
const populate = unix.MAP_POPULATE

func discard(pages []byte) bool { return unix.Madvise(pages, unix.MADV_DONTNEED) == nil }

// These two fail on a kernel that has no huge pages, which does no harm.
func preferHugePages(pages []byte) { _ = unix.Madvise(pages, unix.MADV_HUGEPAGE) }
func avoidHugePages(pages []byte)  { _ = unix.Madvise(pages, unix.MADV_NOHUGEPAGE) }

// remap moves pages, with their advice, and unmaps where they were. They must have no seam.
func remap(target, pages []byte) bool {
	n := uintptr(len(pages))
	_, err := unix.MremapPtr(start(pages), n, start(target), n, unix.MREMAP_MAYMOVE|unix.MREMAP_FIXED)
	if err != nil {
		replace(target) // The kernel may have unmapped it before it failed.
	}
	return err == nil
}
