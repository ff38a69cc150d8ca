package objects_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

var seeds = flag.Uint64("seeds", 4, "how many seeds the property test runs for each case")

// A machine makes random calls, on a memory and on the oracle alike.
type machine struct {
	*world
	*rand.Rand
	weather weather
	// pool has the objects and symbols that the machine holds a reference to.
	pool, symbols []*node
	// sparesEngine is set while the graph has to stay fit for a linked image.
	sparesEngine bool
	stoned       bool
	failures     int
	temporaries  []Value
}

type weather struct {
	name          string
	budget        int
	moveAll, fail bool
}

var calm = weather{name: "calm", budget: roomyBudget}

func (m *machine) open(weather weather, user, engine *rom.Image) {
	m.weather = weather
	m.world = must(m.model.open(m.t, nil, headroom.Options{Budget: weather.budget, User: user, Engine: engine}, objects.Options{}))
}

func (m *machine) compare() comparison {
	c := comparison{world: m.world, seen: map[*node]bool{}}
	for _, o := range m.pool {
		c.datum(m.Retain(o.handle), datum{node: o})
	}
	m.check()
	return c
}

// exhaustion is the panic that takes a failed allocation out of a call's arguments.
type exhaustion struct{ error }

func (m *machine) lend(v Value, err error) Value {
	if err != nil {
		panic(exhaustion{err})
	}
	m.temporaries = append(m.temporaries, v)
	return v
}

func (m *machine) value(d datum) Value {
	switch {
	case d.node != nil:
		return d.node.handle
	case d.text != "":
		return m.lend(m.NewString(d.text))
	}
	return m.lend(m.NewNumber(d.number))
}

func (m *machine) slot(s slot) Slot { return Slot{m.value(s.key), m.value(s.value), s.flags} }

func (m *machine) once(probe core.Probe, call func() error) (err error) {
	m.inside.SetProbe(probe)
	defer func() {
		m.inside.SetProbe(nil)
		switch p := recover().(type) {
		case nil:
		case exhaustion:
			err = p.error
		default:
			panic(p)
		}
		m.Release(m.temporaries...)
		m.temporaries = m.temporaries[:0]
	}()
	return call()
}

// attempt makes a call in the machine's weather. To fail, it refuses the first
// allocation, then the second, and so on until the call gets by.
func (m *machine) attempt(call func() error) error {
	for granted := 0; ; granted++ {
		var probe core.Probe
		asked, alone := 0, m.IntN(4) == 0
		if m.weather.moveAll || m.weather.fail {
			probe = func() core.Fate {
				if asked++; m.weather.fail && (asked == granted+1 || asked > granted && !alone) {
					return core.Fail
				}
				if m.weather.moveAll {
					return core.MoveAll
				}
				return core.Proceed
			}
		}
		err := m.once(probe, call)
		if !errors.Is(err, headroom.ErrOutOfMemory) {
			return err
		}
		if m.failures++; m.failures < 100 || m.IntN(16) == 0 {
			m.compare()
		}
		if asked <= granted || !m.weather.fail {
			return err
		}
	}
}

func (m *machine) do(c change, call func() error) {
	if m.sparesEngine && c.target != nil && c.target.handle.Space() == models.EngineROM {
		return
	}
	switch err := m.attempt(call); {
	case errors.Is(err, headroom.ErrOutOfMemory) && m.weather.budget < roomyBudget:
		m.drop()
	case !errors.Is(err, c.err):
		m.t.Fatalf("got the error %v, want %v", err, c.err)
	case err == nil:
		c.apply()
	}
}

// drop lets go of an object, but not of the first, which a step is working on.
func (m *machine) drop() {
	if last := len(m.pool) - 1; last > 0 {
		m.Release(m.pool[last].handle)
		m.pool = m.pool[:last]
	}
}

func (m *machine) create(o *node, pool *[]*node, call func() (Value, error)) {
	m.do(change{apply: func() { *pool = append(*pool, o) }}, func() (err error) {
		o.handle, err = call()
		return err
	})
}

func pick[T any](m *machine, choices ...T) T { return choices[m.IntN(len(choices))] }

func (m *machine) name() datum {
	if len(m.symbols) > 0 && m.IntN(8) == 0 {
		return datum{node: pick(m, m.symbols...)}
	}
	return datum{text: fmt.Sprint(pick(m, "k", "name", "0", "-"), m.IntN(pick(m, 3, 20)))}
}

func (m *machine) index() int64 {
	return pick[int64](m, 0, 0, 0, 40, 1000, models.MaxInt-10, 1<<31-10, 1<<32-20) + m.Int64N(21)
}

