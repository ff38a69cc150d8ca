package stress

import (
	"regexp"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Each of these does one call as the memory does, but for the collector's barrier.

type large = adapter[models.Large]

type storeWithoutBarrier struct{ large }

func (f storeWithoutBarrier) SetSlot(holder Value, i int, v Value) {
	r, old := f.core().Region(), region.Target(f.Slot(holder, i))
	if h := r.Head(region.IndexOf(holder)); old != 0 && r.Heads[old].IsShared() && h.Kind().HasBlock() {
		slots, _ := r.Parts(h)
		r.Subtract(old)
		slots[i], r.Suspect = models.Undefined, true
	}
	f.large.SetSlot(holder, i, v)
}

type popWithoutBarrier struct{ large }

func (f popWithoutBarrier) Pop() Value {
	v := f.StackSlot(f.StackLen() - 1)
	f.core().Region().Heads[region.StackHead].Second--
	return v
}

type weakReadWithoutBarrier struct{ large }

func (f weakReadWithoutBarrier) WeakTarget(weak Value) (Value, bool) {
	r := f.core().Region()
	if target := r.Head(region.IndexOf(weak)).Value(0); target.IsRef() && !r.Condemned(region.IndexOf(target)) {
		return target, true
	}
	return models.Undefined, false
}

type stoneWithoutBarrier struct{ large }

func (f stoneWithoutBarrier) Stone(v Value) error {
	pass := &f.core().Region().Pass
	defer func(phase region.Phase) { pass.Phase = phase }(pass.Phase)
	pass.Phase = region.Idle
	return f.large.Stone(v)
}

func TestMissingBarriersAreCaught(t *testing.T) {
	want := regexp.MustCompile(`taken it for garbage|has condemned head`)
	steps := workload(t, "steps")
	steps.weights[OpFork] = 0 // A fork would be rid of the fault.
	for name, wrap := range map[string]func(large) Memory{
		"store":     func(m large) Memory { return storeWithoutBarrier{m} },
		"pop":       func(m large) Memory { return popWithoutBarrier{m} },
		"weak read": func(m large) Memory { return weakReadWithoutBarrier{m} },
		"stone":     func(m large) Memory { return stoneWithoutBarrier{m} },
	} {
		t.Run(name, func(t *testing.T) {
			subject := Subject{models.LimitsOf[models.Large](), func(options headroom.Options) (Memory, error) {
				m, err := headroom.New[models.Large](options)
				return wrap(large{m}), err
			}}
			result := run(t, Config{Subject: subject, Workload: steps, Budget: 64 << 10, Ops: 400_000, Seed: 1})
			if result.Violation == nil || !want.MatchString(result.Violation.Message) {
				t.Errorf("got the violation %v, want %q", result.Violation, want)
			}
			t.Logf("caught at operation %d", result.Ops)
		})
	}
}
