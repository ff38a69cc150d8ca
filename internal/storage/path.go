package storage

import (
	"fmt"
	"slices"

	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// longestPath is the most steps that a message shows.
const longestPath = 40

// pathTo says how the root reaches v, which the head being filled refers to.
func (b *builder) pathTo(v Value) string {
	var chain []Value
	for at := b.current; at >= 0; at = int(b.sources[at].holder) {
		// The parts of an object are no steps of their own.
		if holder := b.sources[at].value; holder.Type() != models.TypeNativeBlock || b.h.KindOf(holder) == region.Code {
			chain = append(chain, holder)
		}
	}
	slices.Reverse(chain)
	chain = append(chain, v)
	path := "root"
	for n := 1; n < len(chain); n++ {
		if skipped := len(chain) - 1 - longestPath; n == longestPath/2 && skipped > 0 {
			path += fmt.Sprintf("...(%d steps)...", skipped)
			n += skipped
		}
		path += b.h.step(chain[n-1], chain[n])
	}
	return path
}

// step says where in holder v is.
func (h *Heap) step(holder, v Value) string {
	if holder.Type() != models.TypeObject {
		return fmt.Sprintf(".<in %v>", h.KindOf(holder))
	}
	for _, key := range h.AppendKeys(nil, holder, 0, nil) {
		if p, _ := h.Own(holder, key); p.Value == v {
			return h.KeyPath(key)
		}
	}
	for n := range h.Parents(holder) {
		if h.Parent(holder, n) == v {
			return fmt.Sprintf(".<parent %d>", n)
		}
	}
	_, slots := h.ObjectAt(h.Current(holder))
	if n := slices.Index(slots, v); n >= 0 {
		return fmt.Sprintf(".<internal %d>", n)
	}
	return ".<key>"
}

// KeyPath returns a key as a step of a path: .name, ["other name"] or [7].
func (h *Heap) KeyPath(key Value) string {
	if index, ok := h.IndexOf(key); ok {
		return plain.IndexStep(int64(index))
	}
	if !IsString(key) {
		return fmt.Sprintf("[%v]", key)
	}
	return plain.NameStep(string(h.Text(key)))
}
