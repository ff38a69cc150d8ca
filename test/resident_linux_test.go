//go:build !race

package test

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/pinned"
	"github.com/headroom/headroom/test/internal/resident"
)

const mib = 1 << 20

// alone runs a test in a new process, as what it measures or limits is the whole of one.
func alone(t *testing.T, test func()) {
	const variable = "HEADROOM_TEST_ALONE"
	if os.Getenv(variable) != "" {
		test()
		return
	}
	cmd := exec.CommandContext(t.Context(), must(os.Executable()), "-test.v", "-test.run=^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$")
	cmd.Env = append(cmd.Environ(), variable+"=1", "GOGC=", "GOMEMLIMIT=")
	if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()+" ") {
		t.Fatalf("in a process of its own: %v\n%s", err, output)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func status(field string) int { return resident.Status(os.Getpid(), field) }

func open(t *testing.T, budget int) *resident.Memory {
	m := must(headroom.New[models.Large](headroom.Options{Budget: budget}))
	t.Cleanup(func() { check(errors.Join(m.Check(), m.Close())) })
	return m
}

func openPinned(t *testing.T, budget int) *pinned.Allocator {
	a := must(pinned.New(pinned.Options{Budget: budget}))
	t.Cleanup(func() { check(a.Close()) })
	return a
}

// BenchmarkResident in test/peers has more sizes, and 100 memories of each.
func TestResidentOverUsedScript(t *testing.T) {
	loads := resident.Loads(100, 400_000)
	if !testing.Short() {
		loads = slices.Concat(loads, resident.Loads(10, 2_200_000), resident.Loads(2, 6_900_000), resident.Loads(2, 8_500_000))
	}
	for n, load := range loads {
		t.Run(strconv.Itoa(n), func(t *testing.T) {
			alone(t, func() {
				if ratio := must(load.OverUsed()); ratio > 1.5 || ratio < 0.9 {
					t.Errorf("%+v: resident over used is %.2f", load, ratio)
				}
			})
		})
	}
}

// advice returns what the kernel has been told of huge pages at the middle of b: "hg"
// for them or "nh" against. With neither, the host decides, and khugepaged may fill them in.
func advice(t *testing.T, b []byte) string {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("this kernel has no huge pages")
	}
	smaps := must(os.Open("/proc/self/smaps"))
	defer smaps.Close()
	at, inside := uintptr(unsafe.Pointer(&b[len(b)/2])), false
	for lines := bufio.NewScanner(smaps); lines.Scan(); {
		var from, to uintptr
		if _, err := fmt.Sscanf(lines.Text(), "%x-%x", &from, &to); err == nil {
			inside = from <= at && at < to
		} else if flags := strings.Fields(lines.Text()); inside && flags[0] == "VmFlags:" {
			return strings.Join(slices.DeleteFunc(flags, func(flag string) bool { return flag != "hg" && flag != "nh" }), "")
		}
	}
	return "unmapped"
}

func expectAdvice(t *testing.T, when string, b []byte, want string) {
	t.Helper()
	if got := advice(t, b); got != want {
		t.Errorf("%s: the advice on huge pages is %q, want %q", when, got, want)
	}
}

func expectNear(t *testing.T, field string, before, most int) {
	t.Helper()
	if grown := status(field) - before; grown > most {
		t.Errorf("%s has grown by %d KiB, want at most %d", field, grown>>10, most>>10)
	}
}

func TestCompactGivesBackForGoodScript(t *testing.T) {
	alone(t, func() {
		m := open(t, 1<<30)
		rss := status("RssAnon")
		first := must(m.Alloc(mib))
		expectAdvice(t, "small", m.Bytes(first), "nh")
		large := must(m.Alloc(60 * mib))
		expectAdvice(t, "large", m.Bytes(large), "hg")
		m.Release(large)
		space := status("VmSize")
		m.Compact()
		expectAdvice(t, "compacted", m.Bytes(first), "nh")
		expectNear(t, "RssAnon", rss, 3*mib)
		expectNear(t, "VmSize", space, -100*mib)
		large = must(m.Alloc(60 * mib))
		expectAdvice(t, "large again", m.Bytes(large), "hg")
	})
}

