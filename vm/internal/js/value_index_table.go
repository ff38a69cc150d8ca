package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// The indexes are in a table with linear probing, by the identity of their holders, which may be in ROM.
// It counts its holders, so it is swept of the dead ones whenever it has gained half as much text again.
var indexTable = NewCacheRoot("string indexes")

type indexEntry struct {
	holder Value // undefined in a free place, and null in one that was used
	index  Value
}

// indexTally describes the table.
type indexTally struct {
	live, used  int   // places that have an entry, and that are not free
	held, added int64 // the bytes of the holders that the last sweep kept, and of those since
}

const (
	leastIndexPlaces = 8
	// mostAddedUnswept is the text that any table may gain between sweeps, where there is room.
	mostAddedUnswept = 64 << 10
)

func (vm *VM) indexEntries() []indexEntry {
	if vm.roots[indexTable] == models.Undefined {
		return nil
	}
	return region.Cast[indexEntry](vm.heap.Block(region.IndexOf(vm.roots[indexTable])))
}

// probe returns the entry of a holder, or else the free place for it.
func probe(entries []indexEntry, holder Value) *indexEntry {
	const goldenRatio = 0x9E3779B9
	for n := int(uint64(uint32(holder>>4)*goldenRatio) * uint64(len(entries)) >> 32); ; n++ {
		if n == len(entries) {
			n = 0
		}
		if e := &entries[n]; e.holder == holder || e.holder == models.Undefined {
			return e
		}
	}
}

// findIndex returns the head of a holder's index, or 0.
func (vm *VM) findIndex(holder Value) region.Index {
	if entries := vm.indexEntries(); entries != nil {
		return region.IndexOf(probe(entries, holder).index)
	}
	return 0
}

func (vm *VM) forgetIndex(holder Value) {
	if vm.findIndex(holder) != 0 {
		vm.dropIndexEntry(probe(vm.indexEntries(), holder))
	}
}

func (vm *VM) dropIndexEntry(e *indexEntry) {
	vm.strings.indexes.live--
	vm.heap.Store(&e.index, models.Undefined)
	vm.heap.Store(&e.holder, models.Null)
}

// addIndex gives a holder an empty index, if it has none and there is room to spare.
func (vm *VM) addIndex(holder Value) {
	tally, size := &vm.strings.indexes, int64(len(vm.heap.Block(region.IndexOf(holder))))
	if size > longestIndexed || vm.findIndex(holder) != 0 {
		return
	}
	defer vm.Release(vm.Mark())
	vm.keep(holder)
	if tally.added > tally.held/2+min(mostAddedUnswept, int64(vm.heap.Free())/8)+8*int64(int(vm.top)+len(vm.scope)) {
		vm.sweepIndexes()
	}
	tally.added += size
	isFull := func() bool { return 4*(tally.used+1) > 3*len(vm.indexEntries()) }
	if isFull() || len(vm.indexEntries()) > 16*(tally.live+leastIndexPlaces) {
		vm.rebuildIndexTable()
	}
	if isFull() || !vm.CanSpare(4*textIndexSize) {
		return
	}
	i, err := vm.heap.Alloc(region.Bits, textIndexSize)
	if err != nil {
		return
	}
	if !isFull() { // The allocation may have dropped the table.
		*probe(vm.indexEntries(), holder) = indexEntry{vm.heap.Retain(holder), vm.heap.Retain(storage.Part(i))}
		tally.live++
		tally.used++
	}
	vm.heap.ReleaseHead(i)
}

// sweepIndexes drops the holders that only the table has.
func (vm *VM) sweepIndexes() {
	eachUncounted := func(do func(Value)) {
		for _, values := range [...][]Val{vm.stack[:vm.top], vm.scope} {
			for _, v := range values {
				if v.Is(models.TypeString) {
					do(Value(v))
				}
			}
		}
	}
	eachUncounted(func(v Value) { vm.heap.Retain(v) })
	tally, entries := &vm.strings.indexes, vm.indexEntries()
	tally.held, tally.added = 0, 0
	for n := range entries {
		switch e := &entries[n]; {
		case !e.holder.IsRef():
		case vm.heap.Exclusive(region.IndexOf(e.holder)):
			vm.dropIndexEntry(e)
		case int32(e.holder) < 0: // Its text takes no RAM.
			tally.held += leastIndexed
		default:
			tally.held += int64(len(vm.heap.Block(region.IndexOf(e.holder))))
		}
	}
	eachUncounted(vm.heap.Release)
}

// rebuildIndexTable makes the table a third full, if there is room to spare.
func (vm *VM) rebuildIndexTable() {
	places := int(min(int64(max(3*vm.strings.indexes.live, leastIndexPlaces)), vm.heap.Limits().MaxBlock/8))
	if !vm.CanSpare(8 * int64(places)) {
		return
	}
	i, err := vm.heap.AllocMixed(region.Slots, 2*places, 0)
	if err != nil {
		return
	}
	entries, live := region.Cast[indexEntry](vm.heap.Block(i)), 0
	for _, e := range vm.indexEntries() {
		if e.holder.IsRef() {
			*probe(entries, e.holder) = indexEntry{vm.heap.Retain(e.holder), vm.heap.Retain(e.index)}
			live++
		}
	}
	vm.strings.indexes.live, vm.strings.indexes.used = live, live
	vm.heap.Store(&vm.roots[indexTable], storage.Part(i))
	vm.heap.ReleaseHead(i)
}
