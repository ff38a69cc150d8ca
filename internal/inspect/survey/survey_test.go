package survey

import (
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

func TestTimelineKeepsSpikesAndMarks(t *testing.T) {
	const samples, spike = 300_000, 123_457
	var line Timeline
	for now := range int64(samples) {
		s := Span{Low: 10, High: 10, Last: 10}
		if now == spike {
			s = Span{Low: 1, High: 99, Last: 10, Collections: 1, Compactions: 2}
		}
		line.add(now, s)
	}
	line.add(3*samples, Span{Low: 10, High: 10, Last: 10})
	if len(line.Spans) > MostSpans || line.Peak != 99 || line.PeakAt != spike {
		t.Errorf("%d spans, with a peak of %d at %d", len(line.Spans), line.Peak, line.PeakAt)
	}
	for n, got := range line.Spans {
		want := Span{Low: 10, High: 10, Last: 10}
		if int64(n) == spike/line.SpanLength() {
			want = Span{1, 99, 10, 1, 2}
		}
		if got != want {
			t.Errorf("span %d is %+v, want %+v", n, got, want)
		}
	}
}

// growing is a memory of very many heads, which counts its maps.
type growing struct{ used, maps int64 }

func (g *growing) stats() stats { return stats{used: g.used, peak: g.used, heads: 1 << 24} }

func (g *growing) Map(int) *Map {
	g.maps++
	return &Map{Used: g.used}
}

func TestMapsOfALargeMemoryAreFewAndNearThePeak(t *testing.T) {
	g, r := &growing{used: 1000}, NewRecorder(1)
	r.Follow(g)
	for now := range int64(100_000) {
		g.used++
		r.Sample(now)
		if r.LocalPeak(); r.Highest.Used < g.used-g.used/mapGrowth {
			t.Fatalf("the map is of %d bytes, at a peak of %d", r.Highest.Used, g.used)
		}
	}
	if r.Finish(); g.maps > 160 || r.Highest.Used != g.used {
		t.Errorf("%d maps, the last of %d bytes of %d", g.maps, r.Highest.Used, g.used)
	}
}

func TestMapAddsUp(t *testing.T) {
	t.Run("small", testMap[models.Small])
	t.Run("large", testMap[models.Large])
}

func testMap[M models.Model](t *testing.T) {
	const budget, cells = 100 << 10, 300
	m, err := core.New[M](budget, nil, core.Images{})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	random := rand.New(rand.NewPCG(1, 2))
	var heads []region.Index
	for range 600 {
		i, err := m.Alloc(region.Bytes, region.Size(random.IntN(100)))
		if err != nil {
			t.Fatal(err)
		}
		heads = append(heads, i)
	}
	// The newest block has the lowest address.
	if _, err := m.Alloc(region.Bits, 20_000); err != nil {
		t.Fatal(err)
	}
	for _, i := range heads[:200] {
		m.ReleaseHead(i)
	}
	got := Of(m, func(c *Census) {
		for n, i := range heads[200:] {
			c.Add(i, string(rune('A'+n%40)))
		}
	}).Map(cells)

	parts, whole, types := map[Role]int64{}, int64(0), got.Rest.Bytes
	for _, p := range got.Parts {
		parts[p.Role], whole = p.Bytes, whole+p.Bytes
	}
	for _, listed := range got.Types {
		types += listed.Bytes
	}
	if whole != budget || types != parts[Heads]+parts[Blocks] || len(got.Types)+got.RestTypes != 42 || got.Types[0].Name != "bits" {
		t.Errorf("the parts are %v, and the types %v and %d more", got.Parts, got.Types, got.RestTypes)
	}
	empty := func(s Strip) (sum int64) {
		for _, cell := range s.Cells {
			sum += cell[Hole]
		}
		return sum
	}
	if holes, free := empty(got.Blocks), empty(got.Heads); holes == 0 || holes != parts[Holes] || free*int64(m.Limits().HeadSize) != parts[FreeHeads] {
		t.Errorf("the strips have %d bytes of holes and %d free heads, and the parts are %v", holes, free, got.Parts)
	}
	if strip := got.Blocks; len(strip.Cells) > cells || strip.Cells[0][0] != strip.CellLength() {
		t.Errorf("%d cells, of which the first is %v", len(strip.Cells), strip.Cells[0])
	}
}
