package regexp

import "unicode/utf8"

// A matcher runs a program. Its scratch holds the registers and, above them, a
// stack of the ways to go on after a failure.
type matcher struct {
	program     Program
	subject     []byte
	scratch     []uint32
	interrupted func() bool
	fuel        int // work left before the next poll
	flags       Flags
	stopped     bool // a poll said to stop; fuel stays spent, so every loop ends
}

// The top word of a stack entry is a code offset, with the kind of entry in its
// two clear bits. Under it lie:
const (
	retryFork   = iota // the position
	retryGreedy        // the position; the position at which the run is shortest
	retryLazy          // the position; how many more characters the run may take
	undoWrite          // the old value of the register, which stands in for the offset

	entryKind = wordSize - 1
	maxEntry  = 3
)

// spend accounts for work and reports whether to stop.
func (m *matcher) spend(work int) bool {
	m.fuel -= work
	return m.fuel < 0 && m.poll()
}

//go:noinline
func (m *matcher) poll() bool {
	m.stopped = m.stopped || m.interrupted != nil && m.interrupted()
	if m.fuel = pollInterval; m.stopped {
		m.fuel = -1
	}
	return m.stopped
}

// attempt runs the code once, from position start. A case that succeeds
// continues the loop, and one that fails breaks out of the switch.
func (m *matcher) attempt(start int) Status {
	p, s, scratch := m.program, m.subject, m.scratch
	pc, pos, bottom := p.number(atCode), start, p.MinScratch()
	sp := bottom
	captures := scratch[2 : 2*p.Groups()]
	for i := range captures {
		captures[i] = Unset
	}
	m.fuel -= len(captures)

	for !m.spend(1) {
		switch op, arg := p.instruction(pc); op {
		case opMatch:
			scratch[0], scratch[1] = uint32(start), uint32(pos)
			return Matched

		case opByte:
			if pos < len(s) && s[pos] == byte(arg) {
				pos, pc = pos+1, pc+wordSize
				continue
			}

		case opText, opFoldedText:
			m.fuel -= max(arg, 0)
			if hasText(s[pos:], p[pc+wordSize:][:arg], op == opFoldedText) {
				pos, pc = pos+arg, pc+wordSize+padded(arg)
				continue
			}

		case opTextBefore, opFoldedBefore:
			m.fuel -= max(arg, 0)
			if pos >= arg && hasText(s[pos-arg:], p[pc+wordSize:][:arg], op == opFoldedBefore) {
				pos, pc = pos-arg, pc+wordSize+padded(arg)
				continue
			}

		case opSet:
			if pos >= len(s) {
				break
			}
			if c := s[pos]; c < utf8.RuneSelf {
				if p[arg+int(c>>3)]&(1<<(c&7)) != 0 {
					pos, pc = pos+1, pc+wordSize
					continue
				}
			} else if r, next := charAfter(s, pos, m.flags); p.setHas(arg, r) {
				pos, pc = next, pc+wordSize
				continue
			}

		case opSetBefore:
			if pos == 0 {
				break
			}
			if r, previous := charBefore(s, pos, m.flags); p.setHas(arg, r) {
				pos, pc = previous, pc+wordSize
				continue
			}

		case opGreedy, opPossessive:
			least, most := p.number(pc+wordSize), p.number(pc+2*wordSize)
			limit := pos + min(len(s)-pos, most, pollInterval)
			shortest, end := pos+least, p.bitmap(arg).skip(s[:limit], pos)
			m.fuel -= end - pos
			if end < len(s) && end-pos < most && (end == limit || s[end] >= utf8.RuneSelf) {
				var taken int
				if shortest, taken = m.take(arg, pos, least); taken < least {
					break
				}
				end, _ = m.take(arg, shortest, most-least)
			} else if end-pos < least {
				break
			}
			if pos = end; op == opPossessive {
				pc += 3 * wordSize
				continue
			}
			if end > shortest {
				if sp+maxEntry > len(scratch) {
					return NeedScratch
				}
				scratch[sp], scratch[sp+1], scratch[sp+2] = uint32(shortest), uint32(end), uint32(pc+retryGreedy)
				sp += 3
			}
			pc += 4 * wordSize
			continue

		case opLazy:
			if sp+maxEntry > len(scratch) {
				return NeedScratch
			}
			scratch[sp], scratch[sp+1], scratch[sp+2] = p.word(pc+wordSize), uint32(pos), uint32(pc+retryLazy)
			sp, pc = sp+3, pc+3*wordSize
			continue

		case opJump:
			pc += arg
			continue

		case opBranch:
			if filter(p.word(pc+wordSize)).admits(p, s, pos) {
				arg = 2 * wordSize
			}
			pc += arg
			continue

		case opFork:
			if !filter(p.word(pc+wordSize)).admits(p, s, pos) {
				pc += arg
				continue
			}
			if filter(p.word(pc+2*wordSize)).admits(p, s, pos) {
				if sp+maxEntry > len(scratch) {
					return NeedScratch
				}
				scratch[sp], scratch[sp+1] = uint32(pos), uint32(pc+arg+retryFork)
				sp += 2
			}
			pc += 3 * wordSize
			continue

		case opIfBelow, opUnlessBelow:
			if below := scratch[p.word(pc+wordSize)] < p.word(pc+2*wordSize); below != (op == opIfBelow) {
				arg = 3 * wordSize
			}
			pc += arg
			continue

		case opMark, opZero, opIncrement:
			// With an empty stack a failure is final, and nothing needs undoing.
			if sp > bottom {
				if sp+maxEntry > len(scratch) {
					return NeedScratch
				}
				scratch[sp], scratch[sp+1] = scratch[arg], uint32(arg*wordSize+undoWrite)
				sp += 2
			}
			switch op {
			case opMark:
				scratch[arg] = uint32(pos)
			case opZero:
				scratch[arg] = 0
			default:
				scratch[arg]++
			}
			pc += wordSize
			continue

		case opUnset:
			for i := range scratch[arg:][:p.word(pc+wordSize)] {
				if m.spend(1) {
					return Interrupted
				}
				if sp > bottom {
					if sp+maxEntry > len(scratch) {
						return NeedScratch
					}
					scratch[sp], scratch[sp+1] = scratch[arg+i], uint32((arg+i)*wordSize+undoWrite)
					sp += 2
				}
				scratch[arg+i] = Unset
			}
			pc += 2 * wordSize
			continue

		case opProgress:
			if scratch[arg] != uint32(pos) {
				pc += wordSize
				continue
			}

		case opLook: // nothing backtracks into a lookaround, so this needs no undoing
			scratch[arg], scratch[arg+1] = uint32(sp), uint32(pos)
			pc += wordSize
			continue

		case opLookAccept:
			sp, pos, pc = int(scratch[arg]), int(scratch[arg+1]), pc+wordSize
			continue

		case opLookReject:
			sp = int(scratch[arg])

		case opStart:
			if pos == 0 {
				pc += wordSize
				continue
			}

		case opEnd:
			if pos == len(s) {
				pc += wordSize
				continue
			}

		case opLineStart, opLineEnd, opBoundary:
			if m.holds(op, pos, arg&foldedBit != 0) == (arg&negatedBit == 0) {
				pc += wordSize
				continue
			}

		case opBackref, opBackrefBefore:
			if next, ok := m.backref(scratch[arg&^foldedBit:], pos, op == opBackrefBefore, arg&foldedBit != 0); ok {
				pos, pc = next, pc+wordSize
				continue
			}
		}

		if sp <= bottom {
			return NoMatch
		}
		if pc, pos, sp = m.backtrack(sp, bottom); pc == 0 {
			return NoMatch
		}
	}
	return Interrupted
}

// backtrack unwinds the stack to the latest choice that has another way to go.
// It returns a pc of 0 if there is none.
func (m *matcher) backtrack(sp, bottom int) (pc, pos, newSP int) {
	scratch := m.scratch
	for sp > bottom && !m.spend(1) {
		top := scratch[sp-1]
		pc, pos = int(top&^entryKind), int(scratch[sp-2])
		switch top & entryKind {
		case retryFork:
			return pc, pos, sp - 2
		case undoWrite:
			scratch[top/wordSize] = scratch[sp-2]
			sp -= 2
		case retryGreedy:
			if pos, ok := m.shorten(pc, pos, int(scratch[sp-3])); ok {
				scratch[sp-2] = uint32(pos)
				return pc + 4*wordSize, pos, sp
			}
			sp -= 3
		case retryLazy:
			if pos, left, ok := m.lengthen(pc, pos, scratch[sp-3]); ok {
				scratch[sp-3], scratch[sp-2] = left, uint32(pos)
				return pc + 3*wordSize, pos, sp
			}
			sp -= 3
		}
	}
	return 0, 0, sp
}
