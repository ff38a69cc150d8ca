package regexp

import (
	"encoding/binary"
	"slices"
)

// An emitter turns a tree into code. Each node comes with its follow: what can
// be next in the subject where it ends, if the match is to succeed. That is
// what lets most choices be settled without leaving anything to backtrack to.
type emitter struct {
	assembler
	registers   int
	leadingText *node // the leader of a search byText, if there is one
	leader      int   // its offset in the code
	backward    bool  // inside a lookbehind, where previews say nothing of what is read next
}

func emit(p *parser, root *node, flags Flags) Program {
	e := emitter{assembler: assembler{meter: &p.meter, interned: map[string]int{}}, registers: 2 * int(p.groups)}
	e.extend(&e.data, headerSize)
	text, lead := root.leadingText()
	e.leadingText = text
	e.node(root, anything())
	e.op(opMatch, 0)

	start := e.filter(root.before(anything()))
	strategy, leader := e.strategy(root, p.hasBackrefs)
	e.data[atFlags], e.data[atStrategy] = byte(flags), byte(strategy)
	binary.LittleEndian.PutUint16(e.data[atGroups:], uint16(p.groups))
	e.data.setWord(atRegisters, e.registers)
	e.data.setWord(atFilter, start)
	e.data.setWord(atLeader, (len(e.data)+leader)<<8|lead)
	return e.link(p.names)
}

func (e *emitter) strategy(root *node, hasBackrefs bool) (_ strategy, leader int) {
	if root.anchored() {
		return byAnchor, 0
	}
	if e.leadingText != nil {
		return byText, e.leader
	}
	// If a match fails from the start of a run that a leading x* takes, it fails
	// from inside it, having fewer of the same places to go on from. That needs
	// the rest of the match to be blind to where it started.
	for opcode(e.code[leader]) == opMark {
		leader += wordSize
	}
	op := opcode(e.code[leader])
	if (op == opGreedy || op == opPossessive) && e.code.number(leader+2*wordSize) == unbounded && !hasBackrefs {
		return byRun, leader
	}
	return byFilter, 0
}

func (e *emitter) newRegisters(n int) int {
	e.registers += n
	return e.registers - n
}

func (e *emitter) directed(forward, backward opcode) opcode {
	if e.backward {
		return backward
	}
	return forward
}

func (e *emitter) node(n *node, follow preview) {
	e.tick()
	switch n.kind {
	case textNode:
		if n == e.leadingText {
			e.leader = len(e.code)
		}
		switch {
		case n.folded:
			e.text(e.directed(opFoldedText, opFoldedBefore), n.text)
		case len(n.text) == 1 && !e.backward:
			e.op(opByte, int(n.text[0]))
		default:
			e.text(e.directed(opText, opTextBefore), n.text)
		}
	case setNode:
		e.op(e.directed(opSet, opSetBefore), e.set(n.set))
	case sequenceNode:
		e.sequence(n.children, follow)
	case choiceNode:
		e.choice(n.children, follow)
	case captureNode:
		opening, closing := 2*int(n.group), 2*int(n.group)+1
		if e.backward {
			opening, closing = closing, opening
		}
		e.op(opMark, opening)
		e.node(n.children[0], follow)
		e.op(opMark, closing)
	case repeatNode:
		e.repeat(n, follow)
	case lookNode:
		e.look(n)
	case assertNode:
		e.op(n.op, bit(n.negative, negatedBit)|bit(n.folded, foldedBit))
	case backrefNode:
		e.op(e.directed(opBackref, opBackrefBefore), 2*int(n.group)|bit(n.folded, foldedBit))
	}
}

func bit(set bool, value int) int {
	if set {
		return value
	}
	return 0
}

func (e *emitter) previews(n int) []preview { return reserve(e.meter, []preview(nil), n)[:n] }

func (e *emitter) sequence(terms []*node, follow preview) {
	if e.backward {
		for _, term := range slices.Backward(terms) {
			e.node(term, anything())
		}
		return
	}
	follows := e.previews(len(terms))
	for i, term := range slices.Backward(terms) {
		follows[i], follow = follow, term.before(follow)
	}
	for i, term := range terms {
		e.node(term, follows[i])
	}
}

// fork emits a choice between the code after it, which is preferred, and a
// target for [assembler.land] to fill in.
func (e *emitter) fork(preferred, other preview) int {
	switch {
	case e.backward:
		return e.op(opFork, 0, int(admitAll), int(admitAll))
	case preferred.and(other).empty():
		return e.op(opBranch, 0, e.filter(preferred))
	}
	return e.op(opFork, 0, e.filter(preferred), e.filter(other))
}

