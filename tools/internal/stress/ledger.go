package stress

import "github.com/headroom/headroom/models"

const (
	// reservedHeads come before the first of the user's.
	reservedHeads = 4
	valueSize     = 4
	// sentinelGrains of the model's heap are not for blocks.
	sentinelGrains = 2
)

// size is a number of bytes. A sum of them does not overflow where int has 32 bits.
type size int64

// ledger prices the graph. Blocks and heads have exact prices. The stack and
// weak maps are given room to grow, so theirs are only bounded.
type ledger struct {
	limits models.Limits
	blocks size
	// tables is the most that the weak maps may take.
	tables size
	// stackRoom is the most values that the stack may have room for.
	stackRoom int
}

func (l *ledger) grain() size { return size(l.limits.Grain) }

func (l *ledger) roundUp(n size) size { return (n + l.grain() - 1) / l.grain() * l.grain() }

// maxHeap is the most that all blocks may cost together.
func (l *ledger) maxHeap() size { return size(l.limits.MaxHeap) - sentinelGrains*l.grain() }

// length returns the length of a block: its slots start and end on a grain, and
// a destructor takes one before them.
func (l *ledger) length(slots, bytes int, destructor bool) size {
	n := l.roundUp(valueSize*size(slots)) + size(bytes)
	if destructor {
		n += l.grain()
	}
	return n
}

// blockCost is the length in whole grains and one more for the header. An empty block is free.
func (l *ledger) blockCost(length size) size {
	if length == 0 {
		return 0
	}
	return l.roundUp(length) + l.grain()
}

// headsCost gives each head half a byte of bitmaps.
func (l *ledger) headsCost(heads int) size {
	return size(heads)*size(l.limits.HeadSize) + (size(heads)+1)/2
}

func (l *ledger) stackCost(depth int) size { return l.blockCost(valueSize * size(depth)) }

// tableCost bounds a weak map: a header and four pairs for each entry that it has ever had at once.
func (l *ledger) tableCost(entries int) size {
	if entries == 0 {
		return 0
	}
	return l.blockCost(2 * valueSize * size(1+4*entries))
}

// cost returns the exact price of the block of n, if it has one of its own.
func (l *ledger) cost(n *node) size {
	if n.kind != block {
		return 0
	}
	return l.blockCost(l.length(len(n.slots), len(n.bytes), n.destructor))
}

// charge adds n to the ledger, or with a sign of -1 takes it off.
func (l *ledger) charge(n *node, sign size) {
	l.blocks += sign * l.cost(n)
	l.tables += sign * l.tableCost(n.mostEntries)
}

// pushed allows for a stack that grows by half, and by 8 values at least.
func (l *ledger) pushed(depth int) { l.stackRoom = max(l.stackRoom, depth+depth/2+8) }
