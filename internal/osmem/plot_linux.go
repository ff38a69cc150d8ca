package osmem

import (
	"errors"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A plot is a range of addresses that this package has set aside without telling the
// kernel. Plots lie above Go's heap and below the program, where nothing comes
// unless it asks for that address. If something has, committing fails and harms nothing.
const (
	plotsStart, plotsEnd uint64 = 0x4400_0000_0000, 0x5400_0000_0000
	// plotsJitter keeps the first plot's address from being known beforehand.
	plotsJitter uint64 = 1 << 40
)

type plot struct{ start, end uint64 }

var plots struct {
	sync.Mutex
	floor  uint64
	staked []plot // in order
}

// stake returns a plot of at least n bytes. It returns nil if address space has no limit, or no plot is left.
func stake(n int) []byte {
	var limit unix.Rlimit
	if bits.UintSize < 64 || unix.Getrlimit(unix.RLIMIT_AS, &limit) != nil || limit.Cur >= plotsEnd || uint64(n) >= plotsEnd {
		return nil
	}
	plots.Lock()
	defer plots.Unlock()
	if plots.floor == 0 {
		plots.floor = plotsStart + rand.Uint64N(plotsJitter)&^(HugePage-1)
	}
	at, length, i := plots.floor, uint64(roundUp(n, HugePage)), 0
	for ; i < len(plots.staked) && plots.staked[i].start < at+length; i++ {
		at = plots.staked[i].end
	}
	if at+length > plotsEnd {
		return nil
	}
	plots.staked = slices.Insert(plots.staked, i, plot{at, at + length})
	return unsafe.Slice((*byte)(unsafe.Add(nil, uintptr(at))), roundUp(n, PageSize)) // Only what is committed is touched.
}

func unstake(bytes []byte) {
	plots.Lock()
	defer plots.Unlock()
	plots.staked = slices.DeleteFunc(plots.staked, func(p plot) bool { return p.start == uint64(uintptr(start(bytes))) })
}

// settle maps pages of a plot.
func settle(pages []byte) error {
	share, err := unix.Mmap(-1, 0, hostShare, unix.PROT_NONE, anonymous)
	if err != nil {
		return err
	}
	defer func() { _ = unix.Munmap(share) }() // It fails only for what is not a mapping.
	at, err := unix.MmapPtr(-1, 0, start(pages), uintptr(len(pages)), readWrite, anonymous)
	if err == nil && at != start(pages) {
		return errors.Join(unix.EEXIST, unix.MunmapPtr(at, uintptr(len(pages))))
	}
	return err
}
