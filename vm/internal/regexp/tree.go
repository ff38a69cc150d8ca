package regexp

import "unicode/utf8"

// A preview is a set of the things that can come next in the subject, in which
// all the characters beyond ASCII count as one. It may hold too much, never too
// little.
type preview struct {
	low, high uint64 // a bit for each ASCII character
	rest      filter // filterWide and filterEnd
}

func anything() preview { return preview{^uint64(0), ^uint64(0), filterWide | filterEnd} }

func (a preview) or(b preview) preview {
	return preview{a.low | b.low, a.high | b.high, a.rest | b.rest}
}

func (a preview) and(b preview) preview {
	return preview{a.low & b.low, a.high & b.high, a.rest & b.rest}
}

func (a preview) empty() bool { return a == preview{} }

func previewOf(set ...charRange) (p preview) {
	for _, r := range set {
		if r.last >= utf8.RuneSelf {
			p.rest = filterWide
		}
		p.low |= bitsBelow(r.last+1) &^ bitsBelow(r.first)
		p.high |= bitsBelow(r.last+1-64) &^ bitsBelow(r.first-64)
	}
	return p
}

func bitsBelow(n rune) uint64 { return 1<<max(n, 0) - 1 }

type nodeKind uint8

const (
	textNode nodeKind = iota
	setNode
	sequenceNode
	choiceNode
	captureNode
	repeatNode
	lookNode
	assertNode
	backrefNode
)

// A node is a part of a parsed pattern. Captures, repeats and lookarounds have
// one child.
type node struct {
	kind     nodeKind
	op       opcode // assert
	folded   bool   // text: has ASCII letters, in lower case, that match in either; assert, backref: case is ignored
	lazy     bool   // repeat
	negative bool   // look, assert
	behind   bool   // look

	least, most     int32 // repeat
	group, endGroup int32 // capture and backref: the group; repeat and look: those inside

	text     []byte // text: WTF-8 without surrogates
	set      charSet
	children []*node

	// What is next in the subject at the start of a match that is not empty, and
	// at one that is.
	first, pass preview
}

// before returns what can be next where n starts, if follow is where it ends.
func (n *node) before(follow preview) preview { return n.first.or(n.pass.and(follow)) }

// singleChar returns the characters that n matches, if it always matches one.
func (n *node) singleChar(m *meter) (charSet, bool) {
	if n.kind != textNode {
		return n.set, n.kind == setNode
	}
	r, size := utf8.DecodeRune(n.text)
	if size != len(n.text) {
		return nil, false
	}
	if n.folded {
		upper := r &^ asciiCaseBit
		return push(m, charSet{}, charRange{upper, upper}, charRange{r, r}), true
	}
	return push(m, charSet{}, charRange{r, r}), true
}

// anchored reports whether n can match only at the start of the subject.
func (n *node) anchored() bool {
	switch n.kind {
	case assertNode:
		return n.op == opStart
	case sequenceNode, captureNode:
		return len(n.children) > 0 && n.children[0].anchored()
	case choiceNode:
		for _, child := range n.children {
			if !child.anchored() {
				return false
			}
		}
		return true
	}
	return false
}

// leadingText returns a text that every match of n has near its start, and the
// most bytes that can come before it. If there is none, the count is the most
// that n can match. Counts stop at one over maxLead.
func (n *node) leadingText() (text *node, lead int) {
	switch n.kind {
	case textNode:
		if len(n.text) > 1 && !n.folded {
			return n, 0
		}
	case sequenceNode, captureNode:
		for _, child := range n.children {
			text, size := child.leadingText()
			if lead += size; lead > maxLead {
				return nil, maxLead + 1
			}
			if text != nil {
				return text, lead
			}
		}
		return nil, lead
	}
	return nil, n.longest()
}

// longest returns the most bytes that n can match, or one over maxLead.
func (n *node) longest() (size int) {
	switch n.kind {
	case textNode:
		size = len(n.text)
	case setNode:
		if size = 1; n.first.rest != 0 {
			size = utf8.UTFMax
		}
	case sequenceNode, captureNode:
		for _, child := range n.children {
			size += child.longest()
		}
	case choiceNode:
		for _, child := range n.children {
			size = max(size, child.longest())
		}
	case repeatNode:
		size = n.children[0].longest() * int(min(n.most, maxLead+1))
	case backrefNode:
		size = maxLead + 1
	}
	return min(size, maxLead+1)
}

func (m *meter) newSet(set charSet) *node {
	return place(m, node{kind: setNode, set: set, first: previewOf(set...)})
}

func (m *meter) newSequence(terms []*node) *node {
	if len(terms) == 1 {
		return terms[0]
	}
	n := place(m, node{kind: sequenceNode, children: terms, pass: anything()})
	for _, term := range terms {
		n.first, n.pass = n.before(term.first), n.pass.and(term.pass)
	}
	return n
}

// newChoice turns neighbouring alternatives of one character into a set, as all
// of them that match lead to the same state.
func (m *meter) newChoice(alternatives []*node) *node {
	if len(alternatives) == 1 {
		return alternatives[0]
	}
	merged := alternatives[:0]
	for i := 0; i < len(alternatives); {
		var union charSet
		start := i
		for ; i < len(alternatives); i++ {
			set, ok := alternatives[i].singleChar(m)
			if !ok {
				break
			}
			m.tick()
			union = push(m, union, set...)
		}
		if i-start > 1 {
			merged = append(merged, m.newSet(union.normalize(m)))
		} else {
			merged, i = append(merged, alternatives[start]), start+1
		}
	}
	if len(merged) == 1 {
		return merged[0]
	}
	n := place(m, node{kind: choiceNode, children: merged})
	for _, child := range merged {
		n.first, n.pass = n.first.or(child.first), n.pass.or(child.pass)
	}
	return n
}

// wrap gives n its only child, and works out its previews.
func (m *meter) wrap(n node, body *node) *node {
	n.children = push(m, n.children, body)
	n.first, n.pass = body.first, body.pass
	switch {
	case n.kind == lookNode && (n.negative || n.behind):
		n.first, n.pass = preview{}, anything()
	case n.kind == lookNode:
		n.first, n.pass = preview{}, body.before(anything())
	case n.kind == repeatNode:
		if body.first.empty() { // it never moves, so a second round adds nothing
			n.least = min(n.least, 1)
			n.most = n.least
		}
		if n.least == 0 {
			n.pass = anything()
		}
	}
	return place(m, n)
}

func (m *meter) newAssertion(op opcode, negative bool) *node {
	n := place(m, node{kind: assertNode, op: op, negative: negative, pass: anything()})
	switch op {
	case opEnd:
		n.pass = preview{rest: filterEnd}
	case opLineEnd:
		n.pass = preview{low: 1<<'\n' | 1<<'\r', rest: filterWide | filterEnd}
	}
	return n
}
