package core

import (
	"fmt"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Images are the user and the engine image of a memory. Either may be nil.
type Images [2]*image.Image

func (images Images) each(f func(*image.Image)) {
	for _, im := range images {
		if im != nil {
			f(im)
		}
	}
}

// Images returns the mounted images.
func (m *Memory[M]) Images() Images { return m.images }

func (m *Memory[M]) mount(images Images) error {
	// The engine is first, since checking a user image may read it.
	for n := len(images) - 1; n >= 0; n-- {
		if images[n] == nil {
			continue
		}
		rom, err := image.Mount[M](images[n], models.Space(n+1), images[1])
		if err != nil {
			m.images.each((*image.Image).Drop)
			return err
		}
		m.images[n], m.r.ROM[n] = images[n], rom
	}
	return nil
}

func shadowBit(v Value) uint64 { return 1 << (v >> 4 % 64) }

// Current returns the head that holds the present state of the reference v:
// its own, or its copy's if it is in ROM and has been written.
func (m *Memory[M]) Current(v Value) region.Index {
	if int32(v) < 0 && m.shadowed&shadowBit(v) != 0 {
		if shadow, found := m.MapGet(region.ShadowsHead, v); found {
			return region.IndexOf(shadow)
		}
	}
	return region.IndexOf(v)
}

// Writable is Current for a write to a value of a Mutable kind. It makes the
// copy if there is none, gives a variant its block, and refuses stone.
func (m *Memory[M]) Writable(v Value) (region.Index, error) {
	i := m.Current(v)
	switch {
	case m.r.Head(i).IsStone():
		return 0, fmt.Errorf("%w: %v cannot be changed", ErrStone, v)
	case m.r.Head(i).Kind() == region.Variant:
		return i, m.materialise(i)
	case i < region.UserROM:
		return i, nil
	}
	i, err := m.Copy(i)
	if err != nil {
		return 0, err
	}
	// A weak map never clears a key that is in ROM, so it keeps the copy for good.
	err = m.MapSet(region.ShadowsHead, v, m.Ref(i))
	m.ReleaseHead(i)
	return i, err
}

// Ref returns the value that refers to head i.
func (m *Memory[M]) Ref(i region.Index) Value { return region.Ref(m.r.Head(i).Kind().Type(), i) }

// Copy returns a RAM head that is not stone, with the contents of head i.
func (m *Memory[M]) Copy(i region.Index) (region.Index, error) {
	r := &m.r
	kind, size := r.Head(i).Kind(), 0
	if kind.HasBlock() {
		size = len(r.Block(r.Head(i)))
	}
	copied, err := m.Alloc(kind, region.Size(size))
	if err != nil {
		return 0, err
	}
	from, to := r.Head(i), &r.Heads[copied]
	if to.Second = from.Second; kind.HasBlock() {
		// Making room may have trimmed the original.
		_ = m.Resize(copied, region.Size(copy(r.Block(to), r.Block(from)))) // Shrinking cannot fail.
	} else {
		to.First = from.First
	}
	if kind.HasLinks() {
		r.RetainLinks(to, new(region.Batch))
	}
	return copied, nil
}

// Links calls visit with each reference that head i holds, in any space. A variant
// holds what it would with a block: its pattern is no part of it that a caller can see.
func (m *Memory[M]) Links(i region.Index, visit func(Value)) {
	h := m.r.Head(i)
	if !h.Kind().HasLinks() {
		return
	}
	a, b, slots := m.r.Links(h)
	if h.Kind() == region.Variant {
		a, b, _ = m.r.Links(m.r.Pattern(h))
		slots = schema.AppendVariant(nil, &m.r, h)
	}
	for _, values := range [...][]Value{{a, b}, slots} {
		for _, v := range values {
			if v.IsRef() {
				visit(v)
			}
		}
	}
}

// Stone makes v and all that it reaches immutable. Weak references and weak
// maps are left as they are, since the collector must go on clearing them. It
// uses Go's heap in proportion to what it reaches, so that it can do all or nothing.
func (m *Memory[M]) Stone(v Value) error {
	var reached []Value
	seen := map[Value]bool{}
	visit := func(v Value) {
		h := m.r.Head(m.Current(v))
		kind := h.Kind()
		weak := kind == region.WeakRef || kind == region.WeakMap
		changeable := kind.HasLinks() || kind.Native() || kind == region.Bits
		if changeable && !weak && !h.IsStone() && !seen[v] {
			seen[v] = true
			reached = append(reached, v)
		}
	}
	if v.IsRef() {
		visit(v)
	}
	for n := 0; n < len(reached); n++ { //nolint:intrange // Visiting lengthens it.
		m.Links(m.Current(reached[n]), visit)
	}
	// A ROM head cannot take the bit, so its copy does. Copies alone change nothing that shows.
	for _, v := range reached {
		if v.Space() != models.RAM && m.r.Head(region.IndexOf(v)).Kind().Mutable() {
			if _, err := m.Writable(v); err != nil {
				return err
			}
		}
	}
	for _, v := range reached {
		if i := m.Current(v); i < region.UserROM {
			// The collector does not trace stone, though it may have tallied these links.
			m.r.EachTarget(&m.r.Heads[i], func(target region.Index) { m.r.Touch(target) })
			m.r.Heads[i].SetStone()
		}
	}
	return nil
}
