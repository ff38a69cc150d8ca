package regexp

import (
	"encoding/binary"
	"math"
	"unicode/utf8"
)

// Program is a compiled pattern, a whole number of little-endian 32-bit words:
//
//	| header | sets and bitmaps | code | group names |
//
// A damaged one may make its methods panic or answer wrongly, but they write
// only to the scratch and go on polling.
type Program []byte

// Offsets in the header.
const (
	atFlags     = 0
	atStrategy  = 1
	atGroups    = 2  // 16 bits
	atRegisters = 4  // captures, then the state of loops and lookarounds
	atCode      = 8  // offset of the first instruction
	atFilter    = 12 // what a match can start with
	atLead      = 16 // 8 bits: the most bytes that a match has before its leader
	atLeader    = 16 // upper 24 bits: offset of the instruction that the strategy is about
	atNames     = 20 // 0, or the offset of Groups()+1 offsets that delimit the names
	headerSize  = 24
)

const (
	wordSize  = 4
	maxGroups = math.MaxUint16
	maxLead   = 64            // a longer one would skip too little to pay
	unbounded = math.MaxInt32 // as a repeat count: no subject is longer
)

// A strategy is how a search picks the positions at which to try the code.
type strategy uint8

const (
	byFilter strategy = iota // those that the header's filter admits
	byAnchor                 // only the first
	byText                   // those at or just before an occurrence of the leader, an opText
	byRun                    // as byFilter, but once in each run of the leader, an opGreedy
)

// An instruction is a word holding an opcode under a signed 24-bit argument,
// and then its operands, a word each. A target is relative to its instruction.
type opcode uint8

const (
	opMatch         opcode = iota
	opByte                 // byte
	opText                 // length; the bytes, padded
	opFoldedText           // as opText, in lower case, and ignoring ASCII case
	opTextBefore           // as opText, backwards
	opFoldedBefore         // as opFoldedText, backwards
	opSet                  // set
	opSetBefore            // set
	opGreedy               // set; least; most; filter for what follows
	opPossessive           // set; least; most: never gives a character back
	opLazy                 // set; most; filter for what follows
	opJump                 // target
	opBranch               // target; filter: jumps unless the filter admits
	opFork                 // target; filter; filter for the target: as opBranch, and may retry at the target
	opIfBelow              // target; register; count
	opUnlessBelow          // target; register; count
	opMark                 // register: stores the position
	opZero                 // register
	opIncrement            // register
	opUnset                // register; how many
	opProgress             // register: fails if it holds the position
	opLook                 // register: stores the stack height, and the position in the next one
	opLookAccept           // register: restores both
	opLookReject           // register: restores the stack height and fails
	opStart                //
	opEnd                  //
	opLineStart            //
	opLineEnd              //
	opBoundary             // negatedBit for \B, and foldedBit
	opBackref              // register, and foldedBit
	opBackrefBefore        // register, and foldedBit
)

// Bits of an argument. A modifier can make case matter in only a part of a pattern.
const foldedBit, negatedBit = 1, 2

// Flags returns the flags that the pattern was compiled with.
func (p Program) Flags() Flags { return Flags(p[atFlags]) }

// Groups returns the number of captures, counting the whole match as group 0.
func (p Program) Groups() int { return int(binary.LittleEndian.Uint16(p[atGroups:])) }

// HasNames reports whether any group has a name.
func (p Program) HasNames() bool { return p.word(atNames) != 0 }

// Name returns the name of a group as a part of p, empty if it has none. Several groups may have the same.
func (p Program) Name(group int) []byte {
	if !p.HasNames() {
		return nil
	}
	entry := p.number(atNames) + group*wordSize
	return p[p.word(entry):p.word(entry+wordSize)]
}

// MinScratch returns the number of words that a match needs before it has any
// room to backtrack. It is at least twice Groups.
func (p Program) MinScratch() int { return p.number(atRegisters) }

func (p Program) word(at int) uint32 { return binary.LittleEndian.Uint32(p[at : at+wordSize]) }

func (p Program) number(at int) int { return int(p.word(at)) }

func (p Program) instruction(pc int) (op opcode, arg int) {
	word := p.word(pc)
	return opcode(word), int(int32(word) >> 8)
}

func padded(size int) int { return (size + wordSize - 1) &^ (wordSize - 1) }

// A set starts with a bitmap of ASCII. The rest is the ascending code points at
// which membership flips, starting outside: a 16-bit count of those up to
// U+FFFF and one of those above, then the former in 16 bits and the latter in 32.
type bitmap [bitmapSize]byte

const (
	bitmapSize = utf8.RuneSelf / 8
	setHeader  = bitmapSize + 4
)

// has is false for all bytes that are not ASCII.
func (b *bitmap) has(c byte) bool { return c < utf8.RuneSelf && b[c>>3&15]&(1<<(c&7)) != 0 }

func (p Program) bitmap(at int) *bitmap { return (*bitmap)(p[at : at+bitmapSize]) }

func (p Program) setHas(set int, r rune) bool {
	if r < utf8.RuneSelf {
		return p.bitmap(set).has(byte(r))
	}
	counts := p.word(set + bitmapSize)
	narrow, flips := int(counts&0xFFFF), p[set+setHeader:]
	low, high := 0, narrow
	if r > 0xFFFF {
		low, high = narrow, narrow+int(counts>>16)
	}
	for low < high {
		middle := (low + high) / 2
		var flip rune
		if middle < narrow {
			flip = rune(binary.LittleEndian.Uint16(flips[2*middle:]))
		} else {
			flip = rune(flips.word(4*middle - 2*narrow))
		}
		if flip <= r {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low&1 != 0
}

// A filter is a [preview] in one word. Its low bits give the ASCII that it
// admits: the offset of a bitmap, or a single byte (none, if that is not ASCII).
type filter uint32

const (
	filterWide    filter = 1 << 24
	filterEnd     filter = 1 << 25
	filterByte    filter = 1 << 26
	filterASCII   filter = 1 << 27 // all of it
	filterOperand        = filterWide - 1

	admitAll = filterASCII | filterWide | filterEnd
)

func (f filter) admits(p Program, s []byte, pos int) bool {
	need := filterEnd
	if pos < len(s) {
		need = filterWide
		if c := filter(s[pos]); c < utf8.RuneSelf {
			if f < filterByte {
				return p[f&filterOperand+c>>3]&(1<<(c&7)) != 0
			}
			return f&filterOperand == c || f >= filterASCII
		}
	}
	return f&need != 0
}
