package heapgraph

import (
	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/js"
)

// Census sorts the heads in RAM, garbage included, by the names that a graph
// gives them. It takes two passes over the table, and builds no graph.
func Census(view *js.View, c *survey.Census) {
	n := newNamer(view)
	heap := n.heap
	c.Add(region.StackHead, "(stack)")
	c.Add(region.ShadowsHead, "(system)")
	c.Add(region.AtomsHead, "(table of interned strings)")
	// An object has its tables and buffers, but not its code or what it shares with closures.
	var addParts func(values []Value, owner region.Index)
	addParts = func(values []Value, owner region.Index) {
		for _, v := range values {
			if i := region.Target(v); i != 0 && (v.Type() == models.TypeNativeBlock || v.Type() == models.TypeAccessor) && heap.Kind(i) != region.Code {
				if c.AddPart(i, owner); heap.Kind(i) == region.Sparse {
					addParts(heap.Chunk(i)[:schema.SparseSlots], owner)
				}
			}
		}
	}
	for i := region.Reserved; i < heap.High(); i++ {
		if heap.IsDying(i) {
			continue
		}
		switch heap.Kind(i) {
		case region.Object, region.Variant:
			shape, slots := heap.ObjectAt(i)
			c.Add(i, n.constructorName(shape))
			addParts(slots, i)
		case region.Shared, region.Shared | region.NotASCII:
			c.Add(i, "(string)")
			descriptor, buffer := view.SharedParts(heap.Ref(i))
			if c.AddPart(descriptor, i); buffer != 0 {
				c.AddPart(buffer, i)
			}
		}
	}
	for i := range heap.High() {
		if kind := heap.Kind(i); kind != region.Free {
			c.Add(i, groupOf(kind))
		}
	}
}

func groupOf(kind region.Kind) string {
	switch kind.Type() {
	case models.TypeString:
		return "(string)"
	case models.TypeDouble:
		return "(number)"
	case models.TypeBigInt:
		return "(bigint)"
	case models.TypeSymbol:
		return "(symbol)"
	case models.TypeMicroscope:
		return "(contexts and records)"
	case models.TypeFunctionState:
		return "(suspended call)"
	}
	switch kind {
	case region.Code:
		return "(compiled code)"
	case region.Shape:
		return "(object shape)"
	case region.Bits:
		return "(source and other bytes)"
	}
	return "(system)"
}
