package bytecode

import (
	"encoding/binary"
	"math/big"
)

// Function is compiled code on the Go heap, on its way into a memory.
type Function struct {
	Header    // Encode fills in the counts
	Name      string
	Length    int
	Code      []Instr
	Constants []Constant
	Handlers  []Handler  // the innermost first
	Positions []Position // by ascending PC
	Linkage   *Linkage   // of the top level of a source, or nil
}

// Header begins the encoded form of a Function. The instructions follow, then
// the handlers, then the positions, all little-endian.
type Header struct {
	Flags     Flags
	Registers uint16
	Params    uint16
	// Fields is how many properties a constructor is likely to give this.
	Fields       uint16
	Instructions uint32
	HandlerCount uint32
	// The function's text is Source[Start:End].
	Start, End uint32
}

// The encoded sizes.
const (
	HeaderSize  = 24
	InstrSize   = 8
	HandlerSize = 16
)

// Flags describe a function.
type Flags uint16

// The flags.
const (
	UsesNewTarget Flags = 1 << iota
	UsesArguments
	UsesHome
	Strict
	Constructor      // new is allowed; without ClassConstructor, a closure has a prototype property
	ClassConstructor // only new is allowed
	Derived          // this starts Empty, and code returns only what DerivedResult gives
	Module           // the top level of a module, which is a Generator whose Start returns the function state itself
	Generator
	Async
)

// A Handler catches what the instructions from Start up to End throw. The
// registers from Live on become undefined, the exception goes to Register, and
// the code goes on at Target.
type Handler struct {
	Start, End, Target uint32
	Register, Live     Reg
}

// A Position is where the instructions from PC on come from, both from 1.
type Position struct {
	PC, Line, Column uint32
	// Subject, if not 0, is one more than the index of a String constant that
	// spells what is called or iterated at exactly this PC, for error messages.
	Subject uint32
}

// ConstantKind says what a Constant is.
type ConstantKind uint8

// The kinds of constant.
const (
	String ConstantKind = iota
	Number
	BigInt
	Nested // a Function
	Bytes
	Site // a value that is equal to no other, to key a cache by
)

// A Constant uses the one field that suits its kind.
type Constant struct {
	Kind     ConstantKind
	Text     string // of String, in canonical WTF-8, and of Bytes
	Number   float64
	BigInt   *big.Int
	Function *Function
}

// Encode appends all of f but its name, length and constants to dst.
func (f *Function) Encode(dst []byte) []byte {
	le := binary.LittleEndian
	for _, half := range [...]uint16{uint16(f.Flags), f.Registers, f.Params, f.Fields} {
		dst = le.AppendUint16(dst, half)
	}
	for _, word := range [...]uint32{uint32(len(f.Code)), uint32(len(f.Handlers)), f.Start, f.End} {
		dst = le.AppendUint32(dst, word)
	}
	for _, i := range f.Code {
		dst = le.AppendUint64(dst, uint64(i.Op)|uint64(i.X)<<8|uint64(i.A)<<16|uint64(i.B)<<32|uint64(i.C)<<48)
	}
	for _, h := range f.Handlers {
		for _, word := range [...]uint32{h.Start, h.End, h.Target, uint32(h.Register) | uint32(h.Live)<<16} {
			dst = le.AppendUint32(dst, word)
		}
	}
	var last Position
	for _, p := range f.Positions {
		dst = binary.AppendUvarint(dst, uint64(p.PC-last.PC))
		dst = binary.AppendVarint(dst, int64(p.Line)-int64(last.Line))
		dst = binary.AppendUvarint(binary.AppendUvarint(dst, uint64(p.Column)), uint64(p.Subject))
		last = p
	}
	return dst
}

// EachPosition visits the positions of f, of its Linkage and of the functions within it.
func (f *Function) EachPosition(visit func(*Position)) {
	for n := range f.Positions {
		visit(&f.Positions[n])
	}
	for _, c := range f.Constants {
		if c.Kind == Nested {
			c.Function.EachPosition(visit)
		}
	}
	if l := f.Linkage; l != nil {
		for n := range l.Requests {
			visit(&l.Requests[n].At)
		}
		for n := range l.Imports {
			visit(&l.Imports[n].At)
		}
		for n := range l.Exports {
			visit(&l.Exports[n].From.At)
		}
	}
}

// PositionAt returns the position of an instruction, from encoded positions.
// If they are damaged it is wrong, and no worse.
func PositionAt(positions []byte, pc uint32) (at Position) {
	for len(positions) > 0 {
		var fields [4]uint64
		for n := range fields {
			field, size := binary.Uvarint(positions)
			if size <= 0 {
				return at
			}
			fields[n], positions = field, positions[size:]
		}
		lines := uint32(fields[1]>>1) ^ -uint32(fields[1]&1)
		next := Position{at.PC + uint32(fields[0]), at.Line + lines, uint32(fields[2]), uint32(fields[3])}
		if next.PC > pc {
			break
		}
		at = next
	}
	if at.PC != pc {
		at.Subject = 0
	}
	return at
}
