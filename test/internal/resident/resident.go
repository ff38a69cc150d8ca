// Package resident measures what memories take from Linux, for the tests and the benchmarks.
package resident

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

// Memory is the kind that is measured.
type Memory = headroom.Memory[models.Large]

// Status reads a size, such as VmRSS or VmHWM, of a process. It is 0 once that has ended, and off Linux.
func Status(pid int, field string) int {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	found := regexp.MustCompile(field + `:\s*(\d+) kB`).FindSubmatch(status)
	if found == nil {
		return 0
	}
	kiB, _ := strconv.Atoi(string(found[1]))
	return kiB << 10
}

// A Load is a number of memories that are filled alike.
type Load struct {
	Memories, Budget int
	// Size is what each uses in the end.
	Size int
	// Block is the length of each allocation: 0 for heads alone.
	Block int
	// Together has the memories grow in turn, a little at a time, and not one after the other.
	Together bool
}

// Loads returns the ways to fill memories to a size.
func Loads(memories, size int) (all []Load) {
	for _, budget := range []int{size + size/16, max(64<<20, 8*size)} {
		for _, block := range []int{0, 16, 1000, size / 4} {
			all = append(all, Load{memories, budget, size, block, false}, Load{memories, budget, size, block, true})
		}
	}
	return all
}

// Grow allocates blocks, and writes all their bytes, until m uses about size bytes.
func Grow(m *Memory, size, block int) error {
	for m.Stats().Used+block/2 < size {
		v, err := m.Alloc(block)
		if err != nil {
			return err
		}
		b := m.Bytes(v)
		for i := 0; i < len(b); i += 512 {
			b[i] = 1
		}
	}
	return nil
}

// Fill makes the memories. The caller closes them, after an error too.
func (l Load) Fill() (all []*Memory, err error) {
	step := l.Size
	if l.Together {
		step = 4 << 10
	}
	for size := step; size < l.Size+step; size += step {
		for i := range l.Memories {
			if i == len(all) {
				m, err := headroom.New[models.Large](headroom.Options{Budget: l.Budget})
				if err != nil {
					return all, err
				}
				all = append(all, m)
			}
			if err := Grow(all[i], min(size, l.Size), l.Block); err != nil {
				return all, err
			}
		}
	}
	return all, nil
}

// OverUsed returns how much the process grows by the load, over what the memories use. Go's
// garbage counts, so the process should be a new one, in whose heap none of it can hide.
func (l Load) OverUsed() (float64, error) {
	before, used := Status(os.Getpid(), "RssAnon"), 0
	all, err := l.Fill()
	grown := Status(os.Getpid(), "RssAnon") - before
	for _, m := range all {
		used += m.Stats().Used
		err = errors.Join(err, m.Close())
	}
	return float64(grown) / float64(used), err
}
