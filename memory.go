// Package headroom keeps a whole object graph in one budget of RAM.
//
// A [Value] is an index into a table of heads, and only the head knows where
// its block is. So blocks can move, and free bytes can always be joined. Reference
// counts free a value at once; a collector finds cycles and clears weak
// references. Go's own collector has nothing to scan.
//
// # Ownership
//
// A call that allocates returns a value with a count of 1, which the caller
// must Release. A call that reads a value out of the memory lends it: it lasts
// while its holder keeps it, or after Retain. A call that stores a value
// retains it itself.
//
// # Failure
//
// Running out of memory is an error, after which the memory is whole and holds
// all that it held. Misuse (a freed or made-up value, a slot out of range)
// panics, as it does with a slice. A freed value goes unnoticed once its index
// is taken again, unless [Options].Checked is set. After Close, allocating
// returns [ErrClosed], and reading a value panics.
package headroom

import (
	"time"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/rom"
)

// Value is a constant, or a reference to an allocation of one [Memory].
type Value = models.Value

// Errors to match with [errors.Is].
var (
	// ErrOutOfMemory means that a request does not fit, even with cycles
	// collected, the heap compacted and the head table trimmed.
	ErrOutOfMemory = core.ErrOutOfMemory
	// ErrSize means that a size is negative, or longer than a block of the
	// model can be. An error for the latter matches ErrOutOfMemory too.
	ErrSize = core.ErrSize
	// ErrPinned means that a pinned block was to be resized or pinned again.
	ErrPinned = core.ErrPinned
	// ErrClosed means that the memory has been closed.
	ErrClosed = core.ErrClosed
)

// MinBudget is the smallest budget: 256 bytes.
const MinBudget = region.MinBudget

// Options configure a new [Memory].
type Options struct {
	// Budget is the most bytes that the memory takes, bookkeeping included. It is
	// a ceiling: RAM is taken as it is needed. What is more than the model can
	// address is ignored. It has no default, and is required unless there is a Buffer.
	Budget int
	// Buffer, if not nil, is all the RAM that the memory uses. It need not be
	// zeroed or aligned, and must be left alone until Close. With a Budget too,
	// only that many bytes of it are used.
	Buffer []byte
	// User and Engine are ROM images to mount, each built for that space and
	// for the memory's model. They take none of the budget.
	User, Engine *rom.Image
	// Checked turns on the checks for development, which make allocating and
	// freeing many times slower and keep their records on Go's heap.
	//
	// The index of a freed value waits in a quarantine, so that a second Release
	// or any other use panics, saying where the value was allocated and freed.
	// Bytes that are freed, or that a block moves out of, are filled with 0xdd. A
	// write to them is a later panic, or the error of Check or Close. And
	// [Memory.WriteLive] and [Memory.WriteProfile] can list what is alive.
	//
	// The quarantine holds as many heads as fit in a sixteenth of the budget, and
	// gives way, oldest first, before an allocation would fail. docs/leaks.md has the limits.
	Checked bool
}

func (o Options) images() core.Images {
	return core.Images{(*image.Image)(o.User), (*image.Image)(o.Engine)}
}

// Memory is an allocator of model M, [models.Small] or [models.Large]. It
// belongs to one goroutine at a time.
type Memory[M models.Model] core.Memory[M]

// This hands the inlined code of the fast paths on to users: see internal/core/inline.go.
var _, _ = New[models.Small], New[models.Large]

// New returns an empty memory, which must be closed.
func New[M models.Model](options Options) (*Memory[M], error) {
	m, err := core.New[M](options.Budget, options.Buffer, options.images())
	if err == nil && options.Checked {
		m.StartChecks()
	}
	return (*Memory[M])(m), err
}

func (m *Memory[M]) core() *core.Memory[M] { return (*core.Memory[M])(m) }

// open is core for the calls that have no other way to notice a closed memory.
func (m *Memory[M]) open() *core.Memory[M] {
	if m.core().Closed() {
		panic(ErrClosed)
	}
	return m.core()
}

// Close runs the destructors that have not run and gives the RAM back. Slices
// and views of the memory must not be used afterwards. Closing again does nothing.
func (m *Memory[M]) Close() error { return m.core().Close() }

// Fork returns an independent copy with the same budget, in which the same
// values are valid. Each copy runs the destructors of its own blocks. The copy
// of a checked memory is checked.
func (m *Memory[M]) Fork() (*Memory[M], error) {
	fork, err := m.core().Fork()
	return (*Memory[M])(fork), err
}

// Collect frees all cycles and clears weak references now, however long that takes. It also
// happens by itself: in proportion to allocation, in short steps once the memory is
// over 2 MiB, and at once before any failure.
func (m *Memory[M]) Collect() { m.open().Collect() }

// Compact closes the holes between blocks, trims the head table, and returns
// the pages that this frees to the system. Allocation compacts by itself as needed.
func (m *Memory[M]) Compact() { m.open().Compact() }

// Step does a short piece of collecting or compacting, which allocation would otherwise
// pay for, and reports whether there is more. It is for a host that is idle:
//
//	for idle() && m.Step() {
//	}
//
// Like an allocation, it may move blocks and run destructors.
func (m *Memory[M]) Step() bool { return m.open().Step() }

// OnPressure installs a function that makes room, such as a cache's eviction, or with nil
// removes it. An allocation that does not fit calls it before it collects or fails, with the
// bytes that are lacking. It releases what it can and reports whether it did, and is called
// again for as long as it says so and room is short. A memory of over 2 MiB asks for up to 64 KiB
// more than it lacks. When it is over 15/16 full it also asks in place of a long compaction, and
// at any time for the room that an overdue collection needs to run in steps.
//
// The function runs inside the allocating call, so it must not release or resize that call's
// own arguments. An allocation of its own does not call it again. A fork does not inherit it.
func (m *Memory[M]) OnPressure(release func(need int) bool) { m.open().SetPressureHandler(release) }

// Check returns nil, or the first broken invariant. It reads the whole memory,
// and uses Go's heap in proportion to it.
func (m *Memory[M]) Check() error { return m.core().Check() }

// Stats describes a memory. Sizes are in bytes, and include bookkeeping.
type Stats struct {
	Live   int // allocations not yet freed
	Budget int
	Used   int // what the memory would take if it were compacted
	Free   int // Budget - Used
	Peak   int // the highest that Used has been

	Collections int64 // of the whole memory or of what is young
	Compactions int64 // of the whole heap or of a part
	// LongestPause is the longest that one allocation or Step has spent on collecting, compacting
	// and growing, with the destructors and the pressure handler that it ran. Collect and Compact do not count.
	LongestPause time.Duration
}

// Stats takes amortised constant time. A closed memory has zero for everything.
func (m *Memory[M]) Stats() Stats {
	c := m.core()
	if c.Closed() {
		return Stats{}
	}
	r := c.Region()
	return Stats{
		Live:   c.Live(),
		Budget: int(r.Budget), Used: int(c.Used()), Free: int(c.Free()), Peak: int(c.Peak()),
		Collections: r.Collections, Compactions: r.Compactions, LongestPause: c.LongestPause(),
	}
}
