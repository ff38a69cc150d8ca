package bytecode

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var sampleKinds = []ConstantKind{String, Nested, Number}

func sample() *Function {
	return &Function{
		Header: Header{Flags: Constructor, Registers: 6, Params: 1},
		Code: []Instr{
			{Op: GetMethod, A: 3, Sources: Sources{B: 2, C: 0}},
			{Op: LoadConst, A: 5, Sources: Sources{B: 2}},
			{Op: Call, A: 3, Sources: Sources{B: 3, C: 1}},
			{Op: JumpLt, X: 1, A: 2, Sources: Sources{B: 3, C: 0xFFFC}},
			{Op: Runtime, X: uint8(SetProto), A: 3, Sources: Sources{B: 4, C: 2}},
			{Op: Return, A: 3},
		},
		Handlers: []Handler{{Start: 0, End: 3, Target: 5, Register: 3, Live: 3}},
	}
}

func verify(encoded []byte) error {
	return Verify(encoded, len(sampleKinds), func(n int) ConstantKind { return sampleKinds[n] })
}

func TestVerifyRefuses(t *testing.T) {
	if err := verify(sample().Encode(nil)); err != nil {
		t.Fatal(err)
	}
	instr := func(i Instr) func(*Function) { return func(f *Function) { f.Code[1] = i } }
	for name, damage := range map[string]func(*Function){
		"no code":                func(f *Function) { f.Code, f.Handlers = nil, nil },
		"an open end":            func(f *Function) { f.Code[5].Op = Env },
		"too many parameters":    func(f *Function) { f.Params, f.Flags = 4, UsesArguments },
		"an unknown flag":        func(f *Function) { f.Flags |= Async << 1 },
		"contradictory flags":    func(f *Function) { f.Flags |= Generator },
		"async with no Start":    func(f *Function) { f.Flags = Async },
		"backward text":          func(f *Function) { f.Start = 1 },
		"a handler's target":     func(f *Function) { f.Handlers[0].Target = 6 },
		"a handler's range":      func(f *Function) { f.Handlers[0].End = 7 },
		"a handler's register":   func(f *Function) { f.Handlers[0].Register = 6 },
		"a handler's Live":       func(f *Function) { f.Handlers[0].Live = 1 },
		"an unknown op":          instr(Instr{Op: OpCount}),
		"a register":             instr(Instr{Op: Move, A: 2, Sources: Sources{B: 6}}),
		"writing the callee":     instr(Instr{Op: Move, A: RegCallee}),
		"writing this":           instr(Instr{Op: Move, A: RegThis}),
		"half a pair":            instr(Instr{Op: GetMethod, A: 5}),
		"part of an iteration":   instr(Instr{Op: IterClose, A: 4}),
		"a long list":            instr(Instr{Op: NewArray, A: 2, Sources: Sources{B: 0xFFFF, C: 2}}),
		"too many arguments":     instr(Instr{Op: Call, A: 2, Sources: Sources{B: 3, C: 2}}),
		"a missing constant":     instr(Instr{Op: LoadConst, A: 2, Sources: Sources{B: 3}}),
		"a negative constant":    instr(Instr{Op: LoadConst, A: 2, Sources: Sources{C: 0x8000}}),
		"loading code":           instr(Instr{Op: LoadConst, A: 2, Sources: Sources{B: 1}}),
		"a number as a name":     instr(Instr{Op: GetGlobal, A: 2, Sources: Sources{C: 2}}),
		"a string as code":       instr(Instr{Op: Closure, A: 2}),
		"X":                      instr(Instr{Op: LoadSpecial, X: Empty + 1, A: 2}),
		"a routine's arity":      instr(Instr{Op: Runtime, X: uint8(Eval), A: 2, Sources: Sources{C: 4}}),
		"Home with no home":      instr(Instr{Op: Runtime, X: uint8(Home), A: 2}),
		"a far jump":             instr(Instr{Op: Jump, Sources: Sources{B: 4}}),
		"a near jump":            instr(Instr{Op: JumpEq, Sources: Sources{C: 0xFFFD}}),
		"a finally address of 0": instr(Instr{Op: LoadFinally, A: 2}),
		"a far finally address":  instr(Instr{Op: LoadFinally, A: 2, Sources: Sources{B: 6}}),
		"a misplaced EndFinally": instr(Instr{Op: EndFinally, A: 2, Sources: Sources{B: 2}}),
		"setting a parent":       instr(Instr{Op: SetVar, A: 2, Sources: Sources{B: 2}}),
		"Start in a plain call":  instr(Instr{Op: Start, Sources: Sources{C: 2}}),
		"Yield in a plain call":  instr(Instr{Op: Yield, A: 2, Sources: Sources{C: 2}}),
		"Await in a plain call":  instr(Instr{Op: Await, A: 2, Sources: Sources{C: 2}}),
	} {
		f := sample()
		damage(f)
		if err := verify(f.Encode(nil)); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestDamageNeverPanics(t *testing.T) {
	whole := sample().Encode(nil)
	for n := range whole {
		if verify(whole[:n]) == nil {
			t.Errorf("the first %d bytes pass", n)
		}
		for b := range 256 {
			damaged := slices.Clone(whole)
			damaged[n] = byte(b)
			if listed := Disassemble(io.Discard, damaged, strconv.Itoa); verify(damaged) == nil && listed != nil {
				t.Errorf("with byte %d = %d, valid code cannot be listed", n, b)
			}
		}
	}
}

func TestDisassemble(t *testing.T) {
	const want = `registers 6, parameters 1, Constructor
    0  GetMethod r3 r2 K0
    1  LoadConst r5 K2
    2  Call r3 r3 1
    3  JumpLt if r2 r3 @0
    4  Runtime SetProto r3 r4 2
    5  Return r3
catch @0 up to @3 in r3 at @5, keep 3
`
	var got strings.Builder
	err := Disassemble(&got, sample().Encode(nil), func(n int) string { return "K" + strconv.Itoa(n) })
	if err != nil || got.String() != want {
		t.Errorf("got %v and\n%s", err, &got)
	}
}

func TestAllAreNamed(t *testing.T) {
	for op := range OpCount {
		if op.Format().Name == "" {
			t.Errorf("op %d has no format", op)
		}
	}
	if n := slices.Index(routineNames[:], ""); n >= 0 {
		t.Errorf("routine %d has no name", n)
	}
}
