package region

// Spill holds the count of a head that has more references than its count word
// can say. In the small model that is a mere 511, which one shape soon has.
type Spill struct {
	Head Index
	// Extra is the number of references beyond a full count word.
	Extra uint32
}

// Retain adds a reference to head i.
func (r *Region[M]) Retain(i Index) {
	if !r.Heads[i].TryRetain() {
		r.retainSpilled(i)
	}
}

// Uncount takes a reference from head i, and leaves the rest to the caller.
func (r *Region[M]) Uncount(i Index) *Head[M] {
	h := &r.Heads[i]
	if !h.TryUncount() {
		r.uncountSpilled(i)
	}
	return h
}

// RetainValue adds a reference to the RAM head of v, if it has one.
func (r *Region[M]) RetainValue(v Value) {
	if i := Target(v); i != 0 && !r.Heads[i].TryRetain() {
		r.retainSpilled(i)
	}
}

// Count returns the references to head i. It is not exact if the count has stuck.
func (r *Region[M]) Count(i Index) (count int64, exact bool) {
	bits := r.Heads[i].Count & CountMask[M]()
	if bits != CountMask[M]() {
		return int64(bits / One), true
	}
	if s := r.spillOf(i); s != nil {
		return int64(bits/One) + int64(s.Extra), true
	}
	return int64(bits / One), false
}

func (r *Region[M]) spillOf(i Index) *Spill {
	for n := range r.Spills {
		if r.Spills[n].Head == i {
			return &r.Spills[n]
		}
	}
	return nil
}

func (r *Region[M]) retainSpilled(i Index) {
	if h := &r.Heads[i]; h.Count&CountMask[M]() != CountMask[M]() {
		h.Count += One
		// With no entry to be had the count sticks, which is safe.
		if len(r.Spills) < cap(r.Spills) {
			r.Spills = append(r.Spills, Spill{Head: i})
		}
	} else if s := r.spillOf(i); s != nil {
		if s.Extra++; s.Extra == 0 {
			r.dropSpill(s)
		}
	}
}

func (r *Region[M]) uncountSpilled(i Index) {
	switch s := r.spillOf(i); {
	case s == nil:
	case s.Extra > 0:
		s.Extra--
	default:
		r.dropSpill(s)
		r.Heads[i].Count -= One
	}
}

func (r *Region[M]) dropSpill(s *Spill) {
	last := len(r.Spills) - 1
	*s = r.Spills[last]
	r.Spills = r.Spills[:last]
}

// RetainLinks adds a reference to all that h refers to. Its kind must have links.
func (r *Region[M]) RetainLinks(h *Head[M]) {
	var a, b Index
	var slots []Value
	if h.IsObjectInRAM() {
		a, slots = r.ObjectLinks(h)
	} else {
		a, b, slots = r.Links(h)
	}
	if a != 0 && !r.Heads[a].TryRetain() {
		r.retainSpilled(a)
	}
	if b != 0 {
		r.Retain(b)
	}
	for _, v := range slots {
		if i := Target(v); i != 0 && !r.Heads[i].TryRetain() {
			r.retainSpilled(i)
		}
	}
}
