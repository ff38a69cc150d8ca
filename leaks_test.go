package headroom_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

func ExampleMemory_WhyAlive() {
	m, _ := headroom.New[models.Large](headroom.Options{Budget: 1 << 20})
	defer m.Close()

	cache, _ := m.AllocSlots(8)
	entry, _ := m.AllocSlots(2)
	page, _ := m.Alloc(4096)
	m.SetSlot(cache, 5, entry)
	m.SetSlot(entry, 0, entry)
	m.SetSlot(entry, 1, page)
	m.Release(entry)
	m.Release(page)
	fmt.Println(m.WhyAlive(page))

	m.Release(cache)
	fmt.Println(m.WhyAlive(page))
	// Output:
	// the program -> native block #4 -> slot 5: native block #5 -> slot 1: native block #6
	// nothing holds it: a collection will free it
}

func Example_checked() {
	m, _ := headroom.New[models.Large](headroom.Options{Budget: 1 << 20, Checked: true})
	defer m.Close()

	old, _ := m.Alloc(4)
	stale := m.Bytes(old)
	m.Release(old)
	_, _ = m.Alloc(4) // Unchecked, this would get the index and the bytes of old.
	fmt.Printf("%x\n", stale)

	defer func() {
		// The lines that begin with a tab are the stacks.
		for line := range strings.Lines(fmt.Sprint(recover())) {
			if line[0] != '\t' {
				fmt.Print(line)
			}
		}
	}()
	m.Release(old)
	// Output:
	// dddddddd
	// headroom: native block #4 was freed
	// allocated in headroom.(*Memory).Alloc, called from
	// freed in headroom.(*Memory).Release, called from
}

// A sketch is a graph in plain Go, which knows nothing of counts.
type sketch struct {
	values  []headroom.Value
	owned   map[headroom.Value]bool
	stack   []headroom.Value
	slots   map[headroom.Value][]headroom.Value
	entries map[[2]headroom.Value]headroom.Value // by map and key
}

// distances relaxes every reference until none makes a chain shorter. Garbage has no distance.
func (s sketch) distances() map[headroom.Value]int {
	distance := map[headroom.Value]int{}
	for _, v := range s.values {
		if s.owned[v] || slices.Contains(s.stack, v) {
			distance[v] = 1
		}
	}
	for changed := true; changed; {
		changed = false
		relax := func(a, b, to headroom.Value) {
			if d := max(distance[a], distance[b]) + 1; distance[a] > 0 && distance[b] > 0 && (distance[to] == 0 || d < distance[to]) {
				distance[to], changed = d, true
			}
		}
		for holder, slots := range s.slots {
			for _, v := range slots {
				relax(holder, holder, v)
			}
		}
		for entry, v := range s.entries {
			relax(entry[0], entry[1], v)
		}
	}
	return distance
}

// drawGraph makes the same random graph in a memory and in a sketch.
func drawGraph[M models.Model](t *testing.T, m *headroom.Memory[M], random *rand.Rand) sketch {
	s := sketch{owned: map[headroom.Value]bool{}, slots: map[headroom.Value][]headroom.Value{}, entries: map[[2]headroom.Value]headroom.Value{}}
	pick := func() headroom.Value { return s.values[random.IntN(len(s.values))] }
	destructor := m.RegisterDestructor(func(*headroom.Memory[M], headroom.Value) {})
	var tables, holders []headroom.Value
	for range 2 + random.IntN(40) {
		var v headroom.Value
		switch kind := random.IntN(8); {
		case kind == 0:
			v = must(m.Alloc(3))
		case kind == 1 && len(s.values) > 0:
			v = must(m.AllocWeak(pick()))
		case kind == 2:
			v = must(m.AllocWeakMap())
			tables = append(tables, v)
		case kind == 3:
			v = must(m.AllocHeadSlots())
			holders = append(holders, v)
		default:
			v = must(m.AllocBlock(headroom.Layout{Slots: 1 + random.IntN(3), Bytes: 5, Destructor: destructor * headroom.Destructor(kind%2)}))
			holders = append(holders, v)
		}
		s.values = append(s.values, v)
	}
	for _, holder := range holders {
		for n := range m.SlotCount(holder) {
			s.slots[holder] = append(s.slots[holder], pick())
			m.SetSlot(holder, n, s.slots[holder][n])
		}
	}
	for n := range 4 * len(tables) {
		table, key, v := tables[n/4], pick(), pick()
		s.entries[[2]headroom.Value{table, key}] = v
		check(t, m.WeakMapSet(table, key, v))
	}
	for range random.IntN(3) {
		s.stack = append(s.stack, pick())
		check(t, m.Push(s.stack[len(s.stack)-1]))
	}
	for _, v := range s.values {
		if s.owned[v] = random.IntN(12) == 0; !s.owned[v] {
			m.Release(v)
		}
	}
	return s
}

