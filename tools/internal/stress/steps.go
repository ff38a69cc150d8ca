package stress

import (
	"bytes"
	"slices"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

// A collection that starts by itself may free any part of the garbage, a little at a
// time. So the oracle follows it: whatever the memory has freed or condemned must be unreachable.

// mostStoned bounds what one step turns to stone, which can no longer be rewired.
const mostStoned = 8

// hasCollected reports whether the memory may have freed or condemned anything by itself since it was last followed.
func (m *Machine) hasCollected(now headroom.Stats, in Inside) bool {
	return now.Collections != m.followed || in.Freeing != m.inside.Freeing || in.Freeing[0] != 0 && now.Live != m.oracle.live
}

// follow takes from the oracle what the memory has freed. The head of reused, if that is a reference, has been taken again.
func (m *Machine) follow(reused Value) {
	o := &m.oracle
	m.followed, m.inside = m.memory.Stats().Collections, m.memory.Inside()
	o.mark(false)
	for n := range o.each {
		fate := m.memory.FateOf(n.value)
		if n == o.at(reused) {
			fate = Freed
		}
		if fate != Alive && n.marked {
			violate("%v is reachable, and the collector has taken it for garbage", n.value)
		}
		if n.dying = fate == Dying; fate == Freed {
			o.remove(n)
		}
	}
	for n := range o.each {
		m.followWeak(n)
	}
	o.recount()
	for n := range o.each {
		if n.count == 0 && !n.dying {
			violate("%v is alive with no reference", n.value)
		}
	}
}

// followWeak takes from n its references to what is gone, and the weak ones that the memory has cleared.
func (m *Machine) followWeak(n *node) {
	o := &m.oracle
	for i, v := range n.slots {
		target := o.at(v)
		switch {
		case !v.IsRef() || target != nil && !target.dying:
		case target == nil || n.kind == weakRef:
			if n.kind <= headOnly && !n.dying {
				violate("%v was freed while %v held it", v, n.value)
			}
			n.slots[i] = models.Undefined
		case n.kind == weakMap && i%2 == 0 && !n.dying:
			if _, present := m.memory.WeakMapGet(n.value, v); !present {
				n.slots[i] = models.Undefined
			}
		}
	}
	// A map that is itself garbage holds its values until it is freed.
	for i := len(n.slots) - 2; n.kind == weakMap && !n.dying && i >= 0; i -= 2 {
		if n.slots[i] == models.Undefined {
			n.slots = slices.Delete(n.slots, i, i+2)
		}
	}
}

// collected follows a call that does the collector's work.
func (m *Machine) collected() {
	m.stats.Collections = m.memory.Stats().Collections
	m.settle()
}

func (m *Machine) step(Step) {
	m.memory.Step()
	m.collected()
}

// stepAlways has the memory step at every allocation, from a head at a time to a few hundred.
func (m *Machine) stepAlways(s Step) { m.memory.StepAlways(4 << (s.Variant % 8)) }

func (m *Machine) stone(s Step) {
	root := m.pick(s.X, (*node).isChangeable)
	if root == nil {
		return
	}
	reached := []*node{root}
	for i := 0; i < len(reached); i++ { // It grows.
		if len(reached) > mostStoned || reached[i].pinned {
			return
		}
		for _, v := range reached[i].slots {
			if n := m.oracle.at(v); n != nil && n.isChangeable() && !slices.Contains(reached, n) {
				reached = append(reached, n)
			}
		}
	}
	if err := m.memory.Stone(root.value); err != nil {
		violate("Stone: %v", err)
	}
	for _, n := range reached {
		n.stone = true
	}
	m.settle()
}

// snapshot restores a snapshot in the same budget, and compares the copy.
func (m *Machine) snapshot(Step) {
	var saved bytes.Buffer
	if err := m.memory.Snapshot(&saved); err != nil {
		violate("Snapshot: %v", err)
	}
	m.collected()
	restored, err := m.memory.Restore(&saved)
	if err != nil {
		violate("Restore: %v", err)
	}
	restored.RegisterDestructor(m.onDestroy)
	m.verifyAll(restored)
	m.close(restored)
}