func (m *machine) anyKey(o *node) datum {
	if slots := o.slots(); len(slots) > 0 && m.IntN(3) == 0 {
		return pick(m, slots...).key
	}
	return pick(m, m.name(), indexKey(m.index()))
}

func (m *machine) datum() datum {
	if len(m.pool) > 0 && m.IntN(6) == 0 {
		return datum{node: pick(m, m.pool...)}
	}
	n := m.IntN(50)
	return pick(m, datum{number: float64(n)}, datum{number: float64(n)}, datum{number: float64(n) / 10}, datum{text: fmt.Sprint("name", n)})
}

func (m *machine) newSlot(key datum) slot {
	s := slot{key, m.datum(), pick(m, objects.Default, objects.Default, objects.Flags(m.IntN(8)))}
	if _, is := key.index(); !is && m.IntN(4) == 0 {
		s.flags |= objects.Static
	}
	return s
}

func (m *machine) newObject() {
	o := &node{indexed: map[int64]*slot{}}
	for n := 0; len(m.pool) > 0 && n < 3 && m.IntN(2) == 0; n++ {
		flags := objects.Parent | pick(m, objects.Static, objects.Writable, objects.Static|objects.Writable)
		o.put(slot{datum{text: fmt.Sprint("parent", n)}, datum{node: pick(m, m.pool...)}, flags}).apply()
	}
	for range pick(m, 0, 2, 5, 14) {
		o.put(m.newSlot(pick(m, m.name(), m.name(), indexKey(m.index())))).apply()
	}
	m.create(o, &m.pool, func() (Value, error) {
		var slots []Slot
		for _, s := range o.slots() {
			slots = append(slots, m.slot(*s))
		}
		return m.NewObject(slots...)
	})
}

func (m *machine) newArray() {
	o := &node{array: true, indexed: map[int64]*slot{}}
	for n := range pick[int64](m, 0, 3, 30) {
		o.put(slot{indexKey(n), m.datum(), objects.Default}).apply()
	}
	m.create(o, &m.pool, func() (Value, error) {
		var values []Value
		for _, s := range o.slots() {
			values = append(values, m.value(s.value))
		}
		return m.NewArray(values...)
	})
}

func (m *machine) set(o *node, key datum) {
	v := m.datum()
	m.do(o.set(key, v), func() error { return m.Set(o.handle, m.value(key), m.value(v)) })
}

func (m *machine) delete(o *node, key datum) {
	m.do(o.delete(key), func() error { return m.Delete(o.handle, m.value(key)) })
}

func (m *machine) append(o *node) {
	v := datum{number: float64(m.IntN(9)) / 2}
	c := o.put(slot{indexKey(o.len()), v, objects.Default})
	if o.len() == math.MaxUint32 {
		c = change{err: objects.ErrRange}
	}
	m.do(c, func() error { return m.Append(o.handle, m.value(v)) })
}

func (m *machine) burst(o *node) {
	from, count := m.index(), pick[int64](m, 10, 40, 90)
	switch m.IntN(5) {
	case 0, 1:
		stride := pick[int64](m, 1, -1, -1, 3, -3, 12)
		for n := range count {
			m.set(o, indexKey(from+max(0, -stride*count)+n*stride))
		}
	case 2:
		for range count {
			m.set(o, m.name())
		}
	case 3:
		for range count {
			m.append(o)
			m.delete(o, indexKey(o.len()-3))
		}
	case 4:
		for _, s := range o.slots() {
			if m.IntN(8) != 0 {
				m.delete(o, s.key)
			}
		}
	}
}

func (m *machine) step() {
	if len(m.pool) == 0 {
		m.newObject()
		return
	}
	m.Shuffle(len(m.pool), func(a, b int) { m.pool[a], m.pool[b] = m.pool[b], m.pool[a] })
	o := m.pool[0]
	switch key, n := m.anyKey(o), m.IntN(100); {
	case n < 25:
		m.set(o, key)
	case n < 40:
		m.delete(o, key)
	case n < 52:
		s := m.newSlot(key)
		if _, is := key.index(); !is && m.IntN(3) == 0 {
			s.value, s.flags = m.anyKey(o), s.flags&objects.Default|objects.Setter
		}
		m.do(o.define(s), func() error { return m.Define(o.handle, m.slot(s)) })
	case n < 58:
		m.append(o)
	case n < 62:
		length := min(pick(m, m.index(), max(o.len()-m.Int64N(4), 0)), math.MaxInt32)
		m.do(o.setLen(length), func() error { return m.SetLen(o.handle, int(length)) })
	case n < 72:
		m.burst(o)
	case n < 78:
		m.create(o.clone(), &m.pool, func() (Value, error) { return m.Clone(o.handle) })
	case n < 84:
		m.newObject()
	case n < 88:
		m.newArray()
	case n < 89 && !m.sparesEngine:
		m.do(change{apply: func() { o.petrify(); m.stoned = true }}, func() error { return m.Stone(o.handle) })
	case n < 92:
		m.do(change{apply: func() {}}, func() error { m.Collect(); return nil })
	case n < 94 && len(m.symbols) < 4:
		m.create(&node{symbol: true}, &m.symbols, func() (Value, error) { return m.NewSymbol(models.Undefined) })
	default:
		c := m.compare()
		for _, other := range m.pool {
			c.inherited(o, m.anyKey(other))
		}
	}
	if len(m.pool) > 8 {
		m.drop()
	}
}

