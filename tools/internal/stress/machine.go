package stress

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime/debug"

	"github.com/headroom/headroom"
)

// A Violation is a difference between a memory and the oracle, or a panic.
type Violation struct{ Message string }

func (v *Violation) Error() string { return v.Message }

// violate ends the present step. [Machine.attempt] turns the panic into an error.
func violate(format string, args ...any) { panic(&Violation{fmt.Sprintf(format, args...)}) }

// Backing says where a memory gets its RAM.
type Backing uint8

// The backings.
const (
	Budget Backing = iota // Options.Budget
	Buffer                // Options.Buffer: dirty, unaligned and between guards
)

func (b Backing) String() string { return [...]string{"budget", "buffer"}[b] }

// Tally counts what a machine has been through.
type Tally struct {
	Refusals    int64 // out-of-memory errors
	Destructors int64
	Collections int64
	Compactions int64
	PeakLive    int
	PeakBytes   int
}

// Machine plays the program: it holds references, makes each call on a memory
// and on the oracle, and compares the two.
type Machine struct {
	memory Memory
	oracle oracle
	guards guards
	// roots has an entry for each reference that steps may use and release.
	roots []*node
	// crowd has those that OpCrowd took.
	crowd []*node

	destructor headroom.Destructor
	destroyed  []funeral // in the present call

	empty headroom.Stats
	stats headroom.Stats // after the last call
	// inside and followed, a number of collections, are from when the oracle last caught up.
	inside     Inside
	followed   int64
	tally      Tally
	sinceAudit size // steps
	noise      *rand.PCG
	broken     bool
	recorded   surveyed
}

// NewMachine returns a machine with an empty memory. It must be finished.
func NewMachine(subject Subject, budget int, backing Backing) (*Machine, error) {
	m := &Machine{oracle: newOracle(subject.Limits), noise: rand.NewPCG(0, 0)}
	options := headroom.Options{Budget: budget}
	if backing == Buffer && budget >= 0 {
		options = headroom.Options{}
		options.Buffer, m.guards = dirtyBuffer(budget)
	}
	var refusal error
	violation := m.attempt(func() {
		if m.memory, refusal = subject.New(options); refusal != nil {
			return
		}
		m.destructor = m.memory.RegisterDestructor(m.onDestroy)
		if m.empty = m.memory.Stats(); m.empty.Budget > budget {
			violate("asked for a budget of %d bytes, and got %d", budget, m.empty.Budget)
		}
		m.settle()
	})
	if err := errors.Join(refusal, violation); err != nil {
		return nil, err
	}
	return m, nil
}

// Do carries out a step. Any error is a [*Violation], and the last thing that the machine does.
func (m *Machine) Do(step Step) error {
	return m.attempt(func() {
		operations[step.Op].do(m, step)
		m.sinceAudit++
		m.auditIfPaid(1)
	})
}

// Finish checks everything, that releasing it all would leave the memory as
// empty as it began, and that Close runs the remaining destructors.
func (m *Machine) Finish() error {
	return m.attempt(func() {
		m.audit()
		// Close needs live allocations and the test for leaks needs none, so a fork takes one part.
		if fork := m.newFork(); fork != nil {
			m.close(fork)
		}
		m.truncate(0)
		m.disperse()
		m.releaseFrom(0)
		m.collect(Step{})
		m.audit()
		m.close(m.memory)
	})
}

// Tally returns the counts so far.
func (m *Machine) Tally() Tally { return m.tally }

// attempt runs f, and reports a violation, a panic or a fault in a mapping as an error.
func (m *Machine) attempt(f func()) (err error) {
	if m.broken {
		return &Violation{"the machine has stopped at an earlier violation"}
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch p := recover().(type) {
		case nil:
			return
		case *Violation:
			err = p
		default:
			err = &Violation{fmt.Sprintf("panic: %v", p)}
		}
		m.broken = true
		m.abandon()
	}()
	f()
	return nil
}

// abandon gives back the RAM of a memory that is known to be damaged.
func (m *Machine) abandon() {
	defer func() { _ = recover() }() // The first violation is the one to report.
	if m.memory != nil {
		_ = m.memory.Close()
	}
}

// A demand is what a call asks of the budget.
type demand struct {
	head bool
	heap size // the most that blocks grow by
}

// granted follows a call that may allocate. It reports whether that took place.
func (m *Machine) granted(err error, d demand) bool {
	stats := m.memory.Stats()
	if err != nil && (!errors.Is(err, headroom.ErrOutOfMemory) || errors.Is(err, headroom.ErrSize)) {
		violate("a valid request failed: %v", err)
	}
	// A memory that refuses must have no garbage, whether or not it saw a need to collect.
	if m.stats.Collections = stats.Collections; err != nil {
		m.oracle.collect()
		m.tally.Refusals++
		m.oracle.stackRoom = len(m.oracle.stack)
		// An operand that only the call held has died since, so the bytes that are free now were not then.
		if operandDied := stats.Live < m.oracle.live; !operandDied && m.fits(d, stats) {
			violate("false out-of-memory: the heap had to grow by %d bytes, with %d free: %v", d.heap, stats.Free, err)
		}
	}
	return err == nil
}

// fits reports whether the memory has promised to meet d.
func (m *Machine) fits(d demand, stats headroom.Stats) bool {
	o := &m.oracle
	in := m.memory.Inside()
	heads := in.High
	if d.head {
		heads = max(heads, reservedHeads+o.live+in.VacantHeads+1)
	}
	return o.pins == 0 && heads <= o.limits.MaxHeads &&
		m.heapUsed(stats)+d.heap <= o.maxHeap() &&
		d.heap+o.headsCost(heads)-o.headsCost(in.High) <= size(stats.Free)
}

// heapUsed is the part of Used that is neither heads, nor bookkeeping, nor fixed.
func (m *Machine) heapUsed(stats headroom.Stats) size {
	o, in := &m.oracle, m.memory.Inside()
	return size(stats.Used-m.empty.Used) - in.Side + in.Vacant - o.headsCost(in.High) + o.headsCost(reservedHeads)
}

// add records an allocation that the program holds once.
func (m *Machine) add(n *node) {
	in := m.memory.Inside()
	if m.hasCollected(m.memory.Stats(), in) {
		m.follow(n.value)
	}
	if o := &m.oracle; int(n.value.Uint()) >= o.headsWithOneMore() && in.VacantHeads+m.inside.VacantHeads == 0 {
		violate("an allocation returned %v, though a lower head must be free", n.value)
	}
	m.oracle.add(n)
}

// rejected follows a call that had to fail with want, and to change nothing.
func (m *Machine) rejected(err, want error) {
	if !errors.Is(err, want) {
		violate("got the error %v, want %v", err, want)
	}
	m.conclude(false)
}

// conclude is settle for a call that may have failed, after which all is looked at more often.
func (m *Machine) conclude(succeeded bool) {
	m.settle()
	if !succeeded {
		m.auditIfPaid(failureEagerness)
	}
}
