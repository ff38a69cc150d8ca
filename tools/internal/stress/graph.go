package stress

import (
	"slices"

	"github.com/headroom/headroom/models"
)

const (
	// crowdSize is well past the 511 references that a small head counts by itself.
	crowdSize = 600
	// longestRing is also the longest chain.
	longestRing = 12
	// maxDepth and maxEntries keep the stack and weak maps within a block of the small model.
	maxDepth   = 4096
	maxEntries = 256
)

// take retains n as the newest root.
func (m *Machine) take(n *node) {
	m.memory.Retain(n.value)
	m.oracle.hold(n.value)
	m.roots = append(m.roots, n)
	m.settle()
}

// drop releases one of the program's references to v.
func (m *Machine) drop(v Value) {
	m.memory.Release(v)
	m.oracle.letGo(v)
	m.settle()
}

func (m *Machine) releaseRoot(i int) {
	n, last := m.roots[i], len(m.roots)-1
	m.roots[i], m.roots = m.roots[last], m.roots[:last]
	m.inspect(n)
	m.drop(n.value)
}

// releaseFrom releases all but the first n roots.
func (m *Machine) releaseFrom(n int) {
	for len(m.roots) > n {
		m.releaseRoot(len(m.roots) - 1)
	}
}

func (m *Machine) retain(s Step) {
	if n := m.pick(s.X, (*node).isShareable); n != nil {
		m.take(n)
	}
}

func (m *Machine) release(s Step) {
	if len(m.roots) > 0 {
		m.releaseRoot(m.rootIndex(s.X))
	}
}

func (m *Machine) load(s Step) {
	holder := m.pick(s.X, func(n *node) bool { return len(n.slots) > 0 })
	if holder == nil {
		return
	}
	m.inspect(holder)
	if n := m.lent(holder, s.Variant); n != nil {
		m.take(n)
	}
}

// toggleCrowd gives one root crowdSize more references, from the program or from
// the slots of a block. They stay through other steps, until the next toggle.
func (m *Machine) toggleCrowd(s Step) {
	if len(m.crowd) > 0 {
		m.disperse()
		return
	}
	n, roots := m.pick(s.X, (*node).isShareable), len(m.roots)
	if n == nil {
		return
	}
	if s.Variant%2 == 0 {
		for range crowdSize {
			m.take(n)
		}
	} else if holder := m.newBlock(crowdSize, 0, false); holder != nil {
		for i := range holder.slots {
			m.link(holder, i, n.value)
		}
	}
	m.crowd, m.roots = append(m.crowd, m.roots[roots:]...), m.roots[:roots]
}

func (m *Machine) disperse() {
	for _, n := range m.crowd {
		m.drop(n.value)
	}
	m.crowd = m.crowd[:0]
}

func (m *Machine) link(n *node, slot int, v Value) {
	m.memory.SetSlot(n.value, slot, v)
	m.oracle.store(&n.slots[slot], v)
	m.settle()
}

func (m *Machine) setSlot(s Step) {
	if n := m.pick(s.X, (*node).hasSlots); n != nil {
		m.link(n, choose(s.Variant>>8^s.Variant, len(n.slots)), m.operand(s.Y, s.Variant))
		m.inspect(n)
	}
}

// ring makes a cycle of heads and blocks, and keeps one reference to it or none.
func (m *Machine) ring(s Step) {
	first := len(m.roots)
	for i := range 1 + s.X%longestRing {
		if form := (s.Y >> (2 * i)) % 4; form == 3 {
			m.allocHeadSlots(s)
		} else {
			m.newBlock(2, int(s.Bytes), form == 0)
		}
	}
	members := m.roots[first:]
	for i, n := range members {
		m.link(n, 0, members[(i+1)%len(members)].value)
	}
	m.releaseFrom(first + choose(s.Variant, 2))
}

func (m *Machine) push(s Step) {
	o, v := &m.oracle, m.operand(s.X, s.Variant)
	depth := len(o.stack)
	if depth == maxDepth {
		return
	}
	o.hold(v)
	granted := m.granted(m.memory.Push(v), demand{heap: o.stackCost(depth+1) - o.stackCost(depth)})
	if granted {
		o.stack = append(o.stack, v)
		o.pushed(depth + 1)
	} else {
		o.letGo(v)
	}
	m.conclude(granted)
}

func (m *Machine) pop(Step) {
	o := &m.oracle
	last := len(o.stack) - 1
	if last < 0 {
		return
	}
	want := o.stack[last]
	if got := m.memory.Pop(); got != want {
		violate("Pop returned %v, want %v", got, want)
	}
	o.stack = o.stack[:last]
	if n := o.at(want); n != nil {
		m.roots = append(m.roots, n)
	}
	m.settle()
}

func (m *Machine) setStackSlot(s Step) {
	o := &m.oracle
	if len(o.stack) == 0 {
		return
	}
	i, v := choose(s.X, len(o.stack)), m.operand(s.Y, s.Variant)
	m.memory.SetStackSlot(i, v)
	o.hold(v)
	o.letGo(o.stack[i])
	o.stack[i] = v
	m.settle()
}

