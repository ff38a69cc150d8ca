package js

import (
	"slices"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/compile"
)

// A View is a VM for one who only reads it. None of its methods allocates in the
// memory, adds to the scope, throws or runs a script.
type View VM

// View returns the VM as it is. What is read lasts until the VM next does anything.
func (vm *VM) View() *View { return (*View)(vm) }

// Freeze returns a copy that stays as it is, and can be read while the VM is open.
// It takes the bytes of an earlier copy, or nil, and returns its own.
func (v *View) Freeze(earlier []byte) (frozen *View, bytes []byte) {
	frozen = &View{
		stack: slices.Clone(v.stack[:v.top]), top: v.top, frames: slices.Clone(v.frames), scope: slices.Clone(v.scope),
		roots: slices.Clone(v.roots), constants: v.constants, global: v.global, scratch: v.scratch,
	}
	// A new memory has no object layer, so attaching one cannot fail.
	if v.large != nil {
		frozen.largeMemory, bytes = v.largeMemory.Freeze(earlier)
		frozen.memory, frozen.large = frozen.largeMemory, frozen.largeMemory.Region()
		frozen.heap, _ = storage.Attach(frozen.largeMemory, nil)
	} else {
		frozen.smallMemory, bytes = v.smallMemory.Freeze(earlier)
		frozen.memory, frozen.small = frozen.smallMemory, frozen.smallMemory.Region()
		frozen.heap, _ = storage.Attach(frozen.smallMemory, nil)
	}
	return frozen, bytes
}

// Heap returns the object layer.
func (v *View) Heap() *storage.Heap { return v.heap }

// Memories returns the memory, and nil for the other model.
func (v *View) Memories() (*core.Memory[models.Small], *core.Memory[models.Large]) {
	return v.smallMemory, v.largeMemory
}

// Global returns the global object.
func (v *View) Global() Value { return Value(v.global) }

// Const returns the value of a constant.
func (v *View) Const(c Const) Value { return v.constants[c] }

// Lexicals returns the record whose slot has the dictionary of the global let, const and class bindings, or undefined.
func (v *View) Lexicals() Value { return v.roots[lexicalRoot] }

// Roots yields each Root but Lexicals, by name.
func (v *View) Roots(yield func(name string, root Value) bool) {
	for n, root := range v.roots {
		if Root(n) != lexicalRoot && !yield(rootNames[n], root) {
			return
		}
	}
}

// Temporaries returns the scope of the running natives.
func (v *View) Temporaries() []Val { return v.scope }

// Stack returns the registers of all calls.
func (v *View) Stack() []Val { return v.stack[:v.top] }

// An Activation is a call of bytecode that is under way.
type Activation struct {
	Code        region.Index
	Instruction uint32
	Base        uint32 // the place of its first register in Stack
}

// Calls returns the calls that are under way, the outermost first.
func (v *View) Calls() []Activation {
	calls := make([]Activation, len(v.frames))
	for n := range v.frames {
		f := &v.frames[n]
		calls[n] = Activation{f.code, (*VM)(v).instructionOf(f), f.base}
	}
	return calls
}

// Load returns a stored value as a register would hold it.
func (v *View) Load(stored Value) Val { return (*VM)(v).load(stored) }

// Excerpt returns about the first n bytes of a string.
func (v *View) Excerpt(s Value, n int) string { return (*VM)(v).excerpt(Val(s), n) }

// SharedParts returns the descriptor of a string of the kind Shared, and its buffer or 0.
func (v *View) SharedParts(s Value) (descriptor, buffer region.Index) {
	if w := (*VM)(v).windowOf(Val(s)); w != nil {
		buffer = w.buffer()
	}
	return (*VM)(v).descriptorOf(Val(s)), buffer
}

// StringWork returns how many bytes have been copied to make strings, or scanned to index them.
func (v *View) StringWork() int64 { return v.strings.work }

// Bytecode describes a Code block that is not a native's.
type Bytecode struct {
	Header *bytecode.Header
	// Script is the record that all functions of a script share. Source is undefined if it was not kept.
	Script, File, Source Value
}

// Bytecode returns the description of the Code at head i.
func (v *View) Bytecode(i region.Index) Bytecode {
	c := (*VM)(v).codeAt(i)
	if !c.script().IsRef() { // It is still being loaded.
		return Bytecode{Header: c.header}
	}
	script := (*VM)(v).slots(Val(c.script()))
	return Bytecode{c.header, c.script(), script[ScriptFile], script[ScriptSource]}
}

// Line returns the line of an instruction of the Code at head i.
func (v *View) Line(i region.Index, instruction uint32) uint32 {
	c := (*VM)(v).codeAt(i)
	line := bytecode.PositionAt(c.positions(), instruction).Line
	if !c.script().IsRef() {
		return line
	}
	return uint32((*VM)(v).PlaceInScript(Val(c.script()), int(line), 0).Line)
}

// Variables returns the variables of all functions in the script of some code. There are
// none if its source is gone, or if it is eval code, whose scopes depend on its caller.
func (v *View) Variables(code Bytecode) map[compile.FunctionID]*compile.Variables {
	if !code.Source.IsRef() || string((*VM)(v).Bytes(Val(code.File))) == evalFile {
		return nil
	}
	// A program image was compiled with more scratch than its VM may have. It has compiled once, so this ends.
	names, err := compile.Names(string(v.heap.Block(region.IndexOf(code.Source))), (*VM)(v).goalOf(Val(code.Script)), compile.Options{})
	if err != nil {
		return nil
	}
	return names
}