// verify fails unless every reference of a chain is in the sketch.
func (s sketch) verify(t *testing.T, chain headroom.Chain, distance map[headroom.Value]int) {
	for n, step := range chain.Steps {
		var exists bool
		switch {
		case n == 0 && chain.Root == headroom.RootStack:
			exists = s.stack[step.Slot] == step.Value
		case n == 0:
			exists = chain.Root == headroom.RootProgram && s.owned[step.Value] && step.Slot == -1
		case step.Map != models.Undefined:
			before := chain.Steps[n-1].Value
			exists = s.entries[[2]headroom.Value{step.Map, step.Key}] == step.Value && step.Slot == -1 &&
				(before == step.Map || before == step.Key) && distance[step.Map] > 0 && distance[step.Key] > 0
		default:
			exists = s.slots[chain.Steps[n-1].Value][step.Slot] == step.Value
		}
		if !exists {
			t.Fatalf("step %d is made up: %v", n, chain)
		}
	}
}

func TestWhyAliveAgreesWithAModel(t *testing.T) {
	inBoth(t, testWhyAlive[models.Small], testWhyAlive[models.Large])
}

func testWhyAlive[M models.Model](t *testing.T) {
	var garbage, entries, longest int
	for seed := range uint64(150) {
		buffer := make([]byte, 8<<10)
		m := must(headroom.New[M](headroom.Options{Buffer: buffer, Checked: seed%4 == 0}))
		s := drawGraph(t, m, rand.New(rand.NewPCG(seed, 0)))
		distance, before, stats, alive := s.distances(), bytes.Clone(buffer), m.Stats(), 0
		for _, v := range s.values {
			var chain headroom.Chain
			if message := panicOf(func() { chain = m.WhyAlive(v) }); message != nil && distance[v] == 0 {
				says(t, message, "was freed")
				continue
			}
			if len(chain.Steps) != distance[v] || (chain.Root == headroom.RootNone) != (distance[v] == 0) {
				t.Fatalf("seed %d: %v is %d steps from a root, but: %v", seed, v, distance[v], chain)
			}
			if distance[v] == 0 {
				garbage++
				continue
			}
			s.verify(t, chain, distance)
			last := chain.Steps[len(chain.Steps)-1]
			if equal(t, "the last step", last.Value, v); last.Map != models.Undefined {
				entries++
			}
			alive, longest = alive+1, max(longest, distance[v])
		}
		equal(t, "unchanged", bytes.Equal(buffer, before) && m.Stats() == stats, true)
		m.Collect()
		equal(t, "what the collector keeps", m.Stats().Live, alive)
		check(t, errors.Join(m.Check(), m.Close()))
	}
	if garbage < 100 || entries < 50 || longest < 8 {
		t.Errorf("the graphs are too tame: %d dead, %d held by weak maps, at most %d steps", garbage, entries, longest)
	}
}

func TestWhyAliveFollowsALongChain(t *testing.T) {
	const length = 100_000
	m := open[models.Large](t, 16<<20)
	table, last := must(m.AllocWeakMap()), must(m.AllocHead())
	for n, v := 1, last; n < length; n++ {
		holder := must(m.AllocHeadSlots())
		if n%2 == 0 {
			m.SetSlot(holder, 1, v)
		} else {
			check(t, m.WeakMapSet(table, holder, v))
		}
		m.Release(v)
		v = holder
	}
	chain := m.WhyAlive(last)
	equal(t, "steps", len(chain.Steps), length)
	says(t, chain, "the program -> ", "slot 1: ", "-> (99980 steps) ->", "in the weak map "+table.String()+": "+last.String())
}

