package stress_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/tools/internal/stress"
)

// The same cases run each time, and leave no files. The command line is parsed
// later, so -rapid.seed=0 still asks for new ones.
func init() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true", "rapid.checks": "200"} {
		if _, given := os.LookupEnv(strings.ToUpper(strings.ReplaceAll(name, ".", "_"))); given {
			continue
		}
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

var subjects = [...]stress.Subject{stress.SubjectOf[models.Small](), stress.SubjectOf[models.Large]()}

// steps draws steps of the given operations, with sizes that suit a budget and a few that do not.
func steps(budget int, ops []stress.Op) *rapid.Generator[stress.Step] {
	most := int32(budget)
	short := rapid.Int32Range(0, 40)
	bytes := rapid.OneOf(short, short, rapid.Int32Range(0, most/8), rapid.Int32Range(-1, most))
	slots := rapid.OneOf(rapid.Int32Range(0, 4), rapid.Int32Range(0, 4), short, rapid.Int32Range(-1, min(most/4, 1<<10)))
	// Rapid favours the first of a list, which would starve the later operations.
	op := rapid.Map(rapid.Uint32(), func(n uint32) stress.Op { return ops[n%uint32(len(ops))] })
	choice := rapid.Uint32()
	return rapid.Custom(func(t *rapid.T) stress.Step {
		return stress.Step{
			Op: op.Draw(t, "op"), X: choice.Draw(t, "x"), Y: choice.Draw(t, "y"), Variant: choice.Draw(t, "variant"),
			Bytes: bytes.Draw(t, "bytes"), Slots: slots.Draw(t, "slots"),
		}
	})
}

func allOpsBut(omitted ...stress.Op) []stress.Op {
	var ops []stress.Op
	for op := range stress.OpCount {
		if !slices.Contains(omitted, op) {
			ops = append(ops, op)
		}
	}
	return ops
}

func newMachine(t rapid.TB, subject stress.Subject, budget int, backing stress.Backing) *stress.Machine {
	m, err := stress.NewMachine(subject, budget, backing)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func do(t rapid.TB, m *stress.Machine, steps ...stress.Step) {
	for _, step := range steps {
		if err := m.Do(step); err != nil {
			t.Fatalf("%+v: %v", step, err)
		}
	}
}

func finish(t rapid.TB, m *stress.Machine) {
	if err := m.Finish(); err != nil {
		t.Fatalf("at the end: %v", err)
	}
}

func TestMemoryAgreesWithModel(t *testing.T) {
	budgets := rapid.OneOf(
		rapid.IntRange(headroom.MinBudget, 1<<10), rapid.IntRange(1<<10, 8<<10), rapid.IntRange(8<<10, 512<<10))
	for _, property := range []struct {
		name string
		ops  []stress.Op
	}{
		{"all", allOpsBut()},
		// A pin excuses any refusal, and a fork leaves the buffer.
		{"unpinned", allOpsBut(stress.OpPin, stress.OpUnpin, stress.OpFork)},
		{"graph", []stress.Op{
			stress.OpAllocBlock, stress.OpSetSlot, stress.OpRelease, stress.OpAllocWeak, stress.OpLoad, stress.OpRing,
			stress.OpChain, stress.OpWeakMapSet, stress.OpWeakMapDelete, stress.OpCollect,
		}},
	} {
		for _, subject := range subjects {
			t.Run(property.name+"/"+subject.Limits.Name, rapid.MakeCheck(func(t *rapid.T) {
				budget := budgets.Draw(t, "budget")
				m := newMachine(t, subject, budget, rapid.SampledFrom([]stress.Backing{stress.Budget, stress.Buffer}).Draw(t, "backing"))
				// Rapid's slices are short, so a long run that can still shrink is a slice of slices of slices.
				phrase := rapid.SliceOf(steps(budget, property.ops))
				for _, verse := range rapid.SliceOf(rapid.SliceOf(phrase)).Draw(t, "steps") {
					do(t, m, slices.Concat(verse...)...)
				}
				finish(t, m)
			}))
		}
	}
}

// Each level of the bitmap holds 32 times the heads of the last. The small
// model's table is full before it needs a fourth, which must be an honest error.
func TestEveryBitmapLevelAgreesWithModel(t *testing.T) {
	const budget = 32 << 20
	churn := rapid.SliceOfN(steps(4<<10, []stress.Op{
		stress.OpRelease, stress.OpAllocHead, stress.OpAlloc, stress.OpAllocBlock, stress.OpSetSlot, stress.OpAllocWeak, stress.OpRing,
	}), 500, 500)
	for _, subject := range subjects {
		for levels, heads := 2, 32; levels <= 5 && heads <= subject.Limits.MaxHeads; levels, heads = levels+1, heads*32 {
			t.Run(fmt.Sprintf("%s/%d heads", subject.Limits.Name, heads), func(t *testing.T) {
				if levels == 5 && testing.Short() {
					t.Skip("takes a million heads")
				}
				m := newMachine(t, subject, budget, stress.Budget)
				for range heads + 64 {
					do(t, m, stress.Step{Op: stress.OpAllocHead})
				}
				if tally := m.Tally(); (tally.Refusals > 0) != (heads == subject.Limits.MaxHeads) {
					t.Errorf("after %d heads: %+v", heads+64, tally)
				}
				do(t, m, churn.Example(levels)...)
				finish(t, m)
			})
		}
	}
}
