package js

import (
	"errors"
	"slices"
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/native"
)

// A version is machine code, with the hints that it was made from. It never changes.
type version struct {
	code   *native.Code
	basis  []native.Hint
	number int
}

// A link is a hot function in one VM.
type link struct {
	native.Link
	version
	index region.Index
	first uint32  // the offset in its block of the first instruction
	start uintptr // the address of its code
	sites []native.Site
	hints []native.Hint
	// looks is how many more calls and rounds are to be observed. misses counts the instructions that Go
	// has done since the last version, for lack of a hint.
	looks, misses int
	// refused is set if there is no room for another version.
	refused bool
}

// next returns the number of the instruction that a frame of the function does next.
func (l *link) next(f *frame) uint32 { return (f.pc - l.first) / bytecode.InstrSize }

// A tierEntry is a function that the VM has run. The table is searched linearly, by machine code too.
type tierEntry struct {
	code region.Index
	heat int32
	link *link
}

// entryOf returns the entry of a function, or an empty one.
func (vm *VM) entryOf(code region.Index) *tierEntry {
	for n := uint32(code) * keyFactor >> keyShift; ; n++ {
		if e := &vm.links[n&uint32(len(vm.links)-1)]; e.code == code || e.code == 0 {
			return e
		}
	}
}

func (vm *VM) addEntry(code region.Index) *tierEntry {
	e := vm.entryOf(code)
	if e.code == 0 {
		if 2*vm.entries >= len(vm.links) {
			// A table that is as long as it may be forgets the heat of the cold.
			vm.rebuildEntries(len(vm.links) < vm.cacheLimit)
			e = vm.entryOf(code)
		}
		e.code = code
		vm.entries++
	}
	return e
}

func (vm *VM) rebuildEntries(keepCold bool) {
	kept := slices.DeleteFunc(vm.links, func(e tierEntry) bool { return e.code == 0 || e.link == nil && !keepCold })
	size := firstCacheSize
	for size < 4*len(kept) {
		size *= 2
	}
	vm.links, vm.entries = make([]tierEntry, size), len(kept)
	for _, e := range kept {
		*vm.entryOf(e.code) = e
	}
}

// newLink returns nil if there is no room.
func (vm *VM) newLink(code region.Index) *link {
	if len(vm.held) >= vm.sweepAt {
		vm.dropDeadCode()
	}
	c := vm.codeAt(code)
	if vm.tables+tableBytes*int(c.header.Instructions) > vm.codeLimit() {
		vm.starve()
		vm.countdown = quietStart
		return nil
	}
	l := &link{index: code, first: c.first, hints: make([]native.Hint, c.header.Instructions), looks: [...]int{WhenHot: looks, AfterOneLook: 1, AfterLooks: looks}[vm.tiering]}
	vm.addEntry(code).link, vm.linked, vm.tables = l, append(vm.linked, l), vm.tables+tableBytes*len(l.hints)
	latest := vm.latest(code)
	if latest.code != nil {
		vm.install(l, latest)
	}
	if code < region.UserROM {
		vm.hold(code, latest)
	} else {
		l.Block = address(vm.heap.Block(code))
	}
	return l
}

// tableBytes is about the most that the hints and sites of an instruction take.
const tableBytes = 48

// compile gives a link a new version, if it has new hints.
func (vm *VM) compile(l *link) {
	if l.misses = 0; l.code != nil && slices.Equal(l.hints, l.basis) {
		return
	}
	space, publish := &vm.space, vm.hold
	if l.index >= region.UserROM {
		shared := vm.imageCode()
		defer shared.Unlock()
		if latest := shared.versions[l.index]; latest.number > l.number {
			vm.install(l, latest)
			return
		}
		space, publish = &shared.space, func(code region.Index, v version) { shared.versions[code] = v }
	}
	if l.number == mostVersions {
		l.basis = slices.Clone(l.hints)
		return
	}
	c := vm.codeAt(l.index)
	code, err := vm.runtime.Compile(&native.Function{
		Header: c.header, Index: l.index, Code: c.instructions(), Handlers: c.handlers(), Hints: l.hints, First: c.first,
		ConstantAt: func(n uint32) Val { return vm.load(c.values[FirstConstant+n]) },
		Nested:     func(code Val) *bytecode.Header { return vm.codeAt(code.Index()).header },
		Cautious:   l.number == mostVersions-1,
	}, space, vm.codeLimit())
	switch l.refused = err != nil; {
	case err == nil:
		v := version{code, slices.Clone(l.hints), l.number + 1}
		vm.install(l, v)
		publish(l.index, v)
	case space.Shared:
	case errors.Is(err, native.ErrFull):
		vm.starve()
	default:
		vm.dropCode()
	}
}

// install has a link use a version. Calls that are in an earlier one go on in the interpreter.
func (vm *VM) install(l *link, v version) {
	for n := 0; l.code != nil && n < len(vm.frames); n++ {
		if f := &vm.frames[n]; f.code == l.index {
			f.resume = interpreted
		}
	}
	for pc, hint := range v.basis {
		l.hints[pc] = l.hints[pc].Add(hint)
	}
	l.version, l.sites = v, make([]native.Site, v.code.Sites)
	l.start, _ = v.code.Entry(0, nil)
	l.Call, l.Construct, l.Sites = v.code.Call, v.code.Construct, unsafe.SliceData(l.sites)
}

// flushSites empties the inline caches of machine code.
func (vm *VM) flushSites() {
	if vm.library != nil {
		for _, l := range vm.linked {
			clear(l.sites)
		}
	}
}

// invalidateSites empties those that may depend on a key.
func (vm *VM) invalidateSites(k Key) {
	if vm.library != nil {
		for _, l := range vm.linked {
			if l.code != nil && l.code.MayCache(Value(k)) {
				clear(l.sites)
			}
		}
	}
}
