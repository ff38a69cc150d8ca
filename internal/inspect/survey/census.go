package survey

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/internal/region"
)

// A Census gives heads their types. The first type that a head is given is the one that it keeps.
type Census struct {
	types  []Type // the first is no type
	byName map[string]typeID
	last   typeID
	typeOf []typeID
}

type typeID uint32

// A Type is all the heads that have one name, with their blocks.
type Type struct {
	Name         string
	Count, Bytes int64
}

func newCensus(heads int) *Census {
	return &Census{types: make([]Type, 1), byName: map[string]typeID{}, typeOf: make([]typeID, heads)}
}

// Add counts head i as one of a type.
func (c *Census) Add(i region.Index, name string) {
	if c.typeOf[i] != 0 {
		return
	}
	if c.last == 0 || c.types[c.last].Name != name {
		if c.last = c.byName[name]; c.last == 0 {
			c.last = typeID(len(c.types))
			c.types, c.byName[name] = append(c.types, Type{Name: name}), c.last
		}
	}
	c.typeOf[i] = c.last
	c.types[c.last].Count++
}

// AddPart gives the bytes of head i to the type of its owner, without counting it.
func (c *Census) AddPart(i, owner region.Index) {
	if c.typeOf[i] == 0 {
		c.typeOf[i] = c.typeOf[owner]
	}
}

// rank lists the largest types in m, and returns the shade of each type.
func (c *Census) rank(m *Map) []Shade {
	order := make([]typeID, len(c.types)-1)
	for n := range order {
		order[n] = typeID(n + 1)
	}
	slices.SortFunc(order, func(a, b typeID) int {
		return cmp.Or(cmp.Compare(c.types[b].Bytes, c.types[a].Bytes), cmp.Compare(c.types[a].Name, c.types[b].Name))
	})
	shades := make([]Shade, len(c.types))
	shades[0] = Hole
	for n, id := range order {
		t := c.types[id]
		if shades[id] = Shade(min(n, int(Other))); n < MostTypes {
			m.Types = append(m.Types, t)
		} else {
			m.RestTypes++
			m.Rest.Count += t.Count
			m.Rest.Bytes += t.Bytes
		}
	}
	return shades
}
