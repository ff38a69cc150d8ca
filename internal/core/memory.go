// Package core puts the head table, the heap and the collector together: it
// decides when to collect, compact, trim and grow. The root package and the
// layers above it are its callers, and it trusts their arguments.
package core

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Value is models.Value.
type Value = models.Value

// Memory is what a headroom.Memory is underneath. It has no exported field, so
// that the public type, which is defined by this one, shows nothing of it.
type Memory[M models.Model] struct {
	r region.Region[M]
	// Blocks under direct bytes are first tried without the policy of place, and
	// those of up to short bytes have a list for their exact size. Both are 0
	// in a closed, probed or checked memory.
	direct, short uint
	// Blocks of up to spareBytes may become spares. See allowSpares for when it is 0.
	spareBytes uint
	spares     spares
	backing    backing

	pacer
	// atomEpoch counts the times that atoms may have died.
	atomEpoch uint32

	onPressure func(need int) bool
	asking     bool
	// loading is set while a snapshot is read, whose heads are taken in order.
	loading bool

	destructors []func(*Memory[M], Value)
	destructing bool
	closing     bool
	probe       Probe

	images Images
	// shadowed has the shadowBit of each ROM value that may have a copy, so that most need no search.
	shadowed uint64
	layer    Layer
	roots    Roots
	stop     *atomic.Bool
	// abandoned counts the collections in a row that were given up.
	abandoned uint8
	checks    *checks // nil unless the memory is checked

	observer Observer
}

// Region returns the layout of m.
func (m *Memory[M]) Region() *region.Region[M] { return &m.r }

// Closed reports whether m can no longer be used.
func (m *Memory[M]) Closed() bool { return m.r.Bytes == nil }

// firstHeads is the length of a new table: one word of the bitmap, if the budget allows.
const firstHeads = 32

// New returns an empty memory, in buffer if that is not nil.
func New[M models.Model](budget int, buffer []byte, images Images) (*Memory[M], error) {
	if buffer != nil {
		if budget < 0 || budget > len(buffer) {
			return nil, fmt.Errorf("headroom: a budget of %d bytes does not fit a buffer of %d", budget, len(buffer))
		}
		if budget > 0 {
			buffer = buffer[:budget]
		}
		buffer = region.Aligned(buffer)
		budget = len(buffer)
	}
	if budget < region.MinBudget {
		return nil, fmt.Errorf("headroom: a budget of %d bytes is below the least, %d", budget, region.MinBudget)
	}
	m := new(Memory[M])
	r := &m.r
	r.Init(min(region.Size(budget)&^(region.Align-1), region.MaxBudget[M]()))
	extent := r.Budget
	if buffer != nil {
		m.backing = backing{fixed: true, borrowed: true}
		buffer = buffer[:r.Budget]
	} else {
		extent = min(extent, (r.Footprint(firstHeads, 0)+firstHeap)&^(region.Align-1))
		buffer = newSlice(extent)
		m.backing.fixed = extent == r.Budget
	}
	r.Attach(buffer, extent)
	r.Format()
	heads.Resize(r, region.Index(min(firstHeads, region.Size(region.Reserved)+r.Budget/256)))
	for _, kind := range reservedKinds {
		r.Heads[heads.Take(r)] = region.Head[M]{Count: region.Immortal[M](kind)}
	}
	r.Peak = r.Weight()
	m.SetProbe(nil)
	m.scheduleCollection()
	if err := m.mount(images); err != nil {
		return nil, err
	}
	return m, nil
}

// Fork returns a copy of m that shares nothing with it but its images.
func (m *Memory[M]) Fork() (*Memory[M], error) {
	if m.Closed() {
		return nil, ErrClosed
	}
	fork := &Memory[M]{r: m.r, pacer: m.pacer, spares: m.spares, destructors: slices.Clone(m.destructors)}
	fork.spares.first = slices.Clone(m.spares.first)
	fork.r.Successors, fork.r.Vacancies = slices.Clone(m.r.Successors), slices.Clone(m.r.Vacancies)
	fork.held, fork.backing.vacating = false, m.backing.vacating
	if fork.openFastPaths(); m.checks != nil {
		fork.watch(m.checks.clone())
	}
	extent := min(m.r.Extent, roomy(m.r.Footprint(region.Index(len(m.r.Heads)), region.Size(m.r.Bottom))))
	if err := fork.move(extent, m.r.Pins > 0); err != nil {
		return nil, err
	}
	fork.images, fork.shadowed, fork.layer.Dispose = m.images, m.shadowed, m.layer.Dispose
	m.images.each((*image.Image).Hold)
	return fork, nil
}

// Close runs the destructors that have not run, and gives the memory back.
func (m *Memory[M]) Close() (err error) {
	if m.Closed() || m.closing {
		return nil
	}
	m.closing = true
	defer func() {
		if m.checks != nil {
			err = m.endChecks()
		}
		err = errors.Join(err, m.backing.release())
		m.images.each((*image.Image).Drop)
		*m = Memory[M]{}
	}()
	m.destroyAll()
	return nil
}

// Check returns nil, or the first broken invariant.
func (m *Memory[M]) Check() error {
	if m.Closed() {
		return ErrClosed
	}
	if m.freeSpares(); m.checks != nil {
		if err := m.misuse(); err != nil {
			return err
		}
	}
	for _, check := range [...]func(*region.Region[M]) error{heads.Check[M], checkReserved[M], blocks.Check[M], gc.Check[M], checkWeakMaps[M], schema.Check[M]} {
		if err := check(&m.r); err != nil {
			return fmt.Errorf("headroom: broken invariant: %w", err)
		}
	}
	return nil
}

func checkReserved[M models.Model](r *region.Region[M]) error {
	if r.High < region.Reserved {
		return errors.New("a reserved head is free")
	}
	for i, kind := range reservedKinds {
		if _, exact := r.Count(region.Index(i)); exact || r.Heads[i].Count != region.Immortal[M](kind) {
			return fmt.Errorf("reserved head %d is overwritten", i)
		}
	}
	return nil
}

var reservedKinds = [region.Reserved]region.Kind{
	region.StackHead: region.Slots, region.ShadowsHead: region.WeakMap,
	region.AtomsHead: region.WeakSet, region.SeedHead: region.NativeHead,
}

// Used returns the bytes that m would take if it were compacted and trimmed.
func (m *Memory[M]) Used() region.Size {
	m.freeSpares()
	return m.use()
}

// use is Used, but leaves the spares be, and so may count too long a table.
func (m *Memory[M]) use() region.Size {
	return m.r.Footprint(m.r.High, region.Size(m.r.Taken-m.r.FreedGrains-m.spares.grains())) - m.r.Vacant
}

// Peak returns the highest that Used has been.
func (m *Memory[M]) Peak() region.Size { return m.r.Footprint(0, 0) + (m.r.Peak+1)/2 - m.r.Vacant }
