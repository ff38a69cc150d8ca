package js

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// The root of a program image is a record. Its first two slots are raw bytes
// that every release can read with no engine; the rest suit only its own engine.
const (
	programManifest = iota
	programSource
	programEntry   // the top level as a function, unless it has run
	programPatches // a record of engine objects, each followed by what it has become
	programRoots
	programSlots
)

// manifestStart begins a manifest. The lines after it are the mode,
// the fingerprint, and all the rest is the name of the file.
const manifestStart = "headroom program 1"

const modeRun, modePreinit, modeFixedClock = "run", "preinit", "preinit fixed-clock"

// Program is what a program image is built from.
type Program struct {
	File, Source string
	Preinit      bool
	FixedClock   bool
	// Fingerprint stands for the code of the VM, which the ID of its engine image does not cover.
	Fingerprint string
}

// ErrNotProgram is for an image that is not a program's.
var ErrNotProgram = fmt.Errorf("%w: the image is not a JavaScript program", image.ErrMismatch)

// ProgramOf returns what an image was built from, for whatever engine.
func ProgramOf(im *image.Image) (Program, error) {
	kind, slots, _ := im.Contents(im.Info().Root)
	if kind != region.Frame || len(slots) <= programSource {
		return Program{}, ErrNotProgram
	}
	_, _, manifest := im.Contents(slots[programManifest])
	kind, _, source := im.Contents(slots[programSource])
	lines := strings.SplitN(string(manifest), "\n", 4)
	switch {
	case !strings.HasPrefix(lines[0], strings.TrimSuffix(manifestStart, "1")):
		return Program{}, ErrNotProgram
	case lines[0] != manifestStart:
		return Program{}, fmt.Errorf("%w: the image is a %q", image.ErrVersion, lines[0])
	case len(lines) < 4 || kind != region.Bits:
		return Program{}, fmt.Errorf("%w: the program has no source", image.ErrDamaged)
	}
	return Program{File: lines[3], Source: string(source), Preinit: lines[1] != modeRun, FixedClock: lines[1] == modeFixedClock, Fingerprint: lines[2]}, nil
}

// NewForBuild returns a VM with no randomness, no host, and a clock that is fixed or off.
func NewForBuild(engine *Engine, budget int, fixedClock bool) (*VM, error) {
	config := Config{Budget: budget, Engine: engine, Off: Random, FixedClock: fixedClock, repeatable: true}
	if !fixedClock {
		config.Off |= Clock
	}
	return New(config)
}

// CompileProgram is Compile, but keeps the source whatever its size. It returns a record for BuildProgram.
func (vm *VM) CompileProgram(p Program) (program, entry Val) {
	entry = vm.Compile(p.File, p.Source)
	script := vm.Keep(Val(vm.codeOf(entry).script()))
	if vm.Slot(script, scriptSource) == Undefined {
		vm.SetSlot(script, scriptSource, vm.rawOf(p.Source))
	}
	var slots [programSlots]Val
	mode := modePreinit
	if !p.Preinit {
		mode, slots[programEntry] = modeRun, entry
	} else if p.FixedClock {
		mode = modeFixedClock
	}
	slots[programManifest] = vm.rawOf(strings.Join([]string{manifestStart, mode, p.Fingerprint, p.File}, "\n"))
	slots[programSource] = vm.Slot(script, scriptSource)
	return vm.NewRecord(slots[:]...), entry
}

// BuildProgram returns the image of a program with all that the VM now holds.
// The VM is of no use afterwards.
func (vm *VM) BuildProgram(program Val) ([]byte, error) {
	vm.Collect()
	roots := make([]Val, len(vm.roots))
	for n := range roots {
		roots[n] = vm.Root(Root(n))
	}
	vm.SetSlot(program, programRoots, vm.NewRecord(roots...))

	// The engine's objects are in the order of their heads, which is the same in every run.
	var patches []Val
	for i := range region.Index(vm.engine.image.Info().Heads) {
		if kind := vm.heap.Kind(region.EngineROM + i); kind.Mutable() {
			original := region.Ref(kind.Type(), region.EngineROM+i)
			if copied := vm.heap.Current(original); copied < region.UserROM {
				patches = append(patches, Val(original), vm.Keep(Val(vm.heap.Ref(copied))))
			}
		}
	}
	if len(patches) > 0 {
		vm.SetSlot(program, programPatches, vm.NewRecord(patches...))
	}
	vm.bake()
	vm.dropShadows()
	return vm.heap.BuildImage(Value(program), models.UserROM, true)
}

