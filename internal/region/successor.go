package region

// A Successor is a large hash table that is being rebuilt in slices. The table stays
// whole and in use meanwhile. Its successor is a side block, which holds no counts until
// it takes the table's place. So it can be given up at any time.
type Successor struct {
	Of Index // the table
	At Offset
	// Zeroed is how many of its bytes have been cleared, and Read how many of the table's entries have been copied.
	Zeroed Size
	Read   uint32
	// For a dictionary, Written is how many entries the successor has. LentKey, unless it is
	// undefined, is that of the entry at LentAt, which may have changed since it was copied.
	Written, LentAt uint32
	LentKey         Value
}

// SuccessorOf returns the successor of a table, or nil.
func (r *Region[M]) SuccessorOf(table Index) *Successor {
	for n := range r.Successors {
		if r.Successors[n].Of == table {
			return &r.Successors[n]
		}
	}
	return nil
}

// SideBlocks yields the offset of each block that no head owns.
func (r *Region[M]) SideBlocks(yield func(*Offset) bool) {
	if r.Pass.Side != 0 && !yield(&r.Pass.Side) {
		return
	}
	for n := range r.Successors {
		if !yield(&r.Successors[n].At) {
			return
		}
	}
}
