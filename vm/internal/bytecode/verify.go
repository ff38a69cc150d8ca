package bytecode

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// ErrInvalid is what the errors of Verify wrap.
var ErrInvalid = errors.New("invalid bytecode")

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInvalid, fmt.Sprintf(format, args...))
}

// A view reads an encoded function whose sizes have been checked.
type view struct {
	Header
	code, handlers, positions []byte
}

func newView(encoded []byte) (view, error) {
	if len(encoded) < HeaderSize {
		return view{}, invalid("the header is cut short")
	}
	le := binary.LittleEndian
	h := Header{
		Flags: Flags(le.Uint16(encoded)), Registers: le.Uint16(encoded[2:]),
		Params: le.Uint16(encoded[4:]), Fields: le.Uint16(encoded[6:]),
		Instructions: le.Uint32(encoded[8:]), HandlerCount: le.Uint32(encoded[12:]),
		Start: le.Uint32(encoded[16:]), End: le.Uint32(encoded[20:]),
	}
	handlers := HeaderSize + uint64(h.Instructions)*InstrSize
	positions := handlers + uint64(h.HandlerCount)*HandlerSize
	if positions > uint64(len(encoded)) {
		return view{}, invalid("the code is cut short")
	}
	return view{h, encoded[HeaderSize:handlers], encoded[handlers:positions], encoded[positions:]}, nil
}

func (v *view) instr(pc uint32) Instr {
	w := binary.LittleEndian.Uint64(v.code[int(pc)*InstrSize:])
	return Instr{Op(w), uint8(w >> 8), uint16(w >> 16), Sources{uint16(w >> 32), uint16(w >> 48)}}
}

func (v *view) handler(n uint32) Handler {
	le, b := binary.LittleEndian, v.handlers[int(n)*HandlerSize:]
	return Handler{le.Uint32(b), le.Uint32(b[4:]), le.Uint32(b[8:]), le.Uint16(b[12:]), le.Uint16(b[14:])}
}

// A field is an operand with its value. That of a jump is the PC that it goes to.
type field struct {
	Operand
	value int64
}

func (i Instr) fields(pc uint32) [3]field {
	format := i.Op.Format()
	fields := [...]field{{format.A, int64(i.A)}, {format.B, int64(i.B)}, {format.C, int64(i.C)}}
	for n := range fields {
		f := &fields[n]
		if f.Operand == Signed || f.Operand == Near {
			f.value = int64(int16(f.value))
		} else if f.Operand >= Far {
			f.value = int64(i.BC())
		}
		if f.Operand == Near || f.Operand == Far {
			f.value += int64(pc) + 1
		}
	}
	return fields
}

type verifier struct {
	view
	constants int
	kindOf    func(n int) ConstantKind
	writable  int64 // the first register that code may write
}

// Verify checks that an encoded function, which has the given number of constants, keeps within
// its registers, constants and instructions. What a register holds when it is used is not checked,
// nor are the slots of frames, the positions, or Start and End against the source.
func Verify(encoded []byte, constants int, kindOf func(n int) ConstantKind) error {
	view, err := newView(encoded)
	if err != nil {
		return err
	}
	v := verifier{view, constants, kindOf, int64(RegThis)}
	if v.Flags&(Constructor|Derived) == Constructor {
		v.writable = int64(RegParams)
	}
	if fault := v.headerFault(); fault != "" {
		return invalid("%s", fault)
	}
	if err := v.instructions(); err != nil {
		return err
	}
	for n := range v.HandlerCount {
		h := v.handler(n)
		inCode := h.Start <= h.End && h.End <= v.Instructions && h.Target < v.Instructions
		if !inCode || !v.canWrite(int64(h.Register), 1) || !v.canKeep(int64(h.Live)) {
			return invalid("handler %d is out of range", n)
		}
	}
	return nil
}

// EntryRegisters returns how many registers a call fills in.
func (h *Header) EntryRegisters() int {
	n := int(RegParams) + int(h.Params)
	for _, flag := range [...]Flags{UsesNewTarget, UsesArguments} {
		if h.Flags&flag != 0 {
			n++
		}
	}
	return n
}

func (v *verifier) suspends() bool { return v.Flags&(Generator|Async) != 0 }

func (v *verifier) headerFault() string {
	constructs := v.Flags&Constructor != 0
	switch {
	case v.Flags >= Async<<1:
		return "a flag is unknown"
	case constructs && v.suspends(), !constructs && v.Flags&(ClassConstructor|Derived) != 0:
		return "the flags contradict each other"
	case v.EntryRegisters() > int(v.Registers):
		return "the parameters do not fit in the registers"
	case v.Start > v.End:
		return "the text ends before it starts"
	case v.Instructions == 0 || !v.instr(v.Instructions-1).Op.Ends():
		return "the code runs past its end"
	case v.Flags&(Generator|Async) == Async && v.instr(0).Op != Start:
		return "an async function does not begin with Start"
	}
	return ""
}

func (v *verifier) instructions() error {
	started := false
	for pc := range v.Instructions {
		i := v.instr(pc)
		if i.Op >= OpCount {
			return invalid("instruction %d is unknown", pc)
		}
		format := i.Op.Format()
		ok := i.X <= format.MaxX && v.allows(i, started)
		for _, f := range i.fields(pc) {
			ok = ok && v.inRange(f, int64(i.C), pc)
		}
		if !ok {
			return invalid("instruction %d (%s) is out of range or out of place", pc, format.Name)
		}
		started = started || i.Op == Start
	}
	return nil
}

func (v *verifier) allows(i Instr, started bool) bool {
	switch i.Op {
	case Start:
		return v.suspends() && !started
	case Yield:
		return started && v.Flags&Generator != 0 && (i.X == 0 || v.Flags&Async == 0)
	case Await:
		return started && v.Flags&Async != 0
	case SetVar:
		return i.C != 0
	case Runtime:
		return int(i.C) >= Routine(i.X).Arity() && (Routine(i.X) != Home || v.Flags&UsesHome != 0)
	}
	return true
}

func (v *verifier) canWrite(first, count int64) bool {
	return first >= v.writable && first+count <= int64(v.Registers)
}

func (v *verifier) canKeep(count int64) bool {
	return int64(RegParams) <= count && count <= int64(v.Registers)
}

func (v *verifier) inRange(f field, count int64, pc uint32) bool {
	switch n := f.value; f.Operand {
	case In1:
		return n < int64(v.Registers)
	case Out1, Out2, Out3:
		return v.canWrite(n, int64(f.Operand-Out1)+1)
	case List:
		return n+count <= int64(v.Registers)
	case CallBase:
		return v.canKeep(n) && v.canWrite(n, count+2)
	case Kept:
		return v.canKeep(n)
	case Near, Far:
		return 0 <= n && n < int64(v.Instructions)
	case Address:
		return 0 < n && n < int64(v.Instructions) && n <= MaxAddress
	case Here:
		return n == int64(pc)
	case NameConst, CodeConst, AnyConst:
		if n < 0 || n >= int64(v.constants) {
			return false
		}
		kind := v.kindOf(int(n))
		return (kind == Nested) == (f.Operand == CodeConst) && (kind == String || f.Operand != NameConst)
	}
	return true
}
