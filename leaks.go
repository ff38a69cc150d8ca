package headroom

import (
	"bufio"
	"fmt"
	"io"

	"github.com/headroom/headroom/internal/inspect/pprof"
	"github.com/headroom/headroom/internal/inspect/retain"
)

// Chain is a row of references that keeps a value alive.
type Chain struct {
	// Root is what holds the first step.
	Root Root
	// Steps end with the value itself. There are none if Root is RootNone.
	Steps []Step
}

// Step is a value in a [Chain], and how the step before it holds it.
type Step struct {
	Value Value
	// Slot is the slot that holds Value, in the step before or in the global
	// stack. It is -1 if none does: for a weak map's value, an object's shape, and
	// the first step from any other root.
	Slot int
	// Map and Key are undefined unless Value is that of Key in the weak map Map.
	// The step before is then one of the two, and the other is alive as well.
	Map, Key Value
}

// Root is where a [Chain] begins.
type Root uint8

// The roots. The last two are given only for what none of the others keeps alive.
const (
	// RootNone means that the value is garbage that awaits a collection: only
	// dead cycles and weak references lead to it.
	RootNone = Root(retain.Nothing)
	// RootProgram is a reference that the program has not released.
	RootProgram = Root(retain.Program)
	// RootStack is a slot of the global stack.
	RootStack = Root(retain.Stack)
	// RootROM is a value in ROM. What has been stored in it lasts until it is overwritten.
	RootROM = Root(retain.ROM)
	// RootStuckCount is a value whose count has overflowed, and which lasts until Close.
	RootStuckCount = Root(retain.StuckCount)
	// RootStoneCycle is stone that leads back to itself, which lasts until Close.
	RootStoneCycle = Root(retain.StoneCycle)
)

func (r Root) String() string { return retain.Root(r).String() }

// String describes c in one line, leaving out the middle of a long chain.
func (c Chain) String() string {
	steps := make([]retain.Step, len(c.Steps))
	for n, step := range c.Steps {
		steps[n] = retain.Step(step)
	}
	return retain.Describe(retain.Root(c.Root), steps)
}

// WhyAlive returns the shortest chain of references that keeps the reference v
// alive, and lends its values. A weak reference keeps nothing alive. The value
// of a weak map's entry needs both the map and the key, and its chain goes
// through whichever is farther from a root.
//
// It changes nothing, needs no checked memory, and takes time and Go's heap in
// proportion to the memory.
func (m *Memory[M]) WhyAlive(v Value) Chain {
	m.mustBeRef(v)
	root, steps := m.core().Retainers().Chain(v)
	chain := Chain{Root: Root(root)}
	for _, step := range steps {
		chain.Steps = append(chain.Steps, Step(step))
	}
	return chain
}

// WriteLive writes, for a person, the live values of a checked memory: for each
// Go stack that allocated some, how many, their bytes, and what keeps one of
// them alive. The most bytes come first. Garbage is listed too, until Collect.
func (m *Memory[M]) WriteLive(w io.Writer) error {
	sites, err := m.core().Sites()
	if err != nil {
		return err
	}
	var values, bytes int64
	for _, site := range sites {
		values, bytes = values+site.Values, bytes+site.Bytes
	}
	// A bufio.Writer keeps its first error for Flush.
	out, retainers := bufio.NewWriter(w), m.core().Retainers()
	fmt.Fprintf(out, "alive: %s\n", amount(values, bytes))
	for _, site := range sites {
		fmt.Fprintf(out, "\n%s, allocated %v\nwhy %v is alive: %s\n",
			amount(site.Values, site.Bytes), site.Stack, site.First, retain.Describe(retainers.Chain(site.First)))
	}
	return out.Flush()
}

func amount(values, bytes int64) string {
	if values == 1 {
		return fmt.Sprintf("1 value of %d bytes", bytes)
	}
	return fmt.Sprintf("%d values of %d bytes", values, bytes)
}

// WriteProfile writes the live values of a checked memory as a profile for
// "go tool pprof", with the sample types inuse_objects and inuse_space. It has
// every value, not a sample, and needs no binary.
func (m *Memory[M]) WriteProfile(w io.Writer) error {
	sites, err := m.core().Sites()
	if err != nil {
		return err
	}
	samples := make([]pprof.Sample, len(sites))
	for n, site := range sites {
		_, frames := site.Stack.Frames()
		samples[n] = pprof.Sample{Frames: frames, Objects: site.Values, Bytes: site.Bytes}
	}
	return pprof.Write(w, samples)
}
