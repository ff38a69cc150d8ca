package js

import (
	"math"
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// These are the inline caches. Code is shared and may be in ROM, so they are not in it but belong
// to the VM. Each instruction that reads a property has a monomorphic entry, found by its address.
// Behind those, and for writes, are megamorphic caches: hash tables by the receiver's shape and the key.
//
// An entry holds no counts. Shapes and keys are atoms, which only a collection frees, and each
// collection flushes the caches.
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
	// place is the position of the value, or constant. For plainShapeKey it is how many slots instances have needed.
	place uint32
}

const (
	constant = ^uint32(0)
	// globalID stands for a shape in the entries of global variables. A reserved head is no shape.
	globalID = region.ShadowsHead
	// noID is in no entry.
	noID = region.AtomsHead
	// plainShapeKey is the key, under a prototype, of the shape of its plain instances: see emptyShape.
	plainShapeKey = Key(models.TypeInt)

	firstCacheSize, largestCacheSize = 16, 16384
	// A key's hash is its product with keyFactor, of which a table takes the bits from keyShift on.
	keyFactor, keyShift = 0x9e3779b9, 16
	inheritedBits       = 10
)

type cache struct {
	entries []cacheEntry
	misses  int32
	// tag is above the bits of an index. It is added to the shapes of entries, so that one table serves several kinds of them.
	tag region.Index
}

func (e *cacheEntry) is(id region.Index, key Key) bool { return e.id == id && e.key == key }

// at returns the place of an entry. Once a later one has taken that, it is in the other of the pair.
func (c *cache) at(id region.Index, key Key) *cacheEntry {
	// In bounds: the length is a power of two.
	n := (uint32(id)*9 ^ uint32(key)*keyFactor>>keyShift) & uint32(len(c.entries)-1)
	return (*cacheEntry)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(c.entries)), uintptr(n)*unsafe.Sizeof(cacheEntry{})))
}

func (c *cache) other(e *cacheEntry) *cacheEntry {
	return &c.entries[region.PositionIn(c.entries, e)^1]
}

// recall moves an entry back to its first place, and reports whether there was one to move.
func (c *cache) recall(id region.Index, key Key) bool {
	first := c.at(id, key)
	second := c.other(first)
	if !second.is(id, key) {
		return false
	}
	*first, *second = *second, *first
	return true
}

// atSite is the entry of an instruction. Finding it does not wait for the
// receiver, so the read of a slot need not wait for a hash.
func (c *cache) atSite(i *bytecode.Instr) *cacheEntry {
	n := uintptr(unsafe.Pointer(i)) / bytecode.InstrSize & uintptr(len(c.entries)-1)
	return (*cacheEntry)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(c.entries)), n*unsafe.Sizeof(cacheEntry{})))
}

// siteMisses is after how many misses the cache of sites grows, if it can.
const siteMisses = 256

func (vm *VM) growSites() {
	if c := &vm.sites; 2*len(c.entries) <= vm.cacheLimit {
		*c = cache{entries: make([]cacheEntry, 2*len(c.entries))}
	} else {
		c.misses = math.MinInt32
	}
}

type caches struct {
	// sites is the monomorphic entries: copies of entries of gets, by the address of the instruction that used them last.
	sites, gets, sets cache
	// These are for properties that are Plain, and for the others, whose tag is their flags.
	defines, hides cache
	// inherited has a bit for each key that an entry's search has taken past a watched object.
	inherited   [1 << inheritedBits / 64]uint64
	invalidated [8]invalidatedKey
	cacheLimit  int
	// A string finds its methods under stringID, and has lengthKey itself.
	stringID  region.Index
	lengthKey Key
}

func (vm *VM) initCaches(budget region.Size) {
	all := make([]cacheEntry, len(vm.allCaches())*firstCacheSize)
	for n, c := range vm.allCaches() {
		c.entries = all[n*firstCacheSize:][:firstCacheSize]
	}
	vm.cacheLimit = int(min(budget/256, largestCacheSize))
	vm.stringID, vm.lengthKey = vm.Const(StringPrototype).Index(), vm.Key(NameLength)
}

func (vm *VM) allCaches() [5]*cache {
	return [...]*cache{&vm.sites, &vm.gets, &vm.sets, &vm.defines, &vm.hides}
}

func (vm *VM) flushCaches() {
	for _, c := range vm.allCaches() {
		clear(c.entries)
		c.misses = 0
	}
	vm.flushSites()
	clear(vm.inherited[:])
	clear(vm.invalidated[:])
}

