package stress

import (
	"regexp"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

// Each fault wraps a sound memory, and misbehaves when its trigger fires.
type faulty struct {
	Memory
	*trigger
}

// trigger fires once, well into a run.
type trigger struct{ chances int }

func (t *trigger) fires() bool {
	t.chances++
	return t.chances == 20
}

type flippedByte struct{ faulty }

func (f flippedByte) Resize(v Value, n int) error {
	err := f.Memory.Resize(v, n)
	if raw := f.Bytes(v); len(raw) > 0 && f.fires() {
		raw[len(raw)/2] ^= 1
	}
	return err
}

type notZeroed struct{ faulty }

func (f notZeroed) Alloc(n int) (Value, error) { return f.AllocUninit(n) }

type leakedCount struct{ faulty }

func (f leakedCount) Release(v Value) {
	if !f.fires() {
		f.Memory.Release(v)
	}
}

type prematureFree struct{ faulty }

func (f prematureFree) Retain(v Value) {
	if !f.fires() {
		f.Memory.Retain(v)
	}
}

// stuckCount never lets go of a value that has been retained 511 times in a row.
type stuckCount struct {
	faulty
	last   Value
	streak int
}

func (f *stuckCount) Retain(v Value) {
	if v != f.last {
		f.last, f.streak = v, 0
	}
	if f.streak++; f.streak == 511 {
		f.Memory.Retain(v)
	}
	f.Memory.Retain(v)
}

type lostResize struct{ faulty }

func (f lostResize) Resize(v Value, n int) error {
	if n != len(f.Bytes(v)) && f.fires() {
		return nil
	}
	return f.Memory.Resize(v, n)
}

type lostStore struct{ faulty }

func (f lostStore) SetSlot(r Value, i int, v Value) {
	if old := f.Slot(r, i); v == old || v.IsRef() || old.IsRef() || !f.fires() {
		f.Memory.SetSlot(r, i, v)
	}
}

// lastGrainUnusable refuses only what would leave less than a grain free.
type lastGrainUnusable struct{ faulty }

func (f lastGrainUnusable) Alloc(n int) (Value, error) {
	v, err := f.Memory.Alloc(n)
	if err == nil && f.Stats().Free < 4 {
		f.Release(v)
		return 0, headroom.ErrOutOfMemory
	}
	return v, err
}

type resizeNeedsTwoCopies struct{ faulty }

func (f resizeNeedsTwoCopies) Resize(v Value, n int) error {
	if stats := f.Stats(); n > stats.Free && n > len(f.Bytes(v)) && n < stats.Budget/2 {
		second, err := f.Alloc(n)
		if err != nil {
			return err
		}
		f.Release(second)
	}
	return f.Memory.Resize(v, n)
}

type failureDoesDamage struct{ faulty }

func (f failureDoesDamage) Resize(v Value, n int) error {
	err := f.Memory.Resize(v, n)
	if err != nil {
		clear(f.Bytes(v))
	}
	return err
}

// miscountedDestructor runs one destructor the wrong number of times.
type miscountedDestructor struct {
	faulty
	times int
}

func (f miscountedDestructor) RegisterDestructor(destroy func(Memory, Value)) headroom.Destructor {
	return f.Memory.RegisterDestructor(func(m Memory, v Value) {
		times := 1
		if f.fires() {
			times = f.times
		}
		for range times {
			destroy(m, v)
		}
	})
}

type destructorSeesNothing struct{ faulty }

func (f destructorSeesNothing) RegisterDestructor(destroy func(Memory, Value)) headroom.Destructor {
	return f.Memory.RegisterDestructor(func(m Memory, v Value) {
		clear(m.Bytes(v))
		destroy(m, v)
	})
}

type strongWeakReference struct{ faulty }

func (f strongWeakReference) AllocWeak(target Value) (Value, error) {
	f.Retain(target)
	return f.Memory.AllocWeak(target)
}

type strongMapValue struct{ faulty }

func (f strongMapValue) WeakMapSet(weakMap, key, v Value) error {
	f.Retain(v)
	return f.Memory.WeakMapSet(weakMap, key, v)
}

type ignoredPin struct{ faulty }

func (f ignoredPin) Pin(v Value) error {
	defer f.Unpin(v)
	return f.Memory.Pin(v)
}

type sharedFork struct{ faulty }

func (f sharedFork) Fork() (Memory, error) { return f.Memory, nil }

type inflatedUsed struct{ faulty }

func (f inflatedUsed) Stats() headroom.Stats {
	stats := f.Memory.Stats()
	if stats.Live > 20 {
		stats.Used, stats.Free = stats.Used+1, stats.Free-1
	}
	return stats
}

type overrun struct {
	faulty
	buffer []byte
}

func (f overrun) Compact() {
	if f.buffer != nil {
		_ = append(f.buffer, 0)
	}
	f.Memory.Compact()
}

type panics struct{ faulty }

func (f panics) Compact() { f.Slot(models.Null, 0) }

func TestPlantedFaultsAreCaught(t *testing.T) {
	const wrongLife = `are alive|Used is|destructor of|was freed`
	type wrapper = func(faulty, []byte) Memory
	for _, test := range []struct {
		name, workload, want string
		wrap                 wrapper
	}{
		{"flipped byte", "growth", `byte \d+ of`, func(f faulty, _ []byte) Memory { return flippedByte{f} }},
		{"not zeroed", "fragmentation", `byte \d+ of .* want 0x00`, func(f faulty, _ []byte) Memory { return notZeroed{f} }},
		{"leaked count", "fragmentation", `are alive`, func(f faulty, _ []byte) Memory { return leakedCount{f} }},
		{"premature free", "cycles", wrongLife, func(f faulty, _ []byte) Memory { return prematureFree{f} }},
		{"stuck count", "cycles", `are alive`, func(f faulty, _ []byte) Memory { return &stuckCount{faulty: f} }},
		{"lost resize", "growth", `Resize.*(Used is|bytes, want)`, func(f faulty, _ []byte) Memory { return lostResize{f} }},
		{"lost store", "cycles", `slot \d+ of`, func(f faulty, _ []byte) Memory { return lostStore{f} }},
		{"last grain unusable", "brink", `false out-of-memory`, func(f faulty, _ []byte) Memory { return lastGrainUnusable{f} }},
		{"resize needs two copies", "growth", `Resize.*false out-of-memory`, func(f faulty, _ []byte) Memory { return resizeNeedsTwoCopies{f} }},
		{"failure does damage", "brink", `byte \d+ of`, func(f faulty, _ []byte) Memory { return failureDoesDamage{f} }},
		{"destructor runs twice", "mixed", `ran twice`, func(f faulty, _ []byte) Memory { return miscountedDestructor{f, 2} }},
		{"destructor is skipped", "mixed", `did not run`, func(f faulty, _ []byte) Memory { return miscountedDestructor{f, 0} }},
		{"destructor sees nothing", "mixed", `wrong bytes`, func(f faulty, _ []byte) Memory { return destructorSeesNothing{f} }},
		{"strong weak reference", "weak", `are alive`, func(f faulty, _ []byte) Memory { return strongWeakReference{f} }},
		{"strong map value", "weak", `are alive`, func(f faulty, _ []byte) Memory { return strongMapValue{f} }},
		{"ignored pin", "fragmentation", `moved while it was pinned|want .*pinned`, func(f faulty, _ []byte) Memory { return ignoredPin{f} }},
		{"shared fork", "mixed", `byte \d+ of`, func(f faulty, _ []byte) Memory { return sharedFork{f} }},
		{"inflated Used", "fragmentation", `Used is`, func(f faulty, _ []byte) Memory { return inflatedUsed{f} }},
		{"overrun", "mixed", `with a buffer.*outside the buffer`, func(f faulty, buffer []byte) Memory { return overrun{f, buffer} }},
		{"panic", "mixed", `Compact.*panic: headroom`, func(f faulty, _ []byte) Memory { return panics{f} }},
	} {
		for _, sound := range subjects {
			t.Run(test.name+"/"+sound.Limits.Name, func(t *testing.T) {
				subject := Subject{sound.Limits, func(options headroom.Options) (Memory, error) {
					m, err := sound.New(options)
					return test.wrap(faulty{m, new(trigger)}, options.Buffer), err
				}}
				result := run(t, Config{Subject: subject, Workload: workload(t, test.workload), Budget: 16 << 10, Ops: 20000, Seed: 1})
				if result.Violation == nil || !regexp.MustCompile(test.want).MatchString(result.Violation.Message) {
					t.Errorf("got the violation %v, want %q", result.Violation, test.want)
				}
			})
		}
	}
}
