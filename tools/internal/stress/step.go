package stress

import (
	"cmp"
	"fmt"

	"github.com/headroom/headroom/models"
)

// A Step is one operation. Any arguments are valid in any state, so that a list
// of steps can be drawn at random and shrunk. One that finds nothing to act on
// does nothing.
type Step struct {
	Op Op
	// X and Y choose among the values that the program holds, from the newest.
	X, Y uint32
	// Variant chooses a slot, a constant or a form of the operation.
	Variant uint32
	// Bytes and Slots are sizes. They may be negative or too long for the model.
	Bytes, Slots int32
}

// Op is what a [Step] does.
type Op uint8

// The operations.
const (
	OpAlloc Op = iota
	OpAllocUninit
	OpAllocSlots
	OpAllocBlock // slots, bytes and mostly a destructor
	OpAllocHead
	OpAllocHeadSlots
	OpAllocRest // all that is free, or a byte more
	OpResize
	OpResizeSlots
	OpResizeRest // by all that is free, or a byte more
	OpWrite
	OpRetain
	OpRelease
	OpCrowd // take more references than a small head can count, or give them back
	OpSetSlot
	OpLoad // retain what a slot, a weak reference or a weak map lends
	OpRing // make a cycle
	OpPush
	OpPop
	OpSetStackSlot
	OpTruncateStack
	OpAllocWeak
	OpAllocWeakMap
	OpWeakMapSet
	OpWeakMapDelete
	OpChain // make weak map entries in which each value leads to the next key
	OpPin
	OpUnpin
	OpCollect
	OpCompact
	OpCheck
	OpForkAside // fork, and close the fork
	OpFork      // fork, close the original and carry on in the fork
	OpStep
	OpStepAlways // from now on, take a step of an incremental collection at every allocation
	OpStone
	OpSnapshot // restore a snapshot, and close the copy

	OpCount
)

var operations = [OpCount]struct {
	name string
	do   func(*Machine, Step)
}{
	OpAlloc:          {"Alloc", (*Machine).alloc},
	OpAllocUninit:    {"AllocUninit", (*Machine).allocUninit},
	OpAllocSlots:     {"AllocSlots", (*Machine).allocSlots},
	OpAllocBlock:     {"AllocBlock", (*Machine).allocBlock},
	OpAllocHead:      {"AllocHead", (*Machine).allocHead},
	OpAllocHeadSlots: {"AllocHeadSlots", (*Machine).allocHeadSlots},
	OpAllocRest:      {"Alloc of all that is free", (*Machine).allocRest},
	OpResize:         {"Resize", (*Machine).resize},
	OpResizeSlots:    {"ResizeSlots", (*Machine).resizeSlots},
	OpResizeRest:     {"Resize by all that is free", (*Machine).resizeRest},
	OpWrite:          {"write", (*Machine).write},
	OpRetain:         {"Retain", (*Machine).retain},
	OpRelease:        {"Release", (*Machine).release},
	OpCrowd:          {"crowd of references", (*Machine).toggleCrowd},
	OpSetSlot:        {"SetSlot", (*Machine).setSlot},
	OpLoad:           {"load", (*Machine).load},
	OpRing:           {"ring", (*Machine).ring},
	OpPush:           {"Push", (*Machine).push},
	OpPop:            {"Pop", (*Machine).pop},
	OpSetStackSlot:   {"SetStackSlot", (*Machine).setStackSlot},
	OpTruncateStack:  {"TruncateStack", (*Machine).truncateStack},
	OpAllocWeak:      {"AllocWeak", (*Machine).allocWeak},
	OpAllocWeakMap:   {"AllocWeakMap", (*Machine).allocWeakMap},
	OpWeakMapSet:     {"WeakMapSet", (*Machine).weakMapSet},
	OpWeakMapDelete:  {"WeakMapDelete", (*Machine).weakMapDelete},
	OpChain:          {"chain of weak map entries", (*Machine).chain},
	OpPin:            {"Pin", (*Machine).pin},
	OpUnpin:          {"Unpin", (*Machine).unpin},
	OpCollect:        {"Collect", (*Machine).collect},
	OpCompact:        {"Compact", (*Machine).compact},
	OpCheck:          {"Check", func(m *Machine, _ Step) { m.audit() }},
	OpForkAside:      {"Fork", (*Machine).forkAside},
	OpFork:           {"Fork and carry on", (*Machine).fork},
	OpStep:           {"Step", (*Machine).step},
	OpStepAlways:     {"step at every allocation", (*Machine).stepAlways},
	OpStone:          {"Stone", (*Machine).stone},
	OpSnapshot:       {"Snapshot and Restore", (*Machine).snapshot},
}

func (op Op) String() string {
	if op >= OpCount {
		return fmt.Sprintf("operation %d", uint8(op))
	}
	return operations[op].name
}

const (
	// searchLimit bounds the search for a root of the wanted sort.
	searchLimit = 64
	// popular is the count from which only OpCrowd adds references. A memory
	// keeps a few counts past 511 exact, and may let the others stick.
	popular = 400
)

func choose(choice uint32, n int) int { return int(choice % uint32(n)) }

// rootIndex returns the position of the chosen root. There must be one.
func (m *Machine) rootIndex(choice uint32) int {
	return len(m.roots) - 1 - choose(choice, len(m.roots))
}

// pick returns the chosen root or a near one that suits, or nil.
func (m *Machine) pick(choice uint32, suits func(*node) bool) *node {
	for i := range uint32(min(len(m.roots), searchLimit)) {
		if n := m.roots[m.rootIndex(choice+i)]; suits(n) {
			return n
		}
	}
	return nil
}

func (n *node) isShareable() bool { return n.count < popular }

// referent returns an allocation to refer to, or nil. One in four is only
// borrowed from a root, and so may be held weakly and by nothing else.
func (m *Machine) referent(choice, variant uint32) *node {
	n := m.pick(choice, (*node).isShareable)
	if n != nil && variant%4 == 3 && len(n.slots) > 0 {
		return cmp.Or(m.lent(n, variant/4), n)
	}
	return n
}

// lent returns what a root lends from one of its slots, or nil. A weak map lends the value of a key that the program holds.
func (m *Machine) lent(holder *node, choice uint32) *node {
	i := choose(choice, len(holder.slots))
	switch holder.kind {
	case weakRef:
		verify(m.memory, holder)
	case weakMap:
		if i |= 1; m.oracle.at(holder.slots[i-1]).held == 0 {
			return nil
		}
	}
	if n := m.oracle.at(holder.slots[i]); n != nil && n.isShareable() {
		return n
	}
	return nil
}

// operand returns a value to store: mostly a reference, sometimes a constant.
func (m *Machine) operand(choice, variant uint32) Value {
	if n := m.referent(choice, variant); n != nil && variant%5 != 4 {
		return n.value
	}
	// Small integers have the bits of live head indices, and must not be taken for them.
	constants := [...]Value{
		models.Undefined, models.Null, models.True, models.None,
		models.Int(int(choice % 64)), models.Int(-int(choice % models.MaxInt)), models.Finally(1 + choice%64),
	}
	return constants[choose(variant/5, len(constants))]
}