// fill adds an entry. A cache that keeps losing entries grows.
func (vm *VM) fill(c *cache, e cacheEntry) {
	e.id |= c.tag
	c.recall(e.id, e.key)
	if old := c.at(e.id, e.key); old.id != 0 && !old.is(e.id, e.key) {
		*c.other(old) = *old
		if c.misses++; int(c.misses) > len(c.entries)/2 && 2*len(c.entries) <= vm.cacheLimit {
			all := c.entries
			c.entries, c.misses = make([]cacheEntry, 2*len(all)), 0
			for _, kept := range all {
				if kept.id != 0 {
					*c.at(kept.id, kept.key) = kept
				}
			}
		}
	}
	*c.at(e.id, e.key) = e
}

// expectSlots has later instances of a prototype made with room for as many slots as one has come to need.
func (vm *VM) expectSlots(prototype Val, slots uint32) {
	if e := vm.sets.at(prototype.Index(), plainShapeKey); e.is(prototype.Index(), plainShapeKey) {
		// One step at a time, so that a lone large instance does not bloat the others.
		e.place = min(e.place+2, max(e.place, slots))
	}
}

func (vm *VM) inheritedBit(k Key) (*uint64, uint64) {
	hash := uint32(k) * keyFactor >> (32 - inheritedBits)
	return &vm.inherited[hash/64], 1 << (hash % 64)
}

func (vm *VM) watched(o Val) bool { return int32(o) < 0 || vm.memory.IsWeak(o.Index()) }

// Invalidating a key takes a pass over the caches, so an invalidatedKey remembers that there is
// no need for another. One whose inherited value keeps changing is no longer cached.
type invalidatedKey struct {
	key    Key
	absent bool // no entry depends on a watched object
	times  uint8
}

const mostInvalidations = 32

func (vm *VM) invalidationAt(k Key) *invalidatedKey { return &vm.invalidated[uint32(k)*keyFactor>>29] }

// watch prepares for an entry that depends on o, and reports whether one may be made.
func (vm *VM) watch(o Val, k Key) bool {
	if f := vm.invalidationAt(k); f.key == k {
		if f.absent = f.times >= mostInvalidations; f.absent {
			return false
		}
	}
	vm.heap.MarkWeak(Value(o))
	word, bit := vm.inheritedBit(k)
	*word |= bit
	return true
}

// isInherited reports whether an entry of a key may depend on a watched object.
func (vm *VM) isInherited(k Key) bool {
	word, bit := vm.inheritedBit(k)
	f := vm.invalidationAt(k)
	return *word&bit != 0 && (f.key != k || !f.absent)
}

// changing must be called before a property is added, changed or deleted, other than through a cache.
func (vm *VM) changing(o Val, k Key) {
	if o == vm.global && vm.globals() >= region.UserROM {
		// From now on globals are written through the cache, unseen by entries that hold their values.
		vm.flushCaches()
	}
	if vm.isInherited(k) && vm.watched(o) {
		vm.invalidate(k)
	}
}

