package region

// Spill holds the count of a head that has more references than its count word
// can say. In the small model that is a mere 511, which one shape soon has.
type Spill struct {
	Head Index
	// Extra is the number of references beyond a full count word.
	Extra uint32
}

func (r *Region[M]) spillOf(i Index) *Spill {
	for n := range r.Spills {
		if r.Spills[n].Head == i {
			return &r.Spills[n]
		}
	}
	return nil
}

// openSpill gives an entry to a head whose count has just become full. With none to be had the count sticks, which is safe.
func (r *Region[M]) openSpill(i Index) {
	if len(r.Spills) < cap(r.Spills) {
		r.Spills = append(r.Spills, Spill{Head: i})
	}
}

func (r *Region[M]) retainSpilled(i Index) {
	if s := r.spillOf(i); s != nil {
		if s.Extra++; s.Extra == 0 {
			r.CloseSpill(i)
		}
	}
}

// subtractSpilled lowers a full count, and reports whether it is now the count word's turn.
func (r *Region[M]) subtractSpilled(i Index) bool {
	switch s := r.spillOf(i); {
	case s == nil:
	case s.Extra > 0:
		s.Extra--
	default:
		r.CloseSpill(i)
		return true
	}
	return false
}

// CloseSpill removes the entry of head i, which must have one.
func (r *Region[M]) CloseSpill(i Index) {
	last := len(r.Spills) - 1
	*r.spillOf(i) = r.Spills[last]
	r.Spills = r.Spills[:last]
}
