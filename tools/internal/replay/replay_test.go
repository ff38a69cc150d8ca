package replay

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/mtrace"
	"github.com/headroom/headroom/models"
)

func TestFit(t *testing.T) {
	for name, floor := range map[string]struct{ small, large int }{
		"bc-pi.mtrace.gz": {68368, 70576}, "lua-sensor.mtrace.gz": {91836, 99568},
	} {
		log, err := os.ReadFile("../../../testdata/traces/" + name)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(name+"/small", func(t *testing.T) { testFit[models.Small](t, log, floor.small) })
		t.Run(name+"/large", func(t *testing.T) { testFit[models.Large](t, log, floor.large) })
	}
}

func testFit[M models.Model](t *testing.T, log []byte, floor int) {
	replay := func(options Options) Result {
		result, err := Run[M](bytes.NewReader(log), options)
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	replays := 0
	fitted := replay(Options{Budget: Unlimited, Fit: true, Progress: func(_ int, done, _ int64) {
		if done == 0 {
			replays++
		}
	}})
	least := fitted.MinBudget
	if fitted.Failure != nil || least < floor || least > floor*102/100+1024 || replays == 0 || replays > 6 {
		t.Fatalf("%+v after %d replays; the floor is %d", fitted, replays, floor)
	}
	if failure := replay(Options{Budget: least}).Failure; failure != nil {
		t.Errorf("the least budget fails: %+v", failure)
	}
	short, both := replay(Options{Budget: least - 1}), replay(Options{Budget: least - 1, Fit: true})
	if short.Failure == nil || short.Failure.Limit != LimitBudget || short.Trace.Events != fitted.Trace.Events {
		t.Fatalf("one byte less: %+v", short)
	}
	if both.MinBudget != least || both.Failure == nil || both.Failure.Event != short.Failure.Event {
		t.Errorf("one byte less, with Fit: %+v; want the failure %+v", both, short.Failure)
	}
}

func TestLeastBudgetFromAnyGuess(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		most := rapid.IntRange(headroom.MinBudget, Unlimited).Draw(t, "most") &^ (budgetStep - 1)
		want := rapid.IntRange(headroom.MinBudget, most).Draw(t, "want") &^ (budgetStep - 1)
		guess, trials := rapid.IntRange(0, Unlimited).Draw(t, "guess"), 0
		got, err := leastBudget(guess, most, func(budget int) (bool, error) {
			if trials++; budget < headroom.MinBudget || budget > most || trials > 128 {
				t.Fatalf("trial %d is of %d", trials, budget)
			}
			return budget >= want, nil
		})
		if got != want || err != nil {
			t.Fatalf("got %d, %v", got, err)
		}
	})
}

func TestLimits(t *testing.T) {
	const host, three = 1 << 20, "+ 0x1 0xf000\n+ 0x2 0xf000\n+ 0x3 0xf000\n"
	small, large := run[models.Small], run[models.Large]
	for _, test := range []struct {
		small  bool
		log    string
		budget int
		limit  Limit
		number int64
	}{
		{false, three, 100 << 10, LimitBudget, 2},
		{false, three, headroom.MinBudget - 1, LimitBudget, 0},
		{true, three, Unlimited, LimitModel, 3},
		{true, "+ 0x1 0x1\n< 0x1\n> 0x1 0x10000\n", 1024, LimitModel, 2},
		{false, "+ 0x1 0x3fffffffffffffff\n", Unlimited, LimitModel, 1},
		{false, "+ 0x1 0xffffffff\n", Unlimited, LimitHost, 1},
		{false, "+ 0x1 0x200000\n", 4 * host, LimitHost, 1},
	} {
		for _, fit := range []bool{false, true} {
			replay := large
			if test.small {
				replay = small
			}
			result, err := replay(strings.NewReader(test.log), Options{Budget: test.budget, Fit: fit}, host)
			if f := result.Failure; err != nil || f == nil || f.Limit != test.limit || f.Number != test.number {
				t.Errorf("%+v, fit %v: %+v, %v", test, fit, f, err)
			}
		}
	}
}

func TestPlantedFaultIsCaught(t *testing.T) {
	const size = 3 * resizeWindow
	free := mtrace.Event{Op: mtrace.Free, Size: size}
	resize := func(n uint64) mtrace.Event { return mtrace.Event{Op: mtrace.Resize, Size: n} }
	for name, test := range map[string]struct {
		at     int
		events []mtrace.Event
	}{
		"at the end":             {0, nil},
		"at a free":              {size - 1, []mtrace.Event{free}},
		"in what a resize drops": {size - 1, []mtrace.Event{resize(1)}},
		"in what a resize keeps": {size - 1, []mtrace.Event{resize(2 * size)}},
		"far from a resize":      {0, []mtrace.Event{resize(2 * size), free}},
	} {
		memory, err := headroom.New[models.Small](headroom.Options{Budget: 64 << 10})
		if err != nil {
			t.Fatal(err)
		}
		p := player[models.Small]{memory: memory, verify: true}
		if err := p.step(mtrace.Event{Op: mtrace.Alloc, Size: size, Line: 7}); err != nil {
			t.Fatal(err)
		}
		memory.Bytes(p.blocks[0].value)[test.at] ^= 1
		if test.events == nil {
			err = p.finish()
		}
		for _, event := range test.events {
			err = errors.Join(err, p.step(event))
		}
		if !errors.Is(err, ErrCorrupt) || !strings.Contains(err.Error(), "line 7") {
			t.Errorf("%s: %v", name, err)
		}
		memory.Close()
	}
}

func TestSpoolIsRemoved(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
	for log, damaged := range map[string]bool{"+ 0x1 0x1\n": false, "+ 0x1 0x10000\n": false, "+ 0x1 0x1\ndamage\n": true} {
		if _, err := Run[models.Small](strings.NewReader(log), Options{Budget: Unlimited, Fit: true}); (err != nil) != damaged {
			t.Errorf("%q: %v", log, err)
		}
		if left, err := os.ReadDir(dir); len(left) > 0 || err != nil {
			t.Errorf("%q leaves %v, %v", log, left, err)
		}
	}
}

func TestAvailableRAM(t *testing.T) {
	const meminfo = "MemTotal:  9000 kB\nMemAvailable:  4000 kB\nBuffers: 1 kB\n"
	for want, files := range map[uint64]map[string]string{
		0:          {},
		4000 << 10: {"proc/meminfo": meminfo, "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"},
		5000:       {"proc/meminfo": meminfo, "proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/memory.max": "5000\n"},
		6000:       {"proc/meminfo": meminfo, "proc/self/cgroup": "3:cpu:/\n2:memory:/a\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "6000\n"},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got, known := availableRAM(root); got != want || known != (want != 0) {
			t.Errorf("%v: got %d, %v; want %d", files, got, known, want)
		}
	}
}
