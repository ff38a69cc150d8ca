package objects_test

import (
	"maps"
	"slices"
	"strconv"

	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

// The oracle is the object model in plain Go, with none of its layouts.

// A node is an object or a symbol. Its handle is valid while the node can be reached.
type node struct {
	handle       Value
	symbol       bool
	array, stone bool
	length       int64
	named        []*slot // the parents first
	indexed      map[int64]*slot
}

// A datum is a node, or else text, or else a number. As a key, it is one of the first two.
type datum struct {
	node   *node
	text   string
	number float64
}

func indexKey(n int64) datum { return datum{text: strconv.FormatInt(n, 10)} }

func (d datum) index() (int64, bool) {
	n, err := strconv.ParseInt(d.text, 10, 64)
	return n, err == nil && n >= 0 && n < 1<<32-1 && indexKey(n) == d
}

type slot struct {
	key, value datum
	flags      objects.Flags
}

const staticParent = objects.Static | objects.Parent

func (o *node) own(key datum) *slot {
	if n, is := key.index(); is {
		return o.indexed[n]
	}
	if n := slices.IndexFunc(o.named, func(s *slot) bool { return s.key == key }); n >= 0 {
		return o.named[n]
	}
	return nil
}

func (o *node) slots() (all []*slot) {
	for _, n := range slices.Sorted(maps.Keys(o.indexed)) {
		all = append(all, o.indexed[n])
	}
	return append(all, o.named...)
}

func (o *node) len() int64 {
	length := o.length
	for n := range o.indexed {
		length = max(length, n+1)
	}
	return length
}

func (o *node) lookup(key datum, seen map[*node]bool) (*node, *slot) {
	if o == nil || seen[o] {
		return nil, nil
	}
	seen[o] = true
	if s := o.own(key); s != nil {
		return o, s
	}
	for _, parent := range o.named {
		if parent.flags&objects.Parent != 0 {
			if holder, s := parent.value.node.lookup(key, seen); s != nil {
				return holder, s
			}
		}
	}
	return nil, nil
}

// A change is what a call must do: fail with err, or else apply itself to target.
type change struct {
	target *node
	err    error
	apply  func()
}

func (o *node) changed(apply func()) change {
	if o.stone {
		return change{err: objects.ErrStone}
	}
	return change{target: o, apply: apply}
}

func (o *node) put(s slot) change {
	return o.changed(func() {
		if old := o.own(s.key); old != nil {
			*old = s
		} else if n, is := s.key.index(); !is {
			o.named = append(o.named, &s)
		} else if o.indexed[n] = &s; o.array {
			o.length = max(o.length, n+1)
		}
	})
}

func (o *node) set(key, v datum) change {
	switch holder, s := o.lookup(key, map[*node]bool{}); {
	case s == nil:
	case s.flags&objects.Setter != 0:
		target := holder.own(s.value)
		if !target.settable() {
			return change{err: objects.ErrReadOnly}
		}
		return holder.put(slot{target.key, v, target.flags})
	case s.flags&objects.Writable == 0 || !s.settable():
		return change{err: objects.ErrReadOnly}
	case holder == o:
		return o.put(slot{key, v, s.flags})
	}
	return o.put(slot{key, v, objects.Default})
}

func (s *slot) settable() bool {
	return s != nil && s.flags&objects.Setter == 0 && s.flags&staticParent != staticParent
}

func (o *node) define(s slot) change {
	if old := o.own(s.key); old != nil && old.flags&objects.Configurable == 0 {
		return change{err: objects.ErrReadOnly}
	}
	if s.flags&objects.Setter != 0 && (s.key == s.value || !o.own(s.value).settable()) {
		return change{err: objects.ErrType}
	}
	return o.put(s)
}

func (o *node) delete(key datum) change {
	s := o.own(key)
	switch {
	case s == nil:
		return change{apply: func() {}}
	case s.flags&objects.Configurable == 0:
		return change{err: objects.ErrReadOnly}
	}
	return o.changed(func() {
		if n, is := key.index(); is {
			delete(o.indexed, n)
		}
		o.named = slices.DeleteFunc(o.named, func(other *slot) bool { return other == s })
	})
}

func (o *node) setLen(length int64) change {
	return o.changed(func() {
		maps.DeleteFunc(o.indexed, func(n int64, _ *slot) bool { return n >= length })
		if o.array {
			o.length = length
		}
	})
}

func (o *node) clone() *node {
	c := &node{array: o.array, indexed: map[int64]*slot{}, length: o.length}
	for _, s := range o.slots() {
		c.put(*s).apply()
	}
	return c
}

func (o *node) petrify() {
	if o != nil && !o.stone {
		o.stone = true
		for _, s := range o.slots() {
			s.value.node.petrify()
		}
	}
}

// A comparison holds a memory against the oracle. It allocates nothing there.
type comparison struct {
	*world
	seen map[*node]bool
	// rebind makes each node take the handle that it is first met under.
	rebind bool
}

// datum releases v.
func (c comparison) datum(v Value, want datum) {
	defer c.Release(v)
	switch o := want.node; {
	case o != nil:
		if c.rebind && !c.seen[o] {
			o.handle = v
		}
		if v != o.handle {
			c.t.Fatalf("got %v, want %v", v, o.handle)
		}
		if !c.seen[o] && !o.symbol {
			c.seen[o] = true
			c.object(o)
		}
		c.seen[o] = true
	case want.text != "":
		if text, _ := c.Text(v); text != want.text {
			c.t.Fatalf("got %s, want %q", c.describe(v), want.text)
		}
	default:
		if f, is := c.Number(v); !is || f != want.number {
			c.t.Fatalf("got %s, want %v", c.describe(v), want.number)
		}
	}
}

func (c comparison) key(v Value, want datum) {
	if n, is := want.index(); is {
		want = datum{number: float64(n)}
	} else if want.node == nil {
		interned := must(c.Key(want.text))
		if c.Release(interned); interned != v {
			c.t.Fatalf("the key %q is %v, and interned it is %v", want.text, v, interned)
		}
	}
	c.datum(v, want)
}

func (c comparison) object(o *node) {
	keys, want := must(c.OwnKeys(o.handle)), o.slots()
	if len(keys) != len(want) || c.IsStone(o.handle) != o.stone || c.IsArray(o.handle) != o.array || int64(c.Len(o.handle)) != min(o.len(), int64(^uint(0)>>1)) {
		c.t.Fatalf("%v has %d keys and the length %d, want %d and %d; stone: %v\n%s", o.handle, len(keys), c.Len(o.handle), len(want), o.len(), o.stone, c.describe(o.handle))
	}
	for n, s := range want {
		got, found, err := c.Own(o.handle, keys[n])
		// A dictionary has no static slots, and the oracle knows no dictionaries.
		if c.key(keys[n], s.key); err != nil || !found || (got.Flags^s.flags)&^objects.Static != 0 {
			c.t.Fatalf("the slot %v of %v: got %v, %v, %v, want the flags %#b", s.key, o.handle, got, found, err, s.flags)
		}
		if s.flags&objects.Setter != 0 {
			c.key(got.Value, s.value)
		} else {
			c.datum(got.Value, s.value)
		}
	}
}

// inherited compares a search through the parents of o.
func (c comparison) inherited(o *node, key datum) {
	if key.node != nil {
		return
	}
	v := must(c.Field(o.handle, key.text))
	if _, s := o.lookup(key, map[*node]bool{}); s != nil && s.flags&objects.Setter == 0 {
		c.datum(v, s.value)
	} else if v != models.Undefined {
		c.t.Fatalf("%v has %v under %q, want nothing", o.handle, v, key.text)
	}
}
