package region

// Placed returns the offset of the block of h and the bytes that it takes, header
// included. Both are 0 unless h has a block of its own in RAM.
func (r *Region[M]) Placed(h *Head[M]) (at Offset, size Size) {
	if !h.Kind().HasBlock() || h.First == 0 || h.First >= TopBit[M]() {
		return 0, 0
	}
	at = Offset(h.First)
	return at, Size(r.Header(at).Grains()) * GrainSize[M]()
}