func TestTrimGivesBackForGoodScript(t *testing.T) {
	alone(t, func() {
		a := openPinned(t, 256*mib)
		rss := status("RssAnon")
		var holes, kept [][]byte
		for range 32 {
			holes, kept = append(holes, a.Allocate(2*mib)), append(kept, a.Allocate(100))
			clear(holes[len(holes)-1])
		}
		expectAdvice(t, "full", kept[20], "hg")
		for _, b := range holes {
			a.Free(b)
		}
		a.Trim()
		expectNear(t, "RssAnon", rss, 2*mib)
		expectAdvice(t, "new ground", a.Allocate(64*mib), "hg")
		for _, b := range kept {
			expectAdvice(t, "beside a hole", b, "nh")
		}
	})
}

func TestGrowthHoldsOneCopyScript(t *testing.T) {
	alone(t, func() {
		const size = 100 * mib
		before, m := status("VmRSS"), open(t, 1<<30)
		for n := range size / mib {
			check(resident.Grow(m, n*mib, []int{0, 40, 9000}[n%3]))
		}
		expectNear(t, "VmHWM", before, size+size/4)
	})
}

// limitAddressSpace leaves the process so many more bytes.
func limitAddressSpace(more int) {
	limit := uint64(status("VmSize") + more)
	check(unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: limit, Max: limit}))
}

func TestAddressSpaceFollowsUseScript(t *testing.T) {
	alone(t, func() {
		limitAddressSpace(1 << 30)
		for range 100 {
			check(resident.Grow(open(t, 64*mib), 290_000, 100))
		}
	})
}

func TestPinsTakeLittleAddressSpaceScript(t *testing.T) {
	if strconv.IntSize < 64 {
		t.Skip("a pin takes its whole budget")
	}
	alone(t, func() {
		limitAddressSpace(1 << 30)
		for n := range 100 {
			m, a := open(t, 64*mib), openPinned(t, 1<<30)
			check(resident.Grow(m, n*10_000, 100))
			v := must(m.Alloc(100))
			check(m.Pin(v))
			held, slice := m.Bytes(v), a.Allocate(100)
			held[0], slice[0] = 1, 2
			if n%25 == 0 {
				large := must(m.Alloc(63*mib - n*10_000))
				m.Release(large)
				m.Compact()
				for range 2 {
					b := a.Allocate(50 * mib)
					clear(b)
					a.Free(b)
					a.Trim()
				}
			}
			if &m.Bytes(v)[0] != &held[0] || held[0] != 1 || slice[0] != 2 {
				t.Fatal("a pinned block has moved or changed")
			}
			if a.Free(slice); n%3 == 0 {
				check(a.Close())
			}
		}
	})
}

func TestRefusalIsOutOfMemoryScript(t *testing.T) {
	alone(t, func() {
		refused := func(what string, err error) {
			if !errors.Is(err, headroom.ErrOutOfMemory) || !strings.Contains(err.Error(), "the system") {
				t.Errorf("%s: %v", what, err)
			}
		}
		m := open(t, 1<<30)
		limitAddressSpace(400 * mib)
		space := status("VmSize")
		_, err := m.AllocUninit(500 * mib)
		refused("one block", err)
		expectNear(t, "VmSize", space, 70*mib)

		a, err := pinned.New(pinned.Options{Budget: 1 << 30})
		if err == nil {
			_, err = a.TryAllocate(500 * mib)
			check(a.Close())
		}
		refused("a pinned slice", err)

		for err = nil; err == nil; {
			_, err = m.AllocUninit(mib)
		}
		if refused("many blocks", err); m.Stats().Used < 100*mib {
			t.Errorf("only %d bytes are in use", m.Stats().Used)
		}
		for err = nil; err == nil; {
			_, err = open(t, 64*mib).AllocUninit(mib)
		}
		refused("many memories", err)
		_, err = m.Fork()
		refused("a fork", err)
		runtime.KeepAlive(make([]byte, map[int]int{32: 4, 64: 64}[strconv.IntSize]*mib)) // Go can still get an arena.
	})
}
