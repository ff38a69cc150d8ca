package vm

import (
	"strings"
	"testing"

	"github.com/headroom/headroom/models"
)

// bytesOfEach returns what each call of create adds to the bytes in use, beyond the array that holds the results.
func bytesOfEach(t *testing.T, model Model, create func(m *VM) string) float64 {
	t.Helper()
	const times = 200
	m, err := New(Options{Model: model})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	var used [2]int
	for n, source := range []string{
		"var all = Array(400).fill(0), at = 0; function add() { for (const end = at + 200; at < end; at++) all[at] = " + create(m) + " } add()", "add()",
	} {
		if _, err := m.Eval(t.Context(), source); err != nil {
			t.Fatal(err)
		}
		m.Collect()
		// Temporaries leave free heads among the live ones.
		free := int(m.inner.View().Heap().High()) - m.Stats().Live
		used[n] = m.Stats().Used - int(float64(free)*headCost(model))
	}
	return float64(used[1]-used[0]) / times
}

func limitsOf(model Model) models.Limits {
	if model == Small {
		return models.LimitsOf[models.Small]()
	}
	return models.LimitsOf[models.Large]()
}

// headCost is the bytes of a head, with its bits in the bitmaps.
func headCost(model Model) float64 { return float64(limitsOf(model).HeadSize) + 0.5 }

func TestResolversAndHostFunctionsTakeNoBlock(t *testing.T) {
	for _, model := range []Model{Small, Large} {
		head, grain := headCost(model), float64(limitsOf(model).Grain)
		for _, c := range []struct {
			what, source string
			want         float64
		}{
			{"a resolver that has been called, and its cell", "(new Promise(resolve => { resolve(); kept = resolve }), kept)", 2 * head},
			{"that, once it is written", "(new Promise(resolve => { resolve(); kept = resolve }), Object.seal(kept))", 2*head + grain + 16},
			// The block of host data has a header, a preamble and an id.
			{"a host function and its host data", "make()", 2*head + 3*grain},
		} {
			got := bytesOfEach(t, model, func(m *VM) string {
				if err := m.Set(t.Context(), "make", func() any { return func() {} }); err != nil {
					t.Fatal(err)
				}
				return c.source
			})
			if got < c.want-1 || got > c.want+1 {
				t.Errorf("model %d: %s takes %.1f bytes, not %.1f", model, c.what, got, c.want)
			}
		}
	}
}

const pendingResolvers = `
var resolve, reject, outcome = "pending";
new Promise((...pair) => [resolve, reject] = pair).then(v => outcome = v, e => outcome = "rejected");`

func TestPendingResolversGoIntoImagesAndForks(t *testing.T) {
	for _, model := range []Model{Small, Large} {
		for _, preinit := range []bool{false, true} {
			m, err := New(Options{Image: openImage(t, build(t, Program{Source: pendingResolvers, Model: model, Preinit: preinit}))})
			if err != nil {
				t.Fatal(err)
			}
			defer m.Close()
			if err := m.RunImage(t.Context()); err != nil {
				t.Fatal(err)
			}
			fork, err := m.Fork()
			if err != nil {
				t.Fatal(err)
			}
			defer fork.Close()
			for _, step := range []struct {
				m            *VM
				source, want string
			}{
				{m, "resolve.tag = 1; resolve('first'); reject(); resolve.tag", "1"}, {m, "outcome", "first"},
				{fork, "outcome + resolve.tag", "pendingundefined"}, {fork, "reject(); resolve(2); reject.length", "1"}, {fork, "outcome", "rejected"},
			} {
				if got, err := step.m.Eval(t.Context(), step.source); err != nil || got.String() != step.want || step.m.inner.Check() != nil {
					t.Errorf("model %d, preinit %v: %s gives %v, %v and %v", model, preinit, step.source, got, err, step.m.inner.Check())
				}
			}
		}
	}
}

func TestTheHeapGraphGoesThroughAResolver(t *testing.T) {
	for _, model := range []Model{Small, Large} {
		m, err := New(Options{Model: model})
		if err != nil {
			t.Fatal(err)
		}
		defer m.Close()
		promise, err := m.Eval(t.Context(), "var resolve; new Promise(f => resolve = f)")
		if err != nil {
			t.Fatal(err)
		}
		if chain, err := promise.WhyAlive(); err != nil || !strings.Contains(chain.String(), "resolve") {
			t.Errorf("model %d: got %v and %v", model, chain, err)
		}
		if err := m.WriteHeapSnapshot(new(strings.Builder)); err != nil {
			t.Error(err)
		}
	}
}