func TestWhyAliveNamesAStuckCount(t *testing.T) {
	m := open[models.Small](t, 1<<10)
	// The counts of the first few fill the spill table.
	var v headroom.Value
	for range 20 {
		v = must(m.AllocSlots(1))
		for range 600 {
			m.Retain(v)
		}
	}
	child := must(m.AllocHead())
	m.SetSlot(v, 0, child)
	m.Release(child)
	equal(t, "chain", m.WhyAlive(child).String(), fmt.Sprintf("a stuck count -> %v -> slot 0: %v", v, child))
	panics(t, "7 is not a reference", func() { m.WhyAlive(models.Int(7)) })
}

func leakPages(m *headroom.Memory[models.Large], holder headroom.Value) {
	for n := range m.SlotCount(holder) {
		page := must(m.Alloc(1000))
		m.SetSlot(holder, n, page)
		m.Release(page)
	}
}

func leakTable(m *headroom.Memory[models.Large]) headroom.Value { return must(m.AllocSlots(3)) }

// leaky has 3 pages of 1,020 bytes each, with their heads and headers, in a table of 36.
func leaky(t *testing.T) *headroom.Memory[models.Large] {
	m := checked[models.Large](t, headroom.Options{Budget: 1 << 20})
	m.Release(birthplace(m.AllocHead))
	leakPages(m, leakTable(m))
	return m
}

func TestWriteLive(t *testing.T) {
	var text strings.Builder
	check(t, leaky(t).WriteLive(&text))
	says(t, &text, "alive: 4 values of 3096 bytes\n",
		"\n3 values of 3060 bytes, allocated in headroom.(*Memory).Alloc, called from\n\t", "leakPages\n\t\t", "leaks_test.go:", "TestWriteLive",
		"\nwhy native block #6 is alive: the program -> native block #5 -> slot 0: native block #6\n",
		"\n1 value of 36 bytes, allocated in headroom.(*Memory).AllocSlots", "leakTable")
	if strings.Contains(text.String(), "birthplace") || strings.Contains(text.String(), "internal/") {
		t.Errorf("a freed value or Headroom's own frames are listed: %s", &text)
	}
}

func TestListsSayWhyTheyFail(t *testing.T) {
	reader, closedPipe := io.Pipe()
	check(t, reader.Close())
	for _, write := range []func(*headroom.Memory[models.Large], io.Writer) error{
		(*headroom.Memory[models.Large]).WriteLive, (*headroom.Memory[models.Large]).WriteProfile,
	} {
		says(t, write(open[models.Large](t, 1<<10), io.Discard), "Options.Checked")
		m := leaky(t)
		equal(t, "the writer's error", write(m, closedPipe), io.ErrClosedPipe)
		check(t, m.Close())
		equal(t, "closed", write(m, io.Discard), headroom.ErrClosed)
	}
}

func TestPprofOpensTheProfileScript(t *testing.T) {
	if testing.Short() {
		t.Skip("runs go tool pprof")
	}
	var profile bytes.Buffer
	check(t, leaky(t).WriteProfile(&profile))
	file := filepath.Join(t.TempDir(), "live.pb.gz")
	check(t, os.WriteFile(file, profile.Bytes(), 0o600))
	pprof := func(args ...string) string {
		var warnings strings.Builder
		command := exec.Command("go", slices.Concat([]string{"tool", "pprof", "-top"}, args, []string{file})...)
		command.Stderr = &warnings
		out, err := command.Output()
		if err != nil || warnings.Len() > 0 {
			t.Fatalf("%v: %s", err, &warnings)
		}
		return strings.Join(strings.Fields(string(out)), " ")
	}
	says(t, pprof("-unit=B", "-lines"), "Type: inuse_space", "of 3096B total", "3060B 98.84%", "leakPages", "leaks_test.go:", "36B 1.16%", "leakTable")
	says(t, pprof("-inuse_objects"), "of 4 total", "3 75.00%", "leakPages", "1 25.00%", "leakTable", "TestPprofOpensTheProfileScript")
}