func (m *machine) run(steps int) {
	for range steps {
		m.step()
	}
	m.compare()
}

// freeze moves the machine's graph to an image. It returns the image's root as the oracle has it.
func (m *machine) freeze(options objects.ImageOptions) (*rom.Image, *node) {
	root := &node{array: true, indexed: map[int64]*slot{}}
	var values []Value
	for n, o := range append(m.pool, m.symbols...) {
		root.put(slot{indexKey(int64(n)), datum{node: o}, objects.Default}).apply()
		values = append(values, o.handle)
	}
	m.pool, m.symbols = nil, nil
	return m.image(m.array(values...), options), root
}

// thaw takes up the graph of an image that has been mounted.
func (m *machine) thaw(im *rom.Image, root *node) {
	comparison{m.world, map[*node]bool{}, true}.datum(im.Root(), datum{node: root})
	for _, s := range root.slots() {
		if s.value.node.symbol {
			m.symbols = append(m.symbols, s.value.node)
		} else {
			m.pool = append(m.pool, s.value.node)
		}
	}
}

const stepsBeforeAnImage = 60

func (m *machine) prepare(options objects.ImageOptions) (*rom.Image, *node) {
	m.open(calm, nil, nil)
	m.run(stepsBeforeAnImage)
	return m.freeze(options)
}

var spaces = map[string]func(m *machine, weather weather){
	"RAM": func(m *machine, weather weather) { m.open(weather, nil, nil) },
	"user": func(m *machine, weather weather) {
		user, root := m.prepare(objects.ImageOptions{})
		m.open(weather, user, nil)
		m.thaw(user, root)
	},
	"aliased keys": func(m *machine, weather weather) {
		engine, engineRoot := m.prepare(objects.ImageOptions{Engine: true})
		user, root := m.prepare(objects.ImageOptions{})
		m.open(weather, user, engine)
		m.thaw(engine, engineRoot)
		m.thaw(user, root)
	},
	"linked": func(m *machine, weather weather) {
		engine, root := m.prepare(objects.ImageOptions{Engine: true})
		m.open(calm, nil, engine)
		m.thaw(engine, root)
		m.sparesEngine = true
		m.run(stepsBeforeAnImage)
		m.sparesEngine = false
		user, root := m.freeze(objects.ImageOptions{Link: true})
		m.open(weather, user, engine)
		m.thaw(user, root)
	},
}

func TestRandomCallsAgreeWithTheOracle(t *testing.T) {
	weathers := []weather{
		calm,
		{name: "moved", budget: roomyBudget, moveAll: true},
		{name: "failing", budget: roomyBudget, fail: true},
		{name: "1KiB", budget: 1 << 10},
		{name: "6KiB", budget: 6 << 10},
	}
	steps := 150
	if testing.Short() {
		*seeds, steps = 1, 50
	}
	eachModel(t, func(t *testing.T, md model) {
		for space, mount := range spaces {
			for n, weather := range weathers {
				for seed := range *seeds {
					t.Run(fmt.Sprint(space, "/", weather.name, "/", seed), func(t *testing.T) {
						m := &machine{world: &world{t: t, model: md}, Rand: rand.New(rand.NewPCG(seed, uint64(n)))}
						mount(m, weather)
						m.run(steps)
						if weather.fail && m.failures == 0 {
							t.Error("no allocation failed")
						}
						for _, o := range append(m.pool, m.symbols...) {
							m.Release(o.handle)
						}
						// Copies of ROM objects and cycles of stone stay, but nothing holds them from outside.
						if m.unheld(); space == "RAM" && !m.stoned {
							m.empty()
						}
					})
				}
			}
		}
	})
}
