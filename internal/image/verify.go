package image

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// headsPerTask is enough work to be worth a goroutine.
const headsPerTask = 32 << 10

func (im *Image) verify(data []byte) error {
	sum := func() error {
		if checksum(data) != im.header.Checksum {
			return fmt.Errorf("%w: the image does not match its checksum", ErrDamaged)
		}
		return nil
	}
	if im.header.Word == 2 {
		return newVerifier[models.Small](im, nil).run(sum)
	}
	return newVerifier[models.Large](im, nil).run(sum)
}

// A verifier checks every offset, index and length of an image. It sees the
// image as a memory would, through a region that has no RAM, so that a reference
// that points back fails like any other that points nowhere.
type verifier[M models.Model] struct {
	r   region.Region[M]
	im  *Image
	own *region.Image[M]
	// prefix is the top two bits of the image's offsets, and first its first index.
	prefix M
	first  region.Index
	// absent is set when the image refers to an engine that is not at hand. Heads
	// that do so then have only their own offsets, indices and lengths checked.
	absent bool
	// room is the bytes of blocks that heads with links have yet to claim. They
	// may not share blocks, or a small file could take quadratic time.
	room atomic.Int64
}

func newVerifier[M models.Model](im, engine *Image) *verifier[M] {
	space := im.header.Space
	v := &verifier[M]{im: im, prefix: M(space + 1), first: Prefix(space), absent: im.header.Engine != ID{} && engine == nil}
	if engine != nil {
		v.r.ROM[1] = View[M](engine)
	}
	v.own = &v.r.ROM[space-1]
	*v.own = View[M](im)
	v.room.Store(int64(len(im.blocks)))
	return v
}

// run checks the image, on several goroutines if it is large. The error of sum,
// which may be nil, comes before any other.
func (v *verifier[M]) run(sum func() error) error {
	tasks := 1 + (len(v.own.Heads)+headsPerTask-1)/headsPerTask
	errs := make([]error, tasks)
	var next atomic.Int64
	work := func() {
		for task := int(next.Add(1) - 1); task < tasks; task = int(next.Add(1) - 1) {
			if task > 0 {
				errs[task] = v.checkHeads((task-1)*headsPerTask, min(task*headsPerTask, len(v.own.Heads)))
			} else if sum != nil {
				errs[task] = sum()
			}
		}
	}
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), tasks-1) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
	if errs[0] != nil {
		return errs[0]
	}
	if err := cmp.Or(cmp.Or(errs...), v.checkRoots()); err != nil {
		return fmt.Errorf("%w: in the image, %w", ErrDamaged, err)
	}
	return nil
}

func (v *verifier[M]) checkRoots() error {
	if root := v.im.header.Root; !v.r.Valid(root) && !v.deferred(root) {
		return fmt.Errorf("the root is %v, which is no value", root)
	}
	for n, atom := range v.im.atoms {
		if !schema.Internable(atom.Value) || !namesOwnHead(v.own.Heads, v.first, atom.Value) {
			return fmt.Errorf("atom %d is %v, which is no string or number of the image", n, atom.Value)
		}
	}
	return nil
}

func (v *verifier[M]) deferred(value models.Value) bool {
	return v.absent && value.IsRef() && value.Space() == models.EngineROM
}

func (v *verifier[M]) checkHeads(from, to int) error {
	for from < to {
		from = v.skipPlain(from, to)
		if from < to {
			if err := v.checkHead(&v.own.Heads[from]); err != nil {
				return fmt.Errorf("head %d (%v): %w", from, v.own.Heads[from].Kind(), err)
			}
			from++
		}
	}
	return nil
}

var errShared = errors.New("its block overlaps another")

// checkLayout checks what a head says of itself.
func (v *verifier[M]) checkLayout(h *region.Head[M]) error {
	switch kind := h.Kind(); {
	case h.Count >= region.One || kind.Type() == models.TypeUndefined || kind.Native() || kind == region.Variant:
		return fmt.Errorf("it has the count word %#x", h.Count)
	case kind.HasBlock() && h.First/(region.TopBit[M]()>>1) < v.prefix:
		return errors.New("its block is in an earlier space")
	case kind.HasBlock() && kind < region.String && h.First/(region.TopBit[M]()>>1) != v.prefix:
		return errShared
	}
	return v.r.CheckLayout(h)
}

func (v *verifier[M]) checkHead(h *region.Head[M]) error {
	if err := v.checkLayout(h); err != nil {
		return err
	}
	if kind := h.Kind(); kind.HasLinks() {
		if kind.HasBlock() && v.room.Add(-int64(len(v.r.Block(h)))) < 0 {
			return errShared
		}
		if v.absent {
			return v.checkOwnLinks(h)
		}
		if err := v.checkLinks(h); err != nil {
			return err
		}
		// The shape's own turn may come later.
		if kind == region.Object {
			if err := v.checkLayout(v.r.Head(region.Unpack(h.Second))); err != nil && region.Unpack(h.Second)&^region.PositionMask == v.first {
				return fmt.Errorf("its shape: %w", err)
			}
		}
	}
	if err := schema.CheckHead(&v.r, h); err != nil || h.Kind() != region.Dictionary {
		return err
	}
	return v.checkFinder(h)
}

// checkLinks takes the quick way through a dictionary, which may be most of an image.
func (v *verifier[M]) checkLinks(h *region.Head[M]) error {
	if h.Kind() == region.Dictionary {
		if entries, _ := v.r.Parts(h); plainValues(v.own.Heads, v.first, entries) {
			return nil
		}
	}
	return v.r.CheckLinks(h)
}

// checkOwnLinks checks the slots of h that do not refer to the absent engine.
func (v *verifier[M]) checkOwnLinks(h *region.Head[M]) error {
	if !h.Kind().HasBlock() {
		return nil
	}
	slots, _ := v.r.Parts(h)
	for n, value := range slots {
		if !v.deferred(value) && !v.r.Valid(value) {
			return fmt.Errorf("slot %d holds %v, which is no value", n, value)
		}
	}
	return nil
}
