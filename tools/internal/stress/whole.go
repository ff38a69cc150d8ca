package stress

import (
	"errors"

	"github.com/headroom/headroom"
)

func (m *Machine) collect(Step) {
	m.memory.Collect()
	collections := m.memory.Stats().Collections
	if collections <= m.stats.Collections {
		violate("Collect left the count of collections at %d", collections)
	}
	m.stats.Collections = collections
	m.oracle.collect()
	m.oracle.stackRoom = len(m.oracle.stack)
	m.settle()
}

func (m *Machine) compact(Step) {
	m.memory.Compact()
	m.settle()
}

// reserved follows a call that may ask the system for the whole budget, and
// reports whether it succeeded. Only a very large budget excuses a failure.
func (m *Machine) reserved(call string, err error) bool {
	if err != nil && (m.empty.Budget <= maxRoom || !errors.Is(err, headroom.ErrOutOfMemory)) {
		violate("%s: %v", call, err)
	}
	return err == nil
}

// newFork returns a fork that is known to be equal and independent, or nil.
func (m *Machine) newFork() Memory {
	fork, err := m.memory.Fork()
	if !m.reserved("Fork", err) {
		return nil
	}
	if got := fork.Stats(); got.Live != m.stats.Live || got.Used != m.stats.Used || got.Budget != m.stats.Budget {
		violate("the fork has %+v, want %+v", got, m.stats)
	}
	m.invert(fork)
	m.audit()
	m.invert(fork)
	m.verifyAll(fork)
	return fork
}

// invert changes the two ends of every allocation's bytes, and a second time changes them back.
func (m *Machine) invert(memory Memory) {
	for n := range m.oracle.each {
		if len(n.bytes) > 0 {
			raw := memory.Bytes(n.value)
			raw[0] ^= 0x0f
			raw[len(raw)-1] ^= 0xf0
		}
	}
}

// retire moves the blocks of a memory that has a fork and closes it, neither of which the fork may notice.
func (m *Machine) retire(memory Memory) {
	memory.Compact()
	m.close(memory)
	m.settle()
	m.audit()
}

func (m *Machine) forkAside(Step) {
	if fork := m.newFork(); fork != nil {
		m.retire(fork)
	}
}

func (m *Machine) fork(Step) {
	fork, original := m.newFork(), m.memory
	if fork == nil {
		return
	}
	m.memory, m.stats = fork, fork.Stats()
	for n := range m.oracle.each {
		if n.pinned {
			n.address = m.addressOf(n)
		}
	}
	m.retire(original)
}
