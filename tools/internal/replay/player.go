package replay

import (
	"errors"
	"fmt"
	"math"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/mtrace"
	"github.com/headroom/headroom/models"
)

// ErrCorrupt means that a block does not hold what was put in it.
var ErrCorrupt = errors.New("the memory is corrupt")

// resizeWindow is how much of what a resize keeps is verified there and then.
// The rest is verified when it goes: a block that grows in many small steps
// would otherwise take quadratic time.
const resizeWindow = 4 << 10

// player applies events to a memory.
type player[M models.Model] struct {
	memory *headroom.Memory[M]
	verify bool
	blocks []block // by slot
}

type block struct {
	value headroom.Value // zero in an empty slot
	size  int
	line  int64 // where it was allocated, which also picks its pattern
}

func (p *player[M]) step(event mtrace.Event) error {
	if event.Size > math.MaxInt {
		return fmt.Errorf("%w: asked for %d bytes, more than this host can address", headroom.ErrOutOfMemory, event.Size)
	}
	if int(event.Slot) == len(p.blocks) {
		p.blocks = append(p.blocks, block{})
	}
	b, size := &p.blocks[event.Slot], int(event.Size)
	switch event.Op {
	case mtrace.Alloc:
		value, err := p.memory.Alloc(size)
		if err != nil {
			return err
		}
		*b = block{value: value, size: size, line: event.Line}
		return p.fill(b, 0)
	case mtrace.Resize:
		return p.resize(b, size)
	default:
		err := p.check(b, 0, b.size)
		p.memory.Release(b.value)
		*b = block{}
		return err
	}
}

func (p *player[M]) resize(b *block, size int) error {
	kept := min(b.size, size)
	if err := p.check(b, kept, b.size); err != nil {
		return err
	}
	if err := p.memory.Resize(b.value, size); err != nil {
		return err
	}
	b.size = size
	if err := p.check(b, max(0, kept-resizeWindow), kept); err != nil {
		return err
	}
	return p.fill(b, kept)
}

// finish verifies the blocks that are still alive, and the memory itself.
func (p *player[M]) finish() error {
	if !p.verify {
		return nil
	}
	for i := range p.blocks {
		if b := &p.blocks[i]; b.value != 0 {
			if err := p.check(b, 0, b.size); err != nil {
				return fmt.Errorf("after the last event: %w", err)
			}
		}
	}
	return p.memory.Check()
}

// pattern returns byte i of the block. It depends on all the bits of both the
// line and i, so that a block that is swapped or shifted does not match.
func (b *block) pattern(i int) byte {
	const golden = 0x9e3779b97f4a7c15
	x := (uint64(b.line)<<32 + uint64(i)) * golden
	return byte((x ^ x>>32) * golden >> 56)
}

func (p *player[M]) bytes(b *block) ([]byte, error) {
	data := p.memory.Bytes(b.value)
	if len(data) != b.size {
		return nil, fmt.Errorf("%w: the block from line %d has %d bytes, not %d", ErrCorrupt, b.line, len(data), b.size)
	}
	return data, nil
}

// fill writes the pattern over the new bytes of a block, which must be zero.
func (p *player[M]) fill(b *block, from int) error {
	if !p.verify {
		return nil
	}
	data, err := p.bytes(b)
	for i := from; i < len(data); i++ {
		if data[i] != 0 {
			return b.mismatch(i, data[i], 0)
		}
		data[i] = b.pattern(i)
	}
	return err
}

func (p *player[M]) check(b *block, from, to int) error {
	if !p.verify {
		return nil
	}
	data, err := p.bytes(b)
	if err != nil {
		return err
	}
	for i := from; i < to; i++ {
		if want := b.pattern(i); data[i] != want {
			return b.mismatch(i, data[i], want)
		}
	}
	return nil
}

func (b *block) mismatch(i int, got, want byte) error {
	return fmt.Errorf("%w: byte %d of the block from line %d is %#02x, not %#02x", ErrCorrupt, i, b.line, got, want)
}
