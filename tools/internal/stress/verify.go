package stress

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/headroom/headroom/models"
)

const (
	// An audit reads everything, so steps pay for it in proportion: one step for
	// each allocation, and one for each bytesPerStep of blocks.
	bytesPerStep = 512
	// failureEagerness is how many times sooner an audit comes after a failed call.
	failureEagerness = 16
)

// A funeral is what a destructor saw.
type funeral struct {
	value    Value
	bytes    []byte
	hadLinks bool
}

func (m *Machine) onDestroy(memory Memory, v Value) {
	f := funeral{value: v, bytes: bytes.Clone(memory.Bytes(v))}
	for i := range memory.SlotCount(v) {
		f.hadLinks = f.hadLinks || memory.Slot(v, i) != models.Undefined
	}
	m.destroyed = append(m.destroyed, f)
}

// settle ends every call: it compares the statistics and the destructors that ran.
func (m *Machine) settle() {
	o, before, now := &m.oracle, m.stats, m.memory.Stats()
	in := m.memory.Inside()
	if now.Collections == before.Collections && m.hasCollected(now, in) {
		m.follow(models.Undefined)
	}
	m.inside = in
	heap := m.heapUsed(now)
	least, most := o.blocks+o.stackCost(len(o.stack)), o.blocks+o.stackCost(o.stackRoom)+o.tables
	switch {
	case now.Live != o.live:
		violate("%d allocations are alive, want %d", now.Live, o.live)
	case now.Collections != before.Collections:
		violate("a call that cannot allocate collected")
	case in.High != len(o.nodes) && in.VacantHeads == 0:
		violate("%d heads are charged, want %d", in.High, len(o.nodes))
	case heap < least || heap > most:
		rest := size(now.Used) - heap
		violate("Used is %d, want %d to %d", now.Used, rest+least, rest+most)
	case now.Budget != m.empty.Budget || now.Used+now.Free != now.Budget ||
		now.Peak < max(now.Used, before.Peak) || now.Peak > now.Budget:
		violate("the statistics do not add up: %+v after %+v", now, before)
	}
	m.verifyFunerals(o.due, false)
	o.due = o.due[:0]
	m.stats = now
	m.tally.Collections, m.tally.Compactions, m.tally.PeakBytes = now.Collections, now.Compactions, now.Peak
	m.tally.PeakLive = max(m.tally.PeakLive, now.Live)
}

// verifyFunerals checks that the destructors that ran are those of due, once
// each, in any order. At Close the blocks are alive, and may have their slots.
func (m *Machine) verifyFunerals(due []*node, closing bool) {
	ran := m.destroyed
	if len(ran)+len(due) == 0 {
		return
	}
	slices.SortFunc(due, func(a, b *node) int { return cmp.Compare(a.value, b.value) })
	slices.SortFunc(ran, func(a, b funeral) int { return cmp.Compare(a.value, b.value) })
	for i := range max(len(due), len(ran)) {
		switch {
		case i > 0 && i < len(ran) && ran[i].value == ran[i-1].value:
			violate("the destructor of %v ran twice", ran[i].value)
		case i == len(ran) || i < len(due) && due[i].value < ran[i].value:
			violate("the destructor of %v did not run", due[i].value)
		case i == len(due) || ran[i].value != due[i].value:
			violate("the destructor of %v ran, and was not due", ran[i].value)
		case !bytes.Equal(ran[i].bytes, due[i].bytes):
			violate("the destructor of %v saw the wrong bytes", ran[i].value)
		case ran[i].hadLinks && !closing:
			violate("the destructor of %v saw slots that were not released", ran[i].value)
		}
	}
	m.tally.Destructors += int64(len(ran))
	m.destroyed = ran[:0]
}

// verify compares all that can be read of one allocation.
func verify(memory Memory, n *node) {
	switch {
	case n.dying:
	case n.kind == weakRef:
		if got, ok := memory.WeakTarget(n.value); got != n.slots[0] || ok != got.IsRef() {
			violate("the weak reference %v gives %v and %t, want %v", n.value, got, ok, n.slots[0])
		}
	case n.kind == weakMap:
		if got := memory.WeakMapLen(n.value); got != len(n.slots)/2 {
			violate("the weak map %v has %d entries, want %d", n.value, got, len(n.slots)/2)
		}
		for entry := range slices.Chunk(n.slots, 2) {
			verifyEntry(memory, n, entry[0], entry[1], true)
		}
	default:
		verifyBytes(n, memory.Bytes(n.value))
		if got := memory.SlotCount(n.value); got != len(n.slots) {
			violate("%v has %d slots, want %d", n.value, got, len(n.slots))
		}
		for i, want := range n.slots {
			if got := memory.Slot(n.value, i); got != want {
				violate("slot %d of %v is %v, want %v", i, n.value, got, want)
			}
		}
	}
}

func verifyEntry(memory Memory, table *node, key, want Value, present bool) {
	if got, ok := memory.WeakMapGet(table.value, key); ok != present || ok && got != want {
		violate("the weak map %v gives %v and %t for %v, want %v and %t", table.value, got, ok, key, want, present)
	}
}

func verifyBytes(n *node, got []byte) {
	if len(got) != len(n.bytes) {
		violate("%v has %d bytes, want %d", n.value, len(got), len(n.bytes))
	}
	if bytes.Equal(got, n.bytes) {
		return
	}
	for i, want := range n.bytes {
		if got[i] != want {
			violate("byte %d of the %d in %v is %#02x, want %#02x", i, len(got), n.value, got[i], want)
		}
	}
}

// inspect is verify for the machine's own memory, in which addresses are known too.
func (m *Machine) inspect(n *node) {
	verify(m.memory, n)
	if n.pinned && m.addressOf(n) != n.address {
		violate("%v moved while it was pinned", n.value)
	}
}

func (m *Machine) addressOf(n *node) *byte {
	if raw := m.memory.Bytes(n.value); len(raw) > 0 {
		return &raw[0]
	}
	return nil
}

// verifyAll compares a whole memory with the oracle, and has it check itself.
func (m *Machine) verifyAll(memory Memory) {
	for n := range m.oracle.each {
		verify(memory, n)
	}
	if got, want := memory.StackLen(), len(m.oracle.stack); got != want {
		violate("the stack has %d values, want %d", got, want)
	}
	for i, want := range m.oracle.stack {
		if got := memory.StackSlot(i); got != want {
			violate("value %d of the stack is %v, want %v", i, got, want)
		}
	}
	if err := memory.Check(); err != nil {
		violate("Check: %v", err)
	}
}

func (m *Machine) audit() {
	m.sinceAudit = 0
	m.verifyAll(m.memory)
	for n := range m.oracle.each {
		if n.pinned {
			m.inspect(n)
		}
	}
	m.verifyGuards()
}

func (m *Machine) auditIfPaid(eagerness size) {
	if m.sinceAudit*eagerness > 16+size(len(m.oracle.nodes))+m.oracle.blocks/bytesPerStep {
		m.audit()
	}
}

func (m *Machine) verifyGuards() {
	if !m.guards.intact() {
		violate("bytes outside the buffer were written")
	}
}

// close closes a memory that holds what the oracle does.
func (m *Machine) close(memory Memory) {
	if err := memory.Close(); err != nil {
		violate("Close: %v", err)
	}
	var due []*node
	for n := range m.oracle.each {
		if n.destructor {
			due = append(due, n)
		}
	}
	m.verifyFunerals(due, true)
	m.verifyGuards()
}