func (vm *VM) invalidate(k Key) {
	f, lost := vm.invalidationAt(k), false
	for _, c := range vm.allCaches() {
		for n := range c.entries {
			if e := &c.entries[n]; e.key == k {
				lost = lost || e.place == constant
				*e = cacheEntry{}
			}
		}
	}
	if vm.invalidateSites(k); f.key != k {
		*f = invalidatedKey{key: k}
	}
	if f.absent = true; lost {
		f.times++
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
		id = o.Index()
	default:
		if o = vm.patternOr(o); o != v {
			id = o.Index()
		} else {
			id = vm.shapeOf(o)
		}
	}
	if e := vm.gets.at(id, k); e.is(id, k) || vm.gets.recall(id, k) {
		if e.place == constant {
			return Value(e.data), true
		}
		stored := vm.slots(o)[e.place]
		return stored, stored != models.None
	}
	if int32(o) >= 0 {
		shape, place := vm.heap.Header(id), -1
		if shape.Class == ClassArray && k == vm.Key(NameLength) {
			place = schema.LengthSlot
		} else if vm.isExotic(o, k) {
			return 0, false
		} else if e := vm.heap.InShape(id, Value(k)); e != nil {
			place = e.Position()
		} else if shape.Dictionary != 0 {
			// Its shape does not say what it has, but its prototype lives as long as that shape.
			if p, found := vm.heap.Own(Value(o), Value(k)); found {
				return p.Value, p.Value != models.None
			}
			if id = vm.parent(o).Index(); vm.parent(o) == Null {
				return models.Undefined, true
			}
			if e := vm.gets.at(id, k); e.is(id, k) || vm.gets.recall(id, k) {
				return Value(e.data), true
			}
		}
		if place >= 0 {
			vm.fill(&vm.gets, cacheEntry{id: id, key: k, place: uint32(place)})
			stored := vm.slots(o)[place]
			return stored, stored != models.None
		}
		o = vm.parent(o)
	}
	stored, found, cacheable := models.Undefined, false, true
	for ; o != Null && !found; o = vm.parent(o) {
		if vm.isExotic(o, k) {
			return 0, false
		}
		vm.Poll()
		p, has := vm.heap.Own(Value(o), Value(k))
		if stored, found = p.Value, has; stored == models.None || has && o == vm.global && vm.globals() < region.UserROM {
			return stored, stored != models.None
		}
		cacheable = vm.watch(o, k)
	}
	// So an entry that has undefined by value says that there is no such property.
	if cacheable && (!found || stored != models.Undefined) {
		vm.fill(&vm.gets, cacheEntry{id, k, uint32(stored), constant})
	}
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
	if vm.isExotic(o, k) {
		return false
	}
	id := vm.shapeOf(o)
	if p, found := vm.heap.Own(Value(o), Value(k)); found {
		if p.Flags&Writable == 0 {
			return false
		}
		if e := vm.heap.InShape(id, Value(k)); e != nil {
			vm.fill(&vm.sets, cacheEntry{id: id, key: k, place: uint32(e.Position())})
		}
		vm.changing(o, k)
		vm.check(vm.heap.Define(Value(o), Value(k), boxed, p.Flags))
		return true
	}
	if vm.heap.Header(id).Closed&notExtensible != 0 {
		return false
	}
	for p := vm.parent(o); p != Null; p = vm.parent(p) {
		vm.Poll()
		inherited, found := vm.heap.Own(Value(p), Value(k))
		if vm.isExotic(p, k) || found && inherited.Flags&Writable == 0 {
			return false
		}
		if found {
			break
		}
	}
	epoch := vm.memory.AtomEpoch()
	if vm.DefineData(o, k, Val(boxed), Plain); epoch != vm.memory.AtomEpoch() || vm.shapeOf(o) == id {
		return true
	}
	// Watching comes last, since defining may have invalidated the key.
	for p := vm.parent(o); p != Null; p = vm.parent(p) {
		if vm.Poll(); !vm.watch(p, k) {
			return true
		}
	}
	vm.cacheTransition(&vm.sets, o, k, id)
	return true
}

// cacheTransition caches the step from a shape to the one that o has now, if that only added a key.
func (vm *VM) cacheTransition(c *cache, o Val, k Key, before region.Index) {
	after := vm.shapeOf(o)
	old, shape := vm.heap.Shape(before), vm.heap.Shape(after)
	if last := len(shape.Entries) - 1; last == len(old.Entries) && Key(shape.Entries[last].Key) == k &&
		old.Closed&notExtensible == 0 && !vm.isExotic(o, k) {
		vm.fill(c, cacheEntry{before, k, uint32(after), uint32(shape.Entries[last].Position())})
	}
}

// These are the fast paths, for code that does not know the model.

func (vm *VM) tryGet(v Val, k Key) Value {
	if vm.large != nil {
		return findProperty(vm, vm.large, v, k)
	}
	return findProperty(vm, vm.small, v, k)
}

func (vm *VM) tryPut(slot *Value, v Val) bool {
	if vm.large != nil {
		return store(vm.largeMemory, slot, v)
	}
	return store(vm.smallMemory, slot, v)
}

func (vm *VM) tryStore(c *cache, o Val, k Key, v Val) bool {
	if vm.large != nil {
		return storeProperty(vm, vm.largeMemory, c, o, k, v) || growAndStore(vm, vm.largeMemory, c, o, k, v)
	}
	return storeProperty(vm, vm.smallMemory, c, o, k, v) || growAndStore(vm, vm.smallMemory, c, o, k, v)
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
		return storeElement(vm, vm.largeMemory, o, uint32(n), v)
	}
	return storeElement(vm, vm.smallMemory, o, uint32(n), v)
}

// shapeEntry returns the entry that says what objects of the shape of one in RAM have under a name, or nil. It fills the cache.
func (vm *VM) shapeEntry(o Val, k Key) *cacheEntry {
	if o&ramMask != ramObject || k.IsIndex() || k.isPrivate() {
		return nil
	}
	id := vm.shapeOf(o)
	if e := vm.gets.at(id, k); e.is(id, k) {
		return e
	}
	if vm.heap.Header(id).Dictionary == 0 {
		vm.cachedGet(o, k)
		if e := vm.gets.at(id, k); e.is(id, k) {
			return e
		}
	}
	return nil
}
