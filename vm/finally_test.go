package vm

import (
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// suspendedInFinally leaves a generator in a finally clause by each way into one.
const suspendedInFinally = `
function* g(way) {
  for (;;) try {
    if (way === "break") break;
    if (way === "return") return "returned";
    if (way === "throw") throw "thrown";
  } finally { yield; if (!way) way = "break" }
  return "after";
}
var parked = ["", "break", "return", "throw"].map(way => { const it = g(way); it.next(); return it });
var finish = () => parked.map(it => { try { return it.next().value ?? "again" } catch (e) { return e } }).join();
`

// addressSpaces returns the space of each finally address that a suspended call holds in some heads.
func addressSpaces(m *VM, first, end region.Index) (spaces []models.Space) {
	heap := m.inner.View().Heap()
	for i := first; i < end; i++ {
		if heap.Kind(i) != region.FunctionState {
			continue
		}
		slots, _ := heap.Parts(i)
		for _, v := range slots {
			if v.Type() == models.TypeFinally {
				spaces = append(spaces, v.Space())
			}
		}
	}
	return spaces
}

func TestFinallyAddressHasTheSpaceOfItsCode(t *testing.T) {
	for _, model := range []Model{Small, Large} {
		for _, mode := range []string{"source", "image", "preinit"} {
			options, source, want := Options{Model: model}, suspendedInFinally, models.RAM
			if mode != "source" {
				options.Image = openImage(t, build(t, Program{Source: source, Model: model, Preinit: mode == "preinit"}))
				source, want = "", models.UserROM
			}
			m, err := New(options)
			if err != nil {
				t.Fatal(err)
			}
			defer m.Close()
			if _, err := m.Eval(t.Context(), source); err != nil {
				t.Fatal(err)
			}
			first, end := region.Reserved, m.inner.View().Heap().High()
			if mode == "preinit" {
				first, end = region.UserROM, region.UserROM+region.Index((*image.Image)(options.Image).Info().Heads)
			}
			if got := addressSpaces(m, first, end); !slices.Equal(got, slices.Repeat([]models.Space{want}, 4)) {
				t.Errorf("model %d, %s: the addresses are in %v", model, mode, got)
			}
			if got, err := m.Eval(t.Context(), "finish()"); err != nil || got.String() != "again,after,returned,thrown" {
				t.Errorf("model %d, %s: got %v and %v", model, mode, got, err)
			}
		}
	}
}

func TestFinallyRefusesWhatIsNoAddressOfItsCode(t *testing.T) {
	for _, wrong := range []models.Value{
		models.Undefined, models.None, models.Int(9), models.Finally(1), models.Finally(bytecode.MaxAddress),
	} {
		m, err := New(Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer m.Close()
		if _, err := m.Eval(t.Context(), suspendedInFinally); err != nil {
			t.Fatal(err)
		}
		heap := m.inner.View().Heap()
		for i := region.Reserved; i < heap.High(); i++ {
			if heap.Kind(i) == region.FunctionState {
				slots, _ := heap.Parts(i)
				slots[slices.IndexFunc(slots, func(v models.Value) bool { return v.Type() == models.TypeFinally })] = wrong
			}
		}
		if got, err := m.Eval(t.Context(), "finish()"); err != nil || strings.Count(got.String(), "The bytecode is damaged") != 4 {
			t.Errorf("with %v: got %v and %v", wrong, got, err)
		}
	}
}
