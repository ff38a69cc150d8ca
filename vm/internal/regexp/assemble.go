package regexp

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unicode"
	"unicode/utf8"
)

// An assembler lays out the bytes of a program. Data and code grow apart and
// are joined at the end, which moves no data and changes no relative jump.
type assembler struct {
	*meter
	data, code Program // data starts with the header
	interned   map[string]int
	encoded    []byte // the set or bitmap being built
}

// extend appends zeros to a section, padding it to a whole word.
func (a *assembler) extend(section *Program, size int) (offset int) {
	a.tick()
	offset, size = len(*section), padded(size)
	if len(a.data)+len(a.code)+size > a.MaxProgram {
		panic(bailout{ErrTooLarge})
	}
	*section = reserve(a.meter, *section, size)[:offset+size]
	return offset
}

func (p Program) setWord(at, value int) { binary.LittleEndian.PutUint32(p[at:], uint32(value)) }

// op appends an instruction and returns its offset in the code.
func (a *assembler) op(op opcode, arg int, operands ...int) int {
	pc := a.extend(&a.code, (1+len(operands))*wordSize)
	a.code.setWord(pc, arg<<8|int(op))
	for i, operand := range operands {
		a.code.setWord(pc+(1+i)*wordSize, operand)
	}
	return pc
}

func (a *assembler) text(op opcode, text []byte) {
	a.op(op, len(text))
	at := a.extend(&a.code, len(text))
	copy(a.code[at:], text)
}

// land points the jumps at the given offsets to the next instruction.
func (a *assembler) land(jumps ...int) {
	for _, pc := range jumps {
		a.code.setWord(pc, (len(a.code)-pc)<<8|int(a.code[pc]))
	}
}

func (a *assembler) jumpBack(target int) { a.op(opJump, target-len(a.code)) }

// intern returns the offset of a.encoded in the data, adding it if it is new.
func (a *assembler) intern() int {
	at, ok := a.interned[string(a.encoded)]
	if !ok {
		at = a.extend(&a.data, len(a.encoded))
		copy(a.data[at:], a.encoded)
		a.charge(2*mapEntryCost + len(a.encoded) + bitmapSize)
		a.interned[string(a.encoded)] = at
		a.interned[string(a.encoded[:bitmapSize])] = at // a filter can share a set's bitmap
	}
	return at
}

func (a *assembler) encodeBitmap(p preview, room int) {
	a.encoded = reserve(a.meter, a.encoded[:0], bitmapSize+room)
	a.encoded = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(a.encoded, p.low), p.high)
}

func (a *assembler) set(set charSet) int {
	a.encodeBitmap(previewOf(set...), wordSize+2*wordSize*len(set))
	a.encoded = a.encoded[:setHeader]
	var narrow, astral int
	for _, r := range set {
		a.tick()
		if r.last < utf8.RuneSelf {
			continue
		}
		for _, flip := range [...]rune{max(r.first, utf8.RuneSelf), r.last + 1} {
			if flip <= math.MaxUint16 {
				a.encoded = binary.LittleEndian.AppendUint16(a.encoded, uint16(flip))
				narrow++
			} else if flip <= unicode.MaxRune {
				a.encoded = binary.LittleEndian.AppendUint32(a.encoded, uint32(flip))
				astral++
			}
		}
	}
	if astral > math.MaxUint16 {
		panic(bailout{ErrTooLarge})
	}
	Program(a.encoded).setWord(bitmapSize, astral<<16|narrow)
	return a.intern()
}

func (a *assembler) filter(p preview) int {
	switch bits.OnesCount64(p.low) + bits.OnesCount64(p.high) {
	case 0, 1:
		only := bits.TrailingZeros64(p.low)
		if p.low == 0 {
			only += bits.TrailingZeros64(p.high)
		}
		return int(p.rest|filterByte) | only
	case utf8.RuneSelf:
		return int(p.rest | filterASCII)
	}
	a.encodeBitmap(p, 0)
	return int(p.rest) | a.intern()
}

// link returns the data, the code and the table of names as one program.
func (a *assembler) link(names map[string][]int32) Program {
	if len(names) > 0 {
		groups := a.data.Groups()
		byGroup, size := reserve(a.meter, []string(nil), groups)[:groups], 0
		for name, named := range names {
			for _, group := range named {
				byGroup[group] = name
				size += len(name)
			}
		}
		table := a.extend(&a.code, (groups+1)*wordSize)
		at := a.extend(&a.code, size)
		a.data.setWord(atNames, len(a.data)+table)
		for group, name := range byGroup {
			a.code.setWord(table+group*wordSize, len(a.data)+at)
			at += copy(a.code[at:], name)
		}
		a.code.setWord(table+groups*wordSize, len(a.data)+at)
	}
	a.data.setWord(atCode, len(a.data))
	program := reserve(a.meter, Program(nil), len(a.data)+len(a.code))
	return append(append(program, a.data...), a.code...)
}
