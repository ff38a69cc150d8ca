package js

import (
	"maps"
	"slices"
	"sync"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/vm/internal/native"
)

// Who has which machine code, and when it is freed.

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