// bake replaces what cannot go to ROM: strings that share a buffer, weak references and weak tables.
func (vm *VM) bake() {
	var found []Val
	vm.memory.Exactly(func() {})
	for i := region.Reserved; i < vm.heap.High(); i++ {
		if kind := vm.heap.Kind(i); kind == region.WeakRef || kind == region.WeakMap || kind&^region.NotASCII == region.Prefix {
			found = append(found, vm.Keep(Val(vm.heap.Ref(i))))
		}
	}
	baked := map[Value]Value{}
	for _, v := range found {
		switch vm.heap.Kind(v.index()) {
		case region.WeakRef:
			baked[Value(v)] = Value(vm.NewRecord(vm.Deref(v)))
		case region.WeakMap:
			var pairs []Val
			for _, e := range region.Cast[region.Entry](vm.heap.Block(v.index())) {
				if e.Key.IsRef() {
					pairs = append(pairs, vm.keep(e.Key), vm.keep(e.Value))
				}
			}
			entries := vm.NewTable()
			for ; len(pairs) > 0; pairs = pairs[2:] {
				vm.TableSet(entries, pairs[0], pairs[1])
			}
			baked[Value(v)] = Value(vm.NewRecord(entries, Undefined))
		default:
			vm.flatten(v)
		}
	}
	for i := region.Reserved; len(baked) > 0 && i < vm.heap.High(); i++ {
		if kind := vm.heap.Kind(i); kind.HasBlock() && !kind.Native() {
			slots, _ := vm.heap.Parts(i)
			for n, v := range slots {
				if replacement, ok := baked[v]; ok {
					vm.heap.Store(&slots[n], replacement)
				}
			}
		}
	}
}

// begin gives a new VM the state of its image, and its shell. It closes the VM if that fails.
func (vm *VM) begin() error {
	err := vm.Run(context.Background(), func() {
		if vm.Config.Image != nil {
			vm.adoptProgram(Val(vm.Config.Image.Info().Root))
		}
		if vm.Config.Stdout != nil {
			vm.addShell()
		}
	}, func(thrown Val) error {
		if vm.IsOutOfMemory(thrown) {
			return fmt.Errorf("%w: the budget is too small to start a VM", core.ErrOutOfMemory)
		}
		return errors.New("headroom: " + vm.ErrorHeading(thrown))
	})
	if err != nil {
		return errors.Join(err, vm.Close())
	}
	return nil
}

func (vm *VM) adoptProgram(program Val) {
	copy(vm.roots, vm.slots(vm.Slot(program, programRoots)))
	patches := vm.Slot(program, programPatches)
	for n := 0; patches != Undefined && n < vm.RecordLen(patches); n += 2 {
		original := vm.Slot(patches, n)
		i, err := vm.heap.Copy(vm.Slot(patches, n+1).index())
		copied := vm.ownHead(Value(original).Type(), i, err)
		vm.check(vm.memory.MapSet(region.ShadowsHead, Value(original), Value(copied)))
	}
	for _, prototype := range [...]Val{vm.Const(ArrayPrototype), vm.Const(ObjectPrototype)} {
		vm.oddPrototypes = vm.oddPrototypes || vm.heap.Len(Value(prototype)) > 0
	}
	vm.oddPrototypes = vm.oddPrototypes || vm.parent(vm.Const(ArrayPrototype)) != vm.Const(ObjectPrototype)
}

// addShell gives the global object print, console and timers. If it is
// unchanged, it just takes the other dictionary that the engine has for it.
func (vm *VM) addShell() {
	shell, slot := vm.Const(shellGlobal), int(vm.headerOf(vm.global).Dictionary-1)
	if vm.Unchanged(plainGlobal) {
		vm.SetSlot(vm.global, slot, vm.Slot(shell, slot))
		return
	}
	_, plain := vm.heap.ObjectAt(vm.global.index())
	for _, k := range vm.OwnKeys(shell) {
		// A "var console" of the program has left only undefined there.
		if d, _ := vm.GetOwn(shell, k); vm.heap.Lookup(region.IndexOf(plain[slot]), Value(k)) == nil && vm.Peek(vm.global, k) == Undefined {
			if vm.HasOwn(vm.global, k) {
				d.Has = HasValue
			}
			vm.Define(vm.global, k, d)
		}
	}
}

// Entry returns the top level of the VM's image as a function, or undefined if it has none to run.
func (vm *VM) Entry() Val {
	if vm.Config.Image == nil {
		return Undefined
	}
	return vm.Slot(Val(vm.Config.Image.Info().Root), programEntry)
}

// VerifyProgram checks what a program image for this engine adds to any image:
// its root and its code.
func VerifyProgram(engine *Engine, im *image.Image) error {
	return withImage(engine, im, func(vm *VM) error {
		err := vm.verifyRoot(im.Info().Root)
		for i := region.UserROM; err == nil && i < region.UserROM+region.Index(im.Info().Heads); i++ {
			if vm.heap.Kind(i) == region.Code {
				if err = vm.verifyCode(i); err != nil {
					err = fmt.Errorf("the code at head %d: %w", i-region.UserROM, err)
				}
			}
		}
		if err != nil {
			return fmt.Errorf("%w: in the program, %w", image.ErrDamaged, err)
		}
		return nil
	})
}