func (e *emitter) choice(alternatives []*node, follow preview) {
	last := len(alternatives) - 1
	later := e.previews(last + 1)
	for i := last; i > 0; i-- {
		later[i-1] = later[i].or(alternatives[i].before(follow))
	}
	exits := reserve(e.meter, []int(nil), last)
	for i, alternative := range alternatives[:last] {
		fork := e.fork(alternative.before(follow), later[i])
		e.node(alternative, follow)
		exits = append(exits, e.op(opJump, 0))
		e.land(fork)
	}
	e.node(alternatives[last], follow)
	e.land(exits...)
}

// unsetGroups clears the captures inside n, in a way that backtracking undoes.
func (e *emitter) unsetGroups(n *node) {
	if n.endGroup > n.group {
		e.op(opUnset, 2*int(n.group), 2*int(n.endGroup-n.group))
	}
}

func (e *emitter) look(n *node) {
	// Leaving a lookaround drops its part of the stack, with the records that
	// would undo its captures. Those made here stay.
	e.unsetGroups(n)
	saved, outer := e.newRegisters(2), e.backward
	e.op(opLook, saved)
	e.backward = n.behind
	if body := n.children[0]; n.negative {
		fork := e.fork(body.before(anything()), anything())
		e.node(body, anything())
		e.op(opLookReject, saved)
		e.land(fork)
	} else {
		e.node(body, anything())
		e.op(opLookAccept, saved)
	}
	e.backward = outer
}

func (e *emitter) repeat(n *node, follow preview) {
	body := n.children[0]
	switch set, single := body.singleChar(e.meter); {
	case n.most == 0:
	case n.least == 1 && n.most == 1:
		e.node(body, follow)
	case single && !e.backward:
		e.run(n, e.set(set), follow)
	default:
		e.loop(n, follow)
	}
}

// run emits a repeat of one character, which takes at most one stack entry.
func (e *emitter) run(n *node, set int, follow preview) {
	least, most := int(n.least), int(n.most)
	switch {
	case least == most || n.first.and(follow).empty():
		// Only the longest run can be followed, so lazy and greedy agree.
		e.op(opPossessive, set, least, most)
	case !n.lazy:
		e.op(opGreedy, set, least, most, e.filter(follow))
	default:
		if least > 0 {
			e.op(opPossessive, set, least, least)
		}
		e.op(opLazy, set, most-least, e.filter(follow))
	}
}

// loop emits any repeat, with its body once:
//
//	top:   to body if the count is below least, to exit if it has reached most
//	       fork between body and exit
//	body:  ...
//	       fail if this round was optional and matched nothing
//	       count it, and jump to top
//	exit:
func (e *emitter) loop(n *node, follow preview) {
	body := n.children[0]
	mayBeEmpty, repeats := !body.pass.empty(), n.most > 1
	counted := repeats && (n.most != unbounded || n.least > 1 || n.least == 1 && mayBeEmpty)
	toBody, toExit := make([]int, 0, 2), make([]int, 0, 2)

	var counter, roundStart int
	if counted {
		counter = e.newRegisters(1)
		e.op(opZero, counter)
	} else if n.least == 1 {
		toBody = append(toBody, e.op(opJump, 0))
	}
	top := len(e.code)
	if counted && n.least > 0 && n.least < n.most {
		toBody = append(toBody, e.op(opIfBelow, 0, counter, int(n.least)))
	}
	if counted && (n.most != unbounded || n.least == n.most) {
		toExit = append(toExit, e.op(opUnlessBelow, 0, counter, int(n.most)))
	}
	switch {
	case n.least == n.most:
		mayBeEmpty = false // no round is optional
	case n.lazy:
		toBody = append(toBody, e.fork(follow, body.first))
		toExit = append(toExit, e.op(opJump, 0))
	default:
		toExit = append(toExit, e.fork(body.first, follow))
	}

	e.land(toBody...)
	if mayBeEmpty {
		roundStart = e.newRegisters(1)
		e.op(opMark, roundStart)
	}
	if repeats {
		e.unsetGroups(n)
		follow = follow.or(body.first)
	}
	e.node(body, follow)
	if mayBeEmpty && n.least > 0 {
		required := e.op(opIfBelow, 0, counter, int(n.least))
		e.op(opProgress, roundStart)
		e.land(required)
	} else if mayBeEmpty {
		e.op(opProgress, roundStart)
	}
	if counted {
		e.op(opIncrement, counter)
	}
	if repeats {
		e.jumpBack(top)
	}
	e.land(toExit...)
}
