package js

import (
	"github.com/headroom/headroom/internal/layout"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Code is shared and may be in ROM, so property caches belong to the VM: tables
// by the receiver's shape and the key. An entry holds no counts. Shapes and keys
// are atoms, which only a collection frees, and each collection flushes the caches.
//
// An inherited property is cached by value. The objects that the search passed
// are *watched*, by their weak bit, and changing one drops the entries of that
// key. An object in ROM is always watched, and stands for its own shape.

type cacheEntry struct {
	id  region.Index
	key Key
	// data is the value in a constant entry, the next shape in one that adds a
	// property, and the dictionary in one for a global.
	data uint32
	// place is the position of the value, or constant.
	place uint32
}

const (
	constant = ^uint32(0)
	// globalID stands for a shape in the entries of global variables. A reserved head is no shape.
	globalID = region.ShadowsHead

	firstCacheSize, largestCacheSize = 16, 2048
)

type cache struct {
	entries []cacheEntry
	misses  int
}

func (c *cache) at(id region.Index, key Key) *cacheEntry {
	return &c.entries[(uint32(id)*29^uint32(key>>4)^uint32(key>>13))&uint32(len(c.entries)-1)]
}

type caches struct {
	gets, sets, defines cache
	// inherited has a bit for each key that an entry's search has taken past a watched object.
	inherited  [16]uint64
	cacheLimit int
}

func (vm *VM) initCaches(budget region.Size) {
	all := make([]cacheEntry, 3*firstCacheSize)
	for n, c := range vm.allCaches() {
		c.entries = all[n*firstCacheSize:][:firstCacheSize]
	}
	vm.cacheLimit = int(min(budget/256, largestCacheSize))
}

func (vm *VM) allCaches() [3]*cache { return [...]*cache{&vm.gets, &vm.sets, &vm.defines} }

func (vm *VM) flushCaches() {
	for _, c := range vm.allCaches() {
		clear(c.entries)
		c.misses = 0
	}
	vm.inherited = [len(vm.inherited)]uint64{}
}

// note adds an entry. A cache that keeps losing entries grows.
func (vm *VM) note(c *cache, e cacheEntry) {
	if c.at(e.id, e.key).id != 0 {
		if c.misses++; c.misses > len(c.entries) && 2*len(c.entries) <= vm.cacheLimit {
			*c = cache{entries: make([]cacheEntry, 2*len(c.entries))}
		}
	}
	*c.at(e.id, e.key) = e
}

func (vm *VM) inheritedBit(k Key) (*uint64, uint64) {
	hash := uint32(k) * 0x9e3779b9 >> 22
	return &vm.inherited[hash/64], 1 << (hash % 64)
}

func (vm *VM) watched(o Val) bool { return int32(o) < 0 || vm.memory.IsWeak(o.index()) }

func (vm *VM) watch(o Val, k Key) {
	vm.heap.MarkWeak(Value(o))
	word, bit := vm.inheritedBit(k)
	*word |= bit
}

// changing must be called before a property is added, changed or deleted, other than through a cache.
func (vm *VM) changing(o Val, k Key) {
	if o == vm.global && vm.globals() >= region.UserROM {
		// From now on globals are written through the cache, unseen by entries that hold their values.
		vm.flushCaches()
	}
	if word, bit := vm.inheritedBit(k); *word&bit != 0 && vm.watched(o) {
		vm.forget(k)
	}
}

func (vm *VM) forget(k Key) {
	for _, c := range vm.allCaches() {
		for n := range c.entries {
			if c.entries[n].key == k {
				c.entries[n] = cacheEntry{}
			}
		}
	}
}

// cachedGet returns what a named property holds, which may be an accessor, unless
// that takes an exotic method or an allocation. It fills the cache.
func (vm *VM) cachedGet(v Val, k Key) (Value, bool) {
	o, id := v, region.Index(0)
	switch {
	case v.IsNullish(), v.IsString() && k == vm.Key(NameLength):
		return 0, false
	case !v.IsObject():
		o = vm.holderOf(v, k)
		fallthrough
	case int32(v) < 0:
		id = o.index()
	default:
		id = vm.shapeOf(o)
	}
	if e := vm.gets.at(id, k); e.id == id && e.key == k {
		if e.place == constant {
			return Value(e.data), true
		}
		stored := vm.slots(o)[e.place]
		return stored, stored != models.None
	}
	if int32(o) >= 0 {
		shape := vm.heap.Shape(id)
		place := -1
		if shape.Class == ClassArray && k == vm.Key(NameLength) {
			place = layout.LengthSlot
		} else if vm.methodsFor(o, k) != &ordinary {
			return 0, false
		} else if n := shape.Find(Value(k)); n >= 0 {
			place = shape.Entries[n].Position()
		} else if shape.Dictionary != 0 {
			// Its shape does not say what it has, but its prototype lives as long as that shape.
			if p, found := vm.heap.Own(Value(o), Value(k)); found {
				return p.Value, p.Value != models.None
			}
			if id = vm.parent(o).index(); vm.parent(o) == Null {
				return models.Undefined, true
			}
			if e := vm.gets.at(id, k); e.id == id && e.key == k {
				return Value(e.data), true
			}
		}
		if place >= 0 {
			vm.note(&vm.gets, cacheEntry{id: id, key: k, place: uint32(place)})
			stored := vm.slots(o)[place]
			return stored, stored != models.None
		}
		o = vm.parent(o)
	}
	stored, found := models.Undefined, false
	for ; o != Null && !found; o = vm.parent(o) {
		if vm.methodsFor(o, k) != &ordinary {
			return 0, false
		}
		vm.watch(o, k)
		p, has := vm.heap.Own(Value(o), Value(k))
		if stored, found = p.Value, has; stored == models.None || has && o == vm.global && vm.globals() < region.UserROM {
			return stored, stored != models.None
		}
	}
	vm.note(&vm.gets, cacheEntry{id, k, uint32(stored), constant})
	return stored, true
}

// cachedSet does o[k] = v if that stores in a plain way, and fills the cache.
func (vm *VM) cachedSet(o Val, k Key, v Val) bool {
	if vm.tryStore(&vm.sets, o, k, v) {
		return true
	}
	boxed := vm.box(v)
	if Val(boxed) != v && vm.tryStore(&vm.sets, o, k, Val(boxed)) {
		return true
	}
	if vm.methodsFor(o, k) != &ordinary {
		return false
	}
	id := vm.shapeOf(o)
	if p, found := vm.heap.Own(Value(o), Value(k)); found {
		if p.Flags&Writable == 0 {
			return false
		}
		shape := vm.heap.Shape(id)
		if n := shape.Find(Value(k)); n >= 0 {
			vm.note(&vm.sets, cacheEntry{id: id, key: k, place: uint32(shape.Entries[n].Position())})
		}
		vm.changing(o, k)
		vm.check(vm.heap.Define(Value(o), Value(k), boxed, p.Flags))
		return true
	}
	if vm.heap.Header(id).Closed&notExtensible != 0 {
		return false
	}
	for p := vm.parent(o); p != Null; p = vm.parent(p) {
		inherited, found := vm.heap.Own(Value(p), Value(k))
		if vm.watch(p, k); vm.methodsFor(p, k) != &ordinary || found && inherited.Flags&Writable == 0 {
			return false
		}
		if found {
			break
		}
	}
	collections := vm.Collections()
	if vm.DefineData(o, k, Val(boxed), Plain); collections == vm.Collections() {
		vm.noteAddition(&vm.sets, o, k, id)
	}
	return true
}

// noteAddition caches the step from a shape to the one that o has now, if that only added a key.
func (vm *VM) noteAddition(c *cache, o Val, k Key, before region.Index) {
	after := vm.shapeOf(o)
	old, shape := vm.heap.Shape(before), vm.heap.Shape(after)
	if last := len(shape.Entries) - 1; last == len(old.Entries) && Key(shape.Entries[last].Key) == k &&
		old.Closed&notExtensible == 0 && vm.methodsFor(o, k) == &ordinary {
		vm.note(c, cacheEntry{before, k, uint32(after), uint32(shape.Entries[last].Position())})
	}
}

// These are the quick paths of fast.go, for code that does not know the model.

func (vm *VM) tryStore(c *cache, o Val, k Key, v Val) bool {
	if vm.large != nil {
		return storeProperty(vm.large, c, o, k, v) || growAndStore(vm, vm.large, c, o, k, v)
	}
	return storeProperty(vm.small, c, o, k, v) || growAndStore(vm, vm.small, c, o, k, v)
}

func (vm *VM) tryElement(o Val, n int64) (v Val, ok bool) {
	switch {
	case uint64(n) > models.MaxInt:
		return Empty, false
	case vm.large != nil:
		v = loadElement(vm, vm.large, o, uint32(n))
	default:
		v = loadElement(vm, vm.small, o, uint32(n))
	}
	return v, v != Empty
}

func (vm *VM) trySetElement(o Val, n int64, v Val) bool {
	switch {
	case uint64(n) >= models.MaxInt:
		return false
	case vm.large != nil:
		return storeElement(vm, vm.large, o, uint32(n), v)
	}
	return storeElement(vm, vm.small, o, uint32(n), v)
}
