// Package vtable is the virtual functions of objects. An object's shape has a class,
// and the class finds a table. Arrays, functions, proxies and a host's objects are
// all plain objects with another table, in package objects and in the VM alike.
//
// No entry of a table that has been defined is nil: those that the class leaves out
// are the ordinary ones. So a caller never tests an entry. Where it has a faster
// way for the ordinary function, such as an inline cache, it asks [Table.Overrides].
package vtable

import (
	"reflect"

	"github.com/headroom/headroom/internal/schema"
)

// Table is the virtual functions of a class. H is the runtime, V its value, K its
// key and C its record of a call. A function reports a failure through the runtime.
type Table[H, V, K, C, More any] struct {
	// Dispose is given the raw data of an object that has died.
	Dispose func(h H, data []byte)
	Get     func(h H, self V, key K, receiver V) V
	Set     func(h H, self V, key K, v, receiver V) bool
	Has     func(h H, self V, key K) bool
	Delete  func(h H, self V, key K) bool
	OwnKeys func(h H, self V) []K
	Call    func(h H, call C) V
	// More is a struct with what only one runtime has. Its functions are entries too.
	More More

	overrides Entries
}

// Entries is a set of the entries of a table, with a bit for each in their order.
type Entries uint32

// The entries.
const (
	Dispose Entries = 1 << iota
	Get
	Set
	Has
	Delete
	OwnKeys
	Call
	// FirstMore is the first function of More.
	FirstMore
)

// Overrides reports whether the class has given any of some entries itself.
func (t *Table[H, V, K, C, More]) Overrides(entries Entries) bool { return t.overrides&entries != 0 }

// Classes finds the table of each class. A copy may be given host classes, which
// its original does not get, if that has none.
type Classes[H, V, K, C, More any] struct {
	ordinary *Table[H, V, K, C, More]
	// builtIn is indexed by class, and hosts from schema.FirstHostClass.
	builtIn, hosts []*Table[H, V, K, C, More]
}

// NewClasses returns classes that are all ordinary. It panics if an entry is nil.
func NewClasses[H, V, K, C, More any](ordinary Table[H, V, K, C, More]) Classes[H, V, K, C, More] {
	ordinary.fill(&ordinary)
	ordinary.overrides = 0
	return Classes[H, V, K, C, More]{ordinary: &ordinary}
}

// Define gives some classes a table, whose nil entries become the ordinary ones.
func (c *Classes[H, V, K, C, More]) Define(t Table[H, V, K, C, More], classes ...schema.Class) {
	t.fill(c.ordinary)
	for _, class := range classes {
		tables := &c.builtIn
		if class >= schema.FirstHostClass {
			tables, class = &c.hosts, class-schema.FirstHostClass
		}
		for len(*tables) <= int(class) {
			*tables = append(*tables, c.ordinary)
		}
		(*tables)[class] = &t
	}
}

// Of returns the table of a class. One that has not been defined is ordinary.
func (c *Classes[H, V, K, C, More]) Of(class schema.Class) *Table[H, V, K, C, More] {
	if int(class) < len(c.builtIn) {
		return c.builtIn[class]
	}
	if host := uint(class) - uint(schema.FirstHostClass); host < uint(len(c.hosts)) {
		return c.hosts[host]
	}
	return c.ordinary
}

// Ordinary returns the table of a plain object.
func (c *Classes[H, V, K, C, More]) Ordinary() *Table[H, V, K, C, More] { return c.ordinary }

// Hosts returns the number of host classes, up to the last that has been defined.
func (c *Classes[H, V, K, C, More]) Hosts() int { return len(c.hosts) }

func (t *Table[H, V, K, C, More]) fill(ordinary *Table[H, V, K, C, More]) {
	t.overrides, _ = fill(reflect.ValueOf(t).Elem(), reflect.ValueOf(ordinary).Elem(), Dispose)
}

// fill sets the nil functions of a struct, the first of which is the entry next, and
// returns the others. It goes by reflection so that no new entry can be forgotten.
func fill(table, ordinary reflect.Value, next Entries) (given, after Entries) {
	for n := range table.NumField() {
		switch field := table.Field(n); field.Kind() {
		case reflect.Struct:
			var more Entries
			more, next = fill(field, ordinary.Field(n), next)
			given |= more
		case reflect.Func:
			if !field.IsNil() {
				given |= next
			} else if field.Set(ordinary.Field(n)); field.IsNil() {
				panic("headroom: the ordinary table has no " + table.Type().Field(n).Name)
			}
			next <<= 1
		}
	}
	return given, next
}