func withImage(engine *Engine, im *image.Image, f func(*VM) error) error {
	vm := &VM{Config: Config{Budget: 1 << 16, Engine: engine, Image: im}}
	if err := vm.open(); err != nil {
		return err
	}
	return errors.Join(f(vm), vm.Close())
}

func (vm *VM) verifyRoot(root Value) error {
	record := func(v Value) []Value {
		if vm.heap.KindOf(v) != region.Frame {
			return nil
		}
		return vm.slots(Val(v))
	}
	slots := record(root)
	if len(slots) != programSlots || len(record(slots[programRoots])) != rootCount ||
		slots[programEntry] != models.Undefined && vm.callableOf(Val(slots[programEntry])).header == 0 {
		return errors.New("the root is malformed")
	}
	patches := record(slots[programPatches])
	if len(patches)%2 != 0 || patches == nil && slots[programPatches] != models.Undefined {
		return errors.New("the patches are malformed")
	}
	for ; len(patches) > 0; patches = patches[2:] {
		original, patched := Val(patches[0]), Val(patches[1])
		if !original.IsObject() || patches[0].Space() != models.EngineROM || !patched.IsObject() || vm.ClassOf(original) != vm.ClassOf(patched) ||
			vm.headerOf(original).Internal != vm.headerOf(patched).Internal || vm.headerOf(original).Dictionary > 0 && vm.headerOf(patched).Dictionary == 0 {
			return fmt.Errorf("%v cannot be a patch of %v", patches[1], patches[0])
		}
	}
	return nil
}

func (vm *VM) verifyCode(i region.Index) error {
	values, raw := vm.heap.Parts(i)
	if values[schema.CodeNative] != models.Undefined || len(values) < firstConstant || vm.heap.KindOf(values[scriptValue]) != region.Frame {
		return errors.New("it is not bytecode of a script")
	}
	if script := vm.slots(Val(values[scriptValue])); len(script) != 2 || !Val(script[scriptFile]).IsString() ||
		script[scriptSource] != models.Undefined && vm.heap.KindOf(script[scriptSource]) != region.Bits {
		return errors.New("its script is malformed")
	}
	kinds := make([]bytecode.ConstantKind, len(values)-firstConstant)
	for n, v := range values[firstConstant:] {
		var known bool
		if kinds[n], known = vm.constantKind(v); !known {
			return fmt.Errorf("its constant %d is %v", n, v)
		}
	}
	return bytecode.Verify(raw, len(kinds), func(n int) bytecode.ConstantKind { return kinds[n] })
}

func (vm *VM) constantKind(v Value) (bytecode.ConstantKind, bool) {
	switch val := vm.load(v); {
	case val.IsString():
		return bytecode.String, true
	case val.IsNumber():
		return bytecode.Number, true
	case val.IsBigInt():
		return bytecode.BigInt, true
	case val.IsSymbol():
		return bytecode.Site, true
	case vm.heap.KindOf(v) == region.Code:
		return bytecode.Nested, v.Space() == models.UserROM
	}
	return bytecode.Bytes, vm.heap.KindOf(v) == region.Bits
}

// Disassemble lists the code of a program image that has passed VerifyProgram.
func Disassemble(w io.Writer, engine *Engine, im *image.Image) error {
	return withImage(engine, im, func(vm *VM) error {
		name := func(i region.Index) string {
			return fmt.Sprintf("function %s #%d", cmp.Or(vm.excerpt(Val(vm.heap.Slot(i, schema.CodeName)), longestDescription), "(anonymous)"), i-region.UserROM)
		}
		for i := region.UserROM; i < region.UserROM+region.Index(im.Info().Heads); i++ {
			if vm.heap.Kind(i) != region.Code {
				continue
			}
			if _, err := fmt.Fprintf(w, "\n%s\n", name(i)); err != nil {
				return err
			}
			values, raw := vm.heap.Parts(i)
			err := bytecode.Disassemble(w, raw, func(n int) string {
				v := values[firstConstant+n]
				switch kind, _ := vm.constantKind(v); kind {
				case bytecode.Nested:
					return name(region.IndexOf(v))
				case bytecode.String:
					return fmt.Sprintf("%q", vm.excerpt(Val(v), longestDescription))
				case bytecode.Bytes:
					return "scopes"
				case bytecode.Site:
					return "site"
				}
				return vm.Describe(vm.load(v))
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}
