package vm

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"time"
	"weak"

	"github.com/headroom/headroom/internal/bridge"
	"github.com/headroom/headroom/vm/internal/js"
)

// A link is the runtime's way to anything of the host's between runs. It is weak, since
// a host function or a writer may refer to the VM, which would then never be cleaned up.
type link struct{ vm weak.Pointer[VM] }

// adopt ties the runtime to m, and has it closed when m is collected.
func adopt(m *VM) *VM {
	l, config := link{weak.Make(m)}, &m.inner.Config
	m.bridgeEnd, m.dispatcher = bridge.NewEnd[engineTools](l), (*dispatcher)(m)
	m.inner.Dispose, m.inner.Reclaim = l.dispose, l.reclaim
	if m.options.KeepOutOfMemoryHeap {
		m.inner.Exhausted = l.noteExhaustion
	}
	if m.options.Stdout != nil {
		config.Stdout, config.Stderr = output{l, false}, output{l, true}
	}
	if m.options.Time != nil {
		config.Now = l.now
	}
	if m.options.Rand != nil {
		config.Rand = l
	}
	m.cleanup = runtime.AddCleanup(m, func(inner *js.VM) { _ = inner.Close() }, m.inner)
	return m
}

func (l link) reclaim() bool { return l.vm.Value().reclaim() }

func (l link) dispose(id uint32) {
	if m := l.vm.Value(); m != nil {
		m.endLoan(id)
	}
}

// call is outside for code that has no error of its own to throw.
func (m *VM) call(f func()) {
	if err := m.outside(f); err != nil {
		m.throw(err)
	}
}

func (l link) now() (t time.Time) {
	m := l.vm.Value()
	m.call(func() { t = m.options.Time.Now() })
	return t
}

// Uint64 makes a link the runtime's [rand.Source].
func (l link) Uint64() uint64 { return l.vm.Value().options.Rand.Uint64() }

// A lockedSource can be shared by forks.
type lockedSource struct {
	mu     sync.Mutex
	source rand.Source
}

func (s *lockedSource) Uint64() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.source.Uint64()
}

type output struct {
	link
	isStderr bool
}

func (o output) Write(p []byte) (n int, err error) {
	m := o.vm.Value()
	w := m.options.Stdout
	if o.isStderr {
		w = m.options.Stderr
	}
	m.call(func() { n, err = w.Write(p) })
	return n, err
}
