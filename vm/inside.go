package vm

import (
	"errors"
	"io"
	"runtime"
	"strconv"
	"strings"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/vm/internal/heapgraph"
	"github.com/headroom/headroom/vm/internal/js"
)

// WriteHeapSnapshot writes all that is alive in the VM in V8's .heapsnapshot
// format, which the Memory panel of Chrome's DevTools opens. It takes none of the
// budget and runs no script, and a host function may call it. It uses Go's heap
// in proportion to what is alive.
func (m *VM) WriteHeapSnapshot(w io.Writer) error {
	level, ok := m.gate.enter()
	if !ok {
		return ErrBusy
	}
	defer m.gate.leave(level)
	if m.inner.Closed() {
		return headroom.ErrClosed
	}
	m.dropDeadHandles(0)
	return m.graph().WriteSnapshot(w)
}

// WriteOutOfMemorySnapshot is WriteHeapSnapshot for the moment when the VM last
// threw the out-of-memory error. So it has what was held only by the calls which
// that error ended. It fails unless the VM has [Options].KeepOutOfMemoryHeap and has run out.
func (m *VM) WriteOutOfMemorySnapshot(w io.Writer) error {
	switch {
	case m.inner.Closed():
		return headroom.ErrClosed
	case !m.options.KeepOutOfMemoryHeap:
		return errors.New("headroom: the VM was made without Options.KeepOutOfMemoryHeap")
	case m.inside.full == nil:
		return errors.New("headroom: the VM has not run out of memory")
	}
	graph := heapgraph.Build(m.inside.full, m.inside.fullHeld)
	runtime.KeepAlive(m) // The copy reads its images.
	return graph.WriteSnapshot(w)
}

// A Chain is a root, and then each reference on the way to a value: the name of a
// property or a variable, an index in brackets, or in parentheses one that
// scripts do not see. It is for people, and its words may change.
type Chain []string

// String joins the steps with arrows, and counts a step that is repeated: "global → list → next ×900 → owner".
func (c Chain) String() string {
	const leastCounted = 4
	var steps []string
	for len(c) > 0 {
		n := 1
		for n < len(c) && c[n] == c[0] {
			n++
		}
		if n < leastCounted {
			steps = append(steps, c[:n]...)
		} else {
			steps = append(steps, c[0]+" ×"+strconv.Itoa(n))
		}
		c = c[n:]
	}
	return strings.Join(steps, " → ")
}

// WhyAlive returns a shortest chain of references that keeps an object or
// a symbol alive. Other Values count, as the root "host"; v itself does not, unless
// nothing else holds it: then the chain is "this Value". It works as
// [VM.WriteHeapSnapshot] does, and each call reads all that is alive.
//
// Any other kind of value is a copy that nothing keeps, and gives [ErrInvalidValue].
func (v Value) WhyAlive() (Chain, error) {
	m, err := v.owner()
	if err != nil {
		return nil, err
	}
	level, ok := m.gate.enter()
	if !ok {
		return nil, ErrBusy
	}
	defer m.gate.leave(level)
	if err := v.handle.check(); err != nil {
		return nil, err
	}
	own, target := 0, m.inner.Global()
	if h := v.handle.hold; h != nil && h.state == parked {
		return Chain{"this Value"}, nil
	} else if h != nil {
		own, target = 1, h.val
	}
	m.dropDeadHandles(own)
	chain := m.graph().Chain(js.Value(target), m.handles.counts[target] == own)
	runtime.KeepAlive(v.handle)
	if chain == nil {
		return Chain{"this Value"}, nil
	}
	return chain, nil
}

// dropDeadHandles keeps the Values that the host has forgotten from showing as roots.
func (m *VM) dropDeadHandles(knownAlive int) {
	if len(m.handles.lists[held]) > knownAlive {
		runtime.GC()
		m.sweep()
	}
}

func (m *VM) graph() *heapgraph.Graph {
	defer runtime.KeepAlive(m)
	m.dropCaches()
	m.inner.Reconcile()
	return heapgraph.Build(m.inner.View(), m.held())
}

// held returns each value that the host holds, once.
func (m *VM) held() (values []js.Value) {
	listed := make(map[js.Val]bool, len(m.handles.counts))
	for _, h := range m.handles.lists[held] {
		if !listed[h.val] {
			listed[h.val], values = true, append(values, js.Value(h.val))
		}
	}
	return values
}

// inside is what a VM keeps for those who look into it.
type inside struct {
	// full is the VM as it was when it last ran out. It is in fullBytes, and the host then held fullHeld.
	full      *js.View
	fullBytes []byte
	fullHeld  []js.Value

	recorder *survey.Recorder
}

// noteExhaustion is called before the out-of-memory error unwinds anything.
func (l link) noteExhaustion() {
	m := l.vm.Value()
	if in := &m.inside; m.options.KeepOutOfMemoryHeap {
		in.full, in.fullBytes = m.inner.View().Freeze(in.fullBytes)
		in.fullHeld = m.held()
	}
	if r := m.inside.recorder; r != nil {
		r.Exhausted()
	}
}

// Follow makes a link the [bridge.Instance] of its VM.
func (l link) Follow(r *survey.Recorder) {
	m := l.vm.Value()
	view := m.inner.View()
	m.inside.recorder, m.inner.Exhausted = r, l.noteExhaustion
	census := func(c *survey.Census) { heapgraph.Census(view, c) }
	if small, large := view.Memories(); small != nil {
		survey.FollowDeferred(r, small, census)
	} else {
		survey.FollowDeferred(r, large, census)
	}
}
