package js

import (
	"errors"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/compile"
)

// A Code block has the name, the length and undefined; then the script, a record
// that all its functions share; then the constants. Its raw bytes are the encoded function.
const (
	CodeScript    = schema.CodeConstants
	FirstConstant = CodeScript + 1
)

// code is a view of a Code block of bytecode, until the next allocation.
type code struct {
	values []Value
	raw    []byte
	header *bytecode.Header
	first  uint32 // the offset in the block of the first instruction
}

func (vm *VM) codeAt(i region.Index) code {
	values, raw := vm.heap.Parts(i)
	return code{values, raw, &region.Cast[bytecode.Header](raw)[0], uint32(len(vm.heap.Block(i))-len(raw)) + bytecode.HeaderSize}
}

func (vm *VM) codeOf(f Val) code { return vm.codeAt(region.IndexOf(vm.slots(f)[schema.CodeSlot])) }

// ScriptOf returns the record of the script that has defined a function of bytecode.
func (vm *VM) ScriptOf(f Val) Val { return vm.Keep(Val(vm.codeOf(f).script())) }

func (c code) script() Value { return c.values[CodeScript] }

func (c code) instructions() []bytecode.Instr {
	return region.Cast[bytecode.Instr](c.raw[bytecode.HeaderSize:])[:c.header.Instructions]
}

func (c code) tables() []byte {
	return c.raw[bytecode.HeaderSize+bytecode.InstrSize*c.header.Instructions:]
}

func (c code) handlers() []bytecode.Handler {
	return region.Cast[bytecode.Handler](c.tables())[:c.header.HandlerCount]
}

func (c code) positions() []byte { return c.tables()[bytecode.HandlerSize*c.header.HandlerCount:] }

func (vm *VM) compileOptions() compile.Options {
	return compile.Options{MaxScratch: vm.scratch, Interrupt: func() error {
		if vm.Interrupted() {
			return errInterrupted
		}
		return nil
	}}
}

var errInterrupted = errors.New("interrupted")

// Compile returns a script as a function, to be called with no arguments.
func (vm *VM) Compile(file, source string) Val {
	f, err := compile.Script(source, vm.compileOptions())
	return vm.loadScript(file, source, f, err, Undefined)
}

// Load is Compile for a script that has been compiled. It only reads f.
func (vm *VM) Load(file, source string, f *bytecode.Function) Val {
	return vm.loadScript(file, source, f, nil, Undefined)
}

// evalFile is the file of code that a script has made.
const evalFile = "<eval>"

// IndirectEval is the global eval.
func (vm *VM) IndirectEval(source Val) Val { return vm.eval(source, nil, Undefined) }

// eval is PerformEval.
func (vm *VM) eval(source Val, site []byte, frame Val) Val {
	if vm.Require(Eval, "eval"); !source.IsString() {
		return source
	}
	text := vm.GoString(source)
	f, err := compile.Eval(text, site, vm.compileOptions())
	return vm.Call(vm.loadScript(evalFile, text, f, err, frame), vm.global)
}

// CompileFunction is what the Function constructor and its relatives do with their text.
func (vm *VM) CompileFunction(params, body string, async, generator bool) Val {
	vm.Require(Eval, "the Function constructor")
	f, source, err := compile.Function(params, body, async, generator, vm.compileOptions())
	return vm.Call(vm.loadScript(evalFile, source, f, err, Undefined), vm.global)
}

// SyntaxFault is the last SyntaxError that compiling has thrown.
type SyntaxFault struct {
	Place
	// Incomplete is set if more source might have made it right.
	Incomplete bool
}

// LastSyntaxFault returns where a SyntaxError is in its source, if compiling has just thrown it.
func (vm *VM) LastSyntaxFault(thrown Val) (SyntaxFault, bool) {
	return vm.fault, thrown == vm.scope[faultSlot] && thrown != Undefined
}

func (vm *VM) loadScript(file, source string, f *bytecode.Function, err error, frame Val) Val {
	vm.Poll()
	vm.noteLoading(file)
	if fault, isFault := errors.AsType[*compile.Error](err); isFault {
		vm.ThrowAt(vm.NewError(SyntaxErrorPrototype, fault.Message), SyntaxFault{Place{File: file, Line: fault.Line, Column: fault.Column}, fault.Incomplete})
	}
	if errors.Is(err, compile.ErrScratch) {
		vm.ThrowOutOfMemory()
	} else if err != nil {
		vm.ThrowRangeError("%s: %v", file, err)
	}
	return vm.newClosure(Value(vm.loadCode(f, vm.newScript(file, source, f))), frame)
}

// RawOf returns a NewRaw with the bytes of a text.
func (vm *VM) RawOf(text string) Val {
	raw := vm.NewRaw(int64(len(text)))
	copy(vm.Raw(raw), text)
	return raw
}

func hasNested(f *bytecode.Function) bool {
	for _, c := range f.Constants {
		if c.Kind == bytecode.Nested {
			return true
		}
	}
	return false
}

// loadCode recurses no deeper than the compiler did.
func (vm *VM) loadCode(f *bytecode.Function, script Val) Val {
	encoded := f.Encode(nil)
	i, err := vm.heap.AllocMixed(region.Code, FirstConstant+len(f.Constants), region.Size(len(encoded)))
	vm.check(err)
	// The block is whole before anything else is allocated.
	values, raw := vm.heap.Parts(i)
	values[schema.CodeName], values[schema.CodeArity] = Value(EmptyString), models.Int(f.Length)
	copy(raw, encoded)
	code := vm.ownHead(models.TypeNativeBlock, i, nil)
	vm.heap.SetSlot(i, CodeScript, Value(script))
	mark := vm.Mark()
	vm.heap.SetSlot(i, schema.CodeName, vm.intern(f.Name))
	for n, c := range f.Constants {
		vm.Step(mark)
		var v Value
		switch c.Kind {
		case bytecode.String:
			v = vm.intern(c.Text)
		case bytecode.Number:
			v = vm.box(Number(c.Number))
		case bytecode.BigInt:
			v = Value(vm.NewBigInt(c.BigInt))
		case bytecode.Nested:
			v = Value(vm.loadCode(c.Function, script))
		case bytecode.Bytes:
			v = Value(vm.RawOf(c.Text))
		case bytecode.Site:
			v = Value(vm.NewSymbol(Undefined))
		}
		vm.heap.SetSlot(i, FirstConstant+n, v)
	}
	vm.Release(mark)
	return code
}

// intern returns the atom of a string, which is its key unless it is an array index.
func (vm *VM) intern(text string) Value {
	if key, found := vm.heap.FindTextKey(region.BytesOf(text)); found && !Key(key).IsIndex() {
		return Value(vm.Keep(Val(key)))
	}
	return Value(vm.own(vm.heap.Intern(Value(vm.NewString(region.BytesOf(text))))))
}
