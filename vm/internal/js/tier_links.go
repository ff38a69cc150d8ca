package js

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"unsafe"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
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

// A library is the machine code that a VM may run.
type library struct {
	space native.Space
	// held has each function in RAM that is linked, here or in the VM that this was forked from. It counts as a
	// reference to the code, so that the index goes on meaning the same. Forks share the map until one changes it.
	held       map[region.Index]version
	heldShared bool
	// sweepAt is the size of held at which dead code is next looked for.
	sweepAt int
	// ofImage is nil until a function in ROM is hot.
	ofImage *imageCode
	linked  []*link
	// entries is how many of the VM's table are in use, and tables the bytes of all hints and sites.
	entries, tables int
	// starved counts the functions that have been refused since the space was last emptied.
	starved int
}

// imageCode is the machine code of an image's functions, while any VM that has used some is open.
type imageCode struct {
	sync.Mutex
	space    native.Space
	versions map[region.Index]version
	users    int
}

var imageCodes struct {
	sync.Mutex
	of map[*image.Image]*imageCode
}

// leastCodeLimit has room for the routines and a few functions.
const leastCodeLimit = 128 << 10

// codeLimit bounds a VM's own machine code, that of its image, and its hints and sites, each.
func (vm *VM) codeLimit() int {
	const forTests, most = 64 << 20, 1 << 30
	if vm.tiering != WhenHot {
		return forTests
	}
	budget, _, _ := vm.memory.Counters()
	return int(min(budget/2, most))
}

// startTiers reports whether there can be machine code.
func (vm *VM) startTiers() bool {
	if vm.tiering == Never {
		return false
	}
	if vm.runtime = vm.engine.runtimeFor(vm); vm.runtime == nil {
		vm.tiering = Never
		return false
	}
	vm.native.Ready(&vm.runtime.layout)
	vm.library, vm.links = new(library), make([]tierEntry, firstCacheSize)
	return true
}

// forkTiers gives a fork the code of its parent, and none of the links.
func (vm *VM) forkTiers(parent *VM) {
	if parent.library != nil && len(parent.held) > 0 && vm.startTiers() {
		parent.heldShared = true
		vm.space, vm.held, vm.heldShared, vm.sweepAt = parent.space.Fork(), parent.held, true, parent.sweepAt
	}
}

func (vm *VM) closeTiers() {
	if vm.library == nil {
		return
	}
	if vm.space.Release(); vm.ofImage != nil {
		imageCodes.Lock()
		defer imageCodes.Unlock()
		if vm.ofImage.users--; vm.ofImage.users == 0 {
			vm.ofImage.space.Release()
			delete(imageCodes.of, vm.Config.Image)
		}
	}
	vm.library, vm.links = nil, nil
}

// imageCode returns that of the VM's image, locked.
func (vm *VM) imageCode() *imageCode {
	if vm.ofImage == nil {
		imageCodes.Lock()
		if imageCodes.of == nil {
			imageCodes.of = map[*image.Image]*imageCode{}
		}
		if vm.ofImage = imageCodes.of[vm.Config.Image]; vm.ofImage == nil {
			vm.ofImage = &imageCode{space: native.Space{Shared: true}, versions: map[region.Index]version{}}
			imageCodes.of[vm.Config.Image] = vm.ofImage
		}
		vm.ofImage.users++
		imageCodes.Unlock()
	}
	vm.ofImage.Lock()
	return vm.ofImage
}

// latest returns the last version of a function that any VM has made for this one.
func (vm *VM) latest(code region.Index) version {
	if code < region.UserROM {
		return vm.held[code]
	}
	shared := vm.imageCode()
	defer shared.Unlock()
	return shared.versions[code]
}

// isCompiled reports whether another VM has compiled a function. That is asked only now and then.
func (vm *VM) isCompiled(code region.Index, ask bool) bool { return ask && vm.latest(code).code != nil }

func (vm *VM) hold(code region.Index, v version) {
	if _, has := vm.held[code]; !has {
		vm.heap.Retain(storage.Part(code))
	}
	vm.ownHeld()[code] = v
}

func (vm *VM) ownHeld() map[region.Index]version {
	if vm.held == nil || vm.heldShared {
		held := make(map[region.Index]version, len(vm.held))
		maps.Copy(held, vm.held)
		vm.held, vm.heldShared = held, false
	}
	return vm.held
}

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

// starve notes that a hot function has found no room. Once as many have as there are links, most of those may be cold by now.
func (vm *VM) starve() {
	if vm.starved++; vm.starved > max(len(vm.linked)/2, 16) {
		vm.dropCode()
	}
}

// dropCode has all functions start cold again.
func (vm *VM) dropCode() {
	if vm.library == nil {
		return
	}
	for n := range vm.frames {
		vm.frames[n].resume = interpreted
	}
	for _, l := range vm.linked {
		l.code, l.refused = nil, true
	}
	for code := range vm.held {
		vm.heap.Release(storage.Part(code))
	}
	vm.space.Release()
	*vm.library, vm.links = library{ofImage: vm.ofImage}, make([]tierEntry, firstCacheSize)
}

// dropDeadCode lets go of the functions that nothing else has, and reports whether there were any.
func (vm *VM) dropDeadCode() bool {
	if vm.library == nil {
		return false
	}
	var dead []region.Index
	for code := range vm.held {
		if vm.heap.Exclusive(code) {
			dead = append(dead, code)
		}
	}
	slices.Sort(dead)
	for _, code := range dead {
		if e := vm.entryOf(code); e.link != nil {
			vm.tables -= tableBytes * len(e.link.hints)
			e.link = nil
		}
		delete(vm.ownHeld(), code)
		vm.heap.Release(storage.Part(code))
	}
	if vm.sweepAt = 2*len(vm.held) + 16; len(dead) > 0 {
		vm.linked = slices.DeleteFunc(vm.linked, func(l *link) bool { return vm.entryOf(l.index).link != l })
		vm.flushSites()
	}
	return len(dead) > 0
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

// CodeSize returns the bytes of the VM's own machine code, and of that of its image if it uses any.
func (vm *VM) CodeSize() (own, ofImage int) {
	if vm.library == nil {
		return 0, 0
	}
	if vm.ofImage != nil {
		shared := vm.imageCode()
		defer shared.Unlock()
		ofImage = shared.space.Size
	}
	return vm.space.Size, ofImage
}
