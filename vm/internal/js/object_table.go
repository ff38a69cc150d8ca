package js

import (
	"math"
	"sort"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A table maps values, compared as SameValueZero does, to values, in the order
// of their insertion. It is a record: a dictionary whose keys are atoms, and the
// last serial number. Each entry has a serial number in place of flags, by which
// an iterator finds its place whatever has been deleted.
const (
	tableEntries = iota
	tableSerial
	// TableSlots is how many internal slots, undefined at first, make an object a table itself.
	TableSlots
)

// NewTable returns an empty table, for a native's own use. No script may get hold of it.
func (vm *VM) NewTable() Val { return vm.NewRecord(Undefined, Int(0)) }

// findAtom returns what v is called as the key of a table, if any table can have it.
func (vm *VM) findAtom(v Val) (Value, bool) {
	if fitsValue(v) {
		return Value(v)<<4 | Value(models.TypeInt), true
	}
	if v.IsNumber() {
		f := v.Float() + 0 // Adding 0 turns -0 into 0.
		if n := Number(f); fitsValue(n) {
			return vm.box(n), true
		} else if n == NaN {
			f = math.NaN()
		}
		if vm.small != nil && f != f {
			f = float64(float32(f))
		}
		return vm.heap.FindNumber(f)
	}
	if v.Is(models.TypeString) || v.IsBigInt() {
		return vm.heap.FindAtom(vm.Flatten(v))
	}
	return Value(v), true
}

func (vm *VM) tableEntry(table, key Val) *schema.Entry {
	atom, ok := vm.findAtom(key)
	if entries := vm.slots(table)[tableEntries]; ok && entries != models.Undefined {
		return vm.heap.Lookup(region.IndexOf(entries), atom)
	}
	return nil
}

// TableGet returns the value of a key.
func (vm *VM) TableGet(table, key Val) (Val, bool) {
	if e := vm.tableEntry(table, key); e != nil {
		return vm.keep(e.Value), true
	}
	return Undefined, false
}

// TableSet gives a key a value.
func (vm *VM) TableSet(table, key, v Val) {
	if key >= doubleBias {
		key = Number(key.Float() + 0)
	}
	atom, boxed := vm.box(key), vm.box(v)
	if schema.Internable(atom) {
		atom = Value(vm.own(vm.heap.Intern(vm.Flatten(Val(atom)))))
	}
	if vm.slots(table)[tableEntries] == models.Undefined {
		i, err := vm.heap.NewDictionary(4)
		vm.SetSlot(table, tableEntries, vm.ownHead(models.TypeNativeBlock, i, err))
	}
	vm.writable(table)
	entries := vm.ownPart(table, tableEntries).Index()
	if e := vm.heap.Lookup(entries, atom); e != nil {
		vm.heap.Store(&e.Value, boxed)
		return
	}
	serial := vm.slots(table)[tableSerial].Uint()
	if serial == models.MaxUint {
		// Iterators that are open across this may skip entries.
		serial = 0
		vm.heap.DropSuccessor(entries)
		for d := vm.heap.Dictionary(entries); int(serial) < len(d.Entries); serial++ {
			d.Entries[serial].Meta = models.Uint(serial + 1)
		}
	}
	vm.check(vm.heap.Add(entries, atom, models.Uint(serial+1), boxed))
	vm.slots(table)[tableSerial] = models.Uint(serial + 1)
}

// TableDelete removes a key, and reports whether it was there.
func (vm *VM) TableDelete(table, key Val) bool {
	e := vm.tableEntry(table, key)
	if e == nil {
		return false
	}
	atom := Value(vm.Keep(Val(e.Key)))
	return vm.heap.Drop(vm.ownPart(table, tableEntries).Index(), atom)
}

// TableClear removes all keys.
func (vm *VM) TableClear(table Val) { vm.SetSlot(table, tableEntries, Undefined) }

// TableLen returns the number of keys.
func (vm *VM) TableLen(table Val) int {
	if entries := vm.slots(table)[tableEntries]; entries != models.Undefined {
		header, _ := vm.heap.Entries(region.IndexOf(entries))
		return int(header.Live)
	}
	return 0
}

// TableNext returns the first entry after a cursor, and the cursor of that entry.
// The first cursor is 0, and each fits a slot without allocating.
func (vm *VM) TableNext(table Val, cursor int32) (key, v Val, next int32, ok bool) {
	dictionary := vm.slots(table)[tableEntries]
	if dictionary == models.Undefined {
		return 0, 0, cursor, false
	}
	_, entries := vm.heap.Entries(region.IndexOf(dictionary))
	after := uint32(cursor) & models.MaxUint
	// With nothing deleted, serial numbers are consecutive.
	n := 0
	if len(entries) > 0 && after >= entries[0].Meta.Uint() {
		if n = int(after-entries[0].Meta.Uint()) + 1; n > len(entries) || entries[n-1].Meta.Uint() != after {
			n = sort.Search(len(entries), func(n int) bool { return entries[n].Meta.Uint() > after })
		}
	}
	// A deleted entry's value counts those after it that are known to be deleted too,
	// or taking the first key of a queue would pass all the earlier ones each time.
	from := n
	for n < len(entries) && entries[n].Key == models.None {
		n += 1 + int(entries[n].Value.Uint())
	}
	if n > from+1 && dictionary.Space() == models.RAM {
		entries[from].Value = models.Uint(uint32(n - from - 1))
	}
	if n >= len(entries) {
		return 0, 0, cursor, false
	}
	e := &entries[n]
	return vm.keep(e.Key), vm.keep(e.Value), int32(e.Meta.Int()), true
}
