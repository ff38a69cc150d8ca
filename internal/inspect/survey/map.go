package survey

import (
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// MostTypes is how many types a Map lists.
const MostTypes = 16

// A Shade below Other is the place of a type in a Map's list.
type Shade uint8

// The shades that are not one type's.
const (
	Other Shade = 8 + iota
	Hole        // or a free head
	Shades
)

// A Map is where the bytes of a memory or of an image are, at one moment.
type Map struct {
	At, Used int64
	// Parts are in the order of their addresses, and add up to the budget or to the file.
	Parts         []Part
	Heads, Blocks Strip
	// Types has the largest types, in order. Rest is the sum of the RestTypes others.
	Types     []Type
	Rest      Type
	RestTypes int
}

// A Part is what some bytes are for.
type Part struct {
	Role  Role
	Bytes int64
}

// Role names a Part.
type Role string

// The roles.
const (
	State     Role = "state"
	Header    Role = "header"
	Heads     Role = "heads"
	FreeHeads Role = "free heads"
	Bitmaps   Role = "bitmaps"
	Atoms     Role = "atoms"
	Free      Role = "free"
	Blocks    Role = "blocks"
	Holes     Role = "holes"
)

// A Strip is a range of heads or of bytes, in cells that each say how much they have of each shade.
type Strip struct {
	Length int64
	Cells  [][Shades]int64
	shift  uint8
}

// CellLength returns how much each cell covers, but perhaps the last.
func (s *Strip) CellLength() int64 { return 1 << s.shift }

// newStrip returns a strip that is all holes.
func newStrip(length int64, mostCells int, leastCell int64) Strip {
	s := Strip{Length: length}
	for s.CellLength() < leastCell || length > int64(mostCells)<<s.shift {
		s.shift++
	}
	s.Cells = make([][Shades]int64, (length+s.CellLength()-1)>>s.shift)
	for n := range s.Cells {
		s.Cells[n][Hole] = min(s.CellLength(), length-int64(n)<<s.shift)
	}
	return s
}

// paint takes from the holes no more than there is, since heads in an image may share a block.
func (s *Strip) paint(from, length int64, shade Shade) {
	for end := min(from+length, s.Length); from < end; {
		n := from >> s.shift
		next, cell := min((n+1)<<s.shift, end), &s.Cells[n]
		taken := min(next-from, cell[Hole])
		cell[Hole] -= taken
		cell[shade] += taken
		from = next
	}
}

// headsShare is how many times fewer cells the heads get than the blocks.
const headsShare = 3

// draw fills in the strips and the types. place returns where a head's block is among the blocks, and its size.
func draw[M models.Model](m *Map, c *Census, heads []region.Head[M], blocks int64, cells int, place func(*region.Head[M]) (at, size int64)) {
	limits := models.LimitsOf[M]()
	for i := range heads {
		if h := &heads[i]; h.Kind() != region.Free {
			if c.typeOf[i] == 0 {
				c.Add(region.Index(i), h.Kind().String())
			}
			_, size := place(h)
			c.types[c.typeOf[i]].Bytes += int64(limits.HeadSize) + size
		}
	}
	shades := c.rank(m)
	m.Heads, m.Blocks = newStrip(int64(len(heads)), max(cells/headsShare, 1), 1), newStrip(blocks, cells, region.ImageGrain)
	for i, id := range c.typeOf {
		if id != 0 {
			at, size := place(&heads[i])
			m.Heads.paint(int64(i), 1, shades[id])
			m.Blocks.paint(at, size, shades[id])
		}
	}
}

type memory[M models.Model] struct {
	*core.Memory[M]
	census func(*Census)
}

// Of returns a memory as a Source. The heads that census leaves out are named by their kind.
func Of[M models.Model](m *core.Memory[M], census func(*Census)) Source { return memory[M]{m, census} }

func (m memory[M]) stats() stats {
	r := m.Region()
	return stats{int64(m.Used()), int64(m.Peak()), int64(r.Budget), int64(len(r.Heads)), r.Collections, r.Compactions, m.LongestPause()}
}

func (m memory[M]) Map(cells int) *Map {
	r, grain, headSize := m.Region(), int64(region.GrainSize[M]()), int64(models.LimitsOf[M]().HeadSize)
	length, live, heap := int64(len(r.Heads)), int64(r.Live), int64(r.Bottom)*grain
	table := int64(region.TableSize[M](region.Index(length)))
	state := int64(r.Footprint(0, 0) - region.TableSize[M](0))
	result := &Map{Used: int64(m.Used()), Parts: []Part{
		{State, state}, {Heads, live * headSize}, {FreeHeads, (length - live) * headSize}, {Bitmaps, table - length*headSize},
		{Free, int64(r.Budget) - state - table - heap}, {Blocks, int64(r.Taken) * grain}, {Holes, int64(r.Holes()) * grain},
	}}
	c := newCensus(len(r.Heads))
	m.census(c)
	for i := range region.Reserved {
		c.Add(i, "reserved")
	}
	draw(result, c, r.Heads, heap, cells, func(h *region.Head[M]) (at, size int64) {
		offset, bytes := r.Placed(h)
		return heap - int64(offset)*grain, int64(bytes)
	})
	return result
}

// MapImage surveys an image that is open.
func MapImage(im *image.Image, cells int) *Map {
	if im.Info().Word == 2 {
		return mapImage(im.Info(), image.View[models.Small](im), cells)
	}
	return mapImage(im.Info(), image.View[models.Large](im), cells)
}

func mapImage[M models.Model](header *image.Header, rom region.Image[M], cells int) *Map {
	heads, atoms, blocks := header.Sections()
	m := &Map{Used: int64(header.Length), Parts: []Part{{Header, image.HeaderSize}, {Heads, int64(heads)}, {Atoms, int64(atoms)}, {Blocks, int64(blocks)}}}
	draw(m, newCensus(len(rom.Heads)), rom.Heads, int64(blocks), cells, func(h *region.Head[M]) (at, size int64) {
		if !h.Kind().HasBlock() {
			return 0, 0
		}
		return int64(h.First&(^M(0)>>2)) * region.ImageGrain, region.ImageGrain + (int64(len(rom.Payload(h.First)))+3)&^3
	})
	return m
}