func (m *Machine) truncateStack(s Step) { m.truncate(choose(s.X, len(m.oracle.stack)+1)) }

func (m *Machine) truncate(depth int) {
	o := &m.oracle
	m.memory.TruncateStack(depth)
	for _, v := range o.stack[depth:] {
		o.letGo(v)
	}
	o.stack = o.stack[:depth]
	m.settle()
}

func (m *Machine) allocWeak(s Step) {
	o, target := &m.oracle, m.referent(s.X, s.Variant)
	if target == nil {
		return
	}
	// The arguments of a call survive a collection within it.
	o.hold(target.value)
	v, err := m.memory.AllocWeak(target.value)
	granted := m.granted(err, demand{head: true})
	if granted {
		n := &node{value: v, kind: weakRef, slots: []Value{target.value}}
		m.add(n)
		o.link(target.value)
		m.roots = append(m.roots, n)
		m.inspect(n)
	}
	o.letGo(target.value)
	m.conclude(granted)
}

func (m *Machine) allocWeakMap(Step) { m.newWeakMap() }

func (m *Machine) newWeakMap() *node {
	v, err := m.memory.AllocWeakMap()
	return m.rewrite(m.adopt(&node{kind: weakMap}, v, err))
}

func (m *Machine) setEntry(table *node, key, v Value) {
	o := &m.oracle
	if len(table.slots) == 2*maxEntries {
		return
	}
	o.hold(key)
	o.hold(v)
	// Only a new key may need a larger table, which is built beside the old one under a head of its own.
	var d demand
	if table.find(key) < 0 {
		d = demand{head: true, heap: o.tableCost(len(table.slots)/2 + 1)}
	}
	granted := m.granted(m.memory.WeakMapSet(table.value, key, v), d)
	if granted {
		if table.find(key) < 0 {
			o.link(key)
			o.charge(table, -1)
			table.slots = append(table.slots, key, 0)
			table.mostEntries = max(table.mostEntries, len(table.slots)/2)
			o.charge(table, +1)
		}
		o.store(&table.slots[table.find(key)+1], v)
	}
	o.letGo(key)
	o.letGo(v)
	m.conclude(granted)
	if m.inside.Freeing[0] != 0 { // Rebuilding a table puts the pass back to its start, which hides a step within it.
		m.follow(models.Undefined)
	}
	m.inspect(table)
}

// mapAndKey returns a weak map and a key that it may have, or nil and no key.
func (m *Machine) mapAndKey(s Step, wantPresent bool) (*node, Value) {
	table, key := m.pick(s.X, (*node).isMap), m.referent(s.Y, s.Variant)
	switch {
	case table == nil || key == nil:
		return nil, 0
	case wantPresent && len(table.slots) > 0:
		// A map does not lend its keys, so the program must hold this one.
		if present := m.oracle.at(table.slots[2*choose(s.Y, len(table.slots)/2)]); present.held > 0 {
			return table, present.value
		}
	}
	return table, key.value
}

func (m *Machine) weakMapSet(s Step) {
	if table, key := m.mapAndKey(s, s.Variant%7 == 6); table != nil {
		m.setEntry(table, key, m.operand(s.X^s.Y, s.Variant/7))
	}
}

func (m *Machine) weakMapDelete(s Step) {
	table, key := m.mapAndKey(s, s.Variant%7 != 6)
	if table == nil {
		return
	}
	i := table.find(key)
	if got := m.memory.WeakMapDelete(table.value, key); got != (i >= 0) {
		violate("deleting %v from the weak map %v returned %t", key, table.value, got)
	}
	if i >= 0 {
		v := table.slots[i+1]
		table.slots = slices.Delete(table.slots, i, i+2)
		m.oracle.unlink(key, v)
	}
	m.settle()
	m.inspect(table)
	if m.oracle.at(key) != nil {
		verifyEntry(m.memory, table, key, 0, false)
	}
}

// chain makes entries, in one or two maps, whose values are the next entry's key
// and refer back to their own. The first key, kept or not, decides the fate of all.
func (m *Machine) chain(s Step) {
	tables := [2]*node{m.pick(s.X, (*node).isMap), m.pick(s.Y, (*node).isMap)}
	if tables[0] == nil || tables[1] == nil {
		if tables[0] = m.newWeakMap(); tables[0] == nil {
			return
		}
		tables[1] = tables[0]
	}
	first := len(m.roots)
	for i := range 2 + s.X%(longestRing-1) {
		m.newBlock(1, int(s.Bytes), s.Y>>i&1 == 1)
	}
	keys := m.roots[first:]
	for i := len(keys) - 1; i > 0; i-- {
		m.link(keys[i], 0, keys[i-1].value)
		m.setEntry(tables[i%2], keys[i-1].value, keys[i].value)
	}
	m.releaseFrom(first + choose(s.Variant, 2))
}
