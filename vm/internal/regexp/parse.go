package regexp

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/ucd"
)

// maxText bounds the work of one text instruction, in bytes.
const maxText = 256

type parser struct {
	meter
	pattern    string
	flags      Flags // as modifiers have changed them
	backward   bool  // in a lookbehind
	syntaxOnly bool  // the tree is dropped, so its sets may be wrong
	pos, depth int

	groups      int32 // opened so far, counting group 0
	totalGroups int32
	hasNames    bool
	hasBackrefs bool
	names       map[string][]int32
	open        []openDisjunction // from the outermost
	namedRefs   []namedRef
}

// An openDisjunction has the number of its first group, and of the first in the alternative that is being read.
type openDisjunction struct{ first, current int32 }

// A namedRef is a \k<name>, whose group may come later.
type namedRef struct {
	node *node
	name string
	pos  int
}

func (p *parser) fail(reason string) { panic(bailout{&SyntaxError{p.pos, reason}}) }

func (p *parser) has(flags Flags) bool { return p.flags&flags == flags }

func (p *parser) atEnd() bool { return p.pos >= len(p.pattern) }

// peek returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	if p.atEnd() {
		return 0
	}
	return p.pattern[p.pos]
}

func (p *parser) sees(token string) bool { return strings.HasPrefix(p.pattern[p.pos:], token) }

func (p *parser) eat(token string) bool {
	found := p.sees(token)
	if found {
		p.pos += len(token)
	}
	return found
}

// next takes a code point, or without the u flag a code unit.
func (p *parser) next() (r rune) {
	r, p.pos = charAfter(p.pattern, p.pos, p.flags)
	return r
}

func (p *parser) parse() *node {
	p.countGroups()
	p.groups = 1
	root := p.disjunction()
	if !p.atEnd() {
		p.fail("unmatched ')'")
	}
	for _, ref := range p.namedRefs {
		p.tick()
		groups := p.names[ref.name]
		if groups == nil {
			p.pos = ref.pos
			p.fail("reference to a group name that does not exist")
		}
		// At most one of the groups has matched, and a reference to any other matches the empty string.
		for _, group := range groups {
			p.tick()
			one := node{kind: backrefNode, group: group, folded: ref.node.folded, first: anything(), pass: anything()}
			ref.node.children = push(&p.meter, ref.node.children, place(&p.meter, one))
		}
		ref.node.kind = sequenceNode
	}
	return root
}

// countGroups looks ahead, since the meaning of \2 and of \k depends on groups
// that may come after them.
func (p *parser) countGroups() {
	p.totalGroups = 1
	for inClass := false; !p.atEnd(); {
		p.tick()
		c := p.peek()
		p.pos++
		switch {
		case c == '\\':
			p.pos++
		case c == '[' || c == ']':
			inClass = c == '['
		case c != '(' || inClass || p.eat("?<=") || p.eat("?<!"):
		case p.eat("?<"):
			p.hasNames = true
			p.totalGroups++
		case p.peek() != '?':
			p.totalGroups++
		}
		if p.totalGroups > maxGroups {
			panic(bailout{ErrTooLarge})
		}
	}
	p.pos = 0
}

func (p *parser) disjunction() *node {
	var alternatives []*node
	p.open = push(&p.meter, p.open, openDisjunction{first: p.groups})
	for {
		p.open[len(p.open)-1].current = p.groups
		alternatives = push(&p.meter, alternatives, p.alternative())
		if !p.eat("|") {
			p.open = p.open[:len(p.open)-1]
			return p.newChoice(alternatives)
		}
		p.tick()
	}
}

func (p *parser) alternative() *node {
	var terms []*node
	for !p.atEnd() && p.peek() != '|' && p.peek() != ')' {
		p.tick()
		if assertion := p.assertion(); assertion != nil {
			terms = push(&p.meter, terms, assertion)
			continue
		}
		firstGroup := p.groups
		term, literal := p.atom()
		repeat, repeated := p.quantifier()
		if term == nil {
			if n := len(terms); n > 0 && !repeated && p.extendText(terms[n-1], literal) {
				continue
			}
			term = p.literal(literal)
		}
		if repeated {
			repeat.group, repeat.endGroup = firstGroup, p.groups
			term = p.wrap(repeat, term)
		}
		terms = push(&p.meter, terms, term)
	}
	return p.newSequence(terms)
}

// assertion takes a term that no quantifier may follow, if there is one.
func (p *parser) assertion() *node {
	start, end := opStart, opEnd
	if p.has(Multiline) {
		start, end = opLineStart, opLineEnd
	}
	switch {
	case p.eat("^"):
		return p.newAssertion(start, false)
	case p.eat("$"):
		return p.newAssertion(end, false)
	case p.eat(`\b`) || p.eat(`\B`):
		boundary := p.newAssertion(opBoundary, p.pattern[p.pos-1] == 'B')
		boundary.folded = p.has(IgnoreCase)
		return boundary
	case p.eat("(?<=") || p.eat("(?<!"):
		return p.look(true)
	case p.has(Unicode) && (p.eat("(?=") || p.eat("(?!")):
		return p.look(false)
	}
	return nil
}

// atom returns a node, or nil and a literal character.
func (p *parser) atom() (*node, rune) {
	if _, repeated := p.quantifier(); repeated {
		p.fail("nothing to repeat")
	}
	r := p.next()
	switch r {
	case '(':
		return p.group(), 0
	case '[':
		if p.has(UnicodeSets) {
			return p.classNode(p.classSet()), 0
		}
		return p.newSet(p.class()), 0
	case '\\':
		return p.atomEscape()
	case '.':
		if p.has(DotAll) {
			return p.newSet(allChars), 0
		}
		return p.newSet(dotChars), 0
	case '{', '}', ']':
		if p.has(Unicode) {
			p.fail("unescaped '" + string(r) + "'")
		}
	}
	return nil, r
}

func (p *parser) literal(r rune) *node {
	if !p.fitsText(r) {
		return p.newSet(p.matching(push(&p.meter, charSet{}, charRange{r, r})))
	}
	n := place(&p.meter, node{kind: textNode, first: previewOf(charRange{r, r})})
	if p.extendText(n, r); n.folded {
		n.first = n.first.or(previewOf(charRange{r ^ asciiCaseBit, r ^ asciiCaseBit}))
	}
	return n
}

// fitsText reports whether r can be matched by comparing bytes, ASCII case aside.
func (p *parser) fitsText(r rune) bool {
	switch {
	case !utf8.ValidRune(r):
		return false
	case !p.has(IgnoreCase):
		return true
	case r < utf8.RuneSelf:
		return !p.has(Unicode) || r|asciiCaseBit != 'k' && r|asciiCaseBit != 's'
	}
	return ucd.NextCase(r) == r
}

func (p *parser) extendText(n *node, r rune) bool {
	if n.kind != textNode || len(n.text) >= maxText || !p.fitsText(r) {
		return false
	}
	if p.has(IgnoreCase) && isLetter(r) {
		n.folded = true
		r |= asciiCaseBit
	}
	n.text = utf8.AppendRune(reserve(&p.meter, n.text, 2*utf8.UTFMax), r)
	return true
}

// quantifier takes one if it is next, and returns it as a repeat with no child.
func (p *parser) quantifier() (repeat node, ok bool) {
	repeat = node{kind: repeatNode, most: unbounded}
	switch start := p.pos; {
	case p.eat("*"):
	case p.eat("+"):
		repeat.least = 1
	case p.eat("?"):
		repeat.most = 1
	case p.eat("{"):
		least := p.digits()
		most := least
		if p.eat(",") {
			most = p.digits()
		}
		if least == "" || !p.eat("}") {
			p.pos = start
			return repeat, false
		}
		repeat.least = count(least)
		if most != "" {
			if cmp.Or(cmp.Compare(len(least), len(most)), cmp.Compare(least, most)) > 0 {
				p.fail("numbers out of order in a quantifier")
			}
			repeat.most = count(most)
		}
	default:
		return repeat, false
	}
	repeat.lazy = p.eat("?")
	return repeat, true
}

// digits takes a decimal number and returns it without leading zeros.
func (p *parser) digits() string {
	start := p.pos
	for ; isDigit(rune(p.peek())); p.pos++ {
		p.tick()
		if p.pattern[start] == '0' {
			start = p.pos
		}
	}
	return p.pattern[start:p.pos]
}

// count returns the value of digits, or unbounded if that is less.
func count(digits string) int32 {
	if len(digits) > len("2147483647") {
		return unbounded
	}
	n, _ := strconv.ParseInt(digits, 10, 64) // ten digits always fit
	return int32(min(n, unbounded))
}

// group takes what follows a '('.
func (p *parser) group() *node {
	switch {
	case p.eat("?:"):
		return p.groupBody()
	case p.eat("?=") || p.eat("?!"):
		return p.look(false)
	case p.eat("?<"):
		p.define(p.groupName())
	case p.eat("?"):
		return p.modifiedGroup()
	}
	capture := node{kind: captureNode, group: p.groups}
	p.groups++
	return p.wrap(capture, p.groupBody())
}

// modifiedGroup takes what follows the '?' of (?ims-ims:...).
func (p *parser) modifiedGroup() *node {
	var named Flags
	modifiers := func() (flags Flags) {
		for ; strings.IndexByte("ims", p.peek()) >= 0; p.pos++ {
			flag := Flags(1) << strings.IndexByte(flagLetters, p.peek())
			if named&flag != 0 {
				p.fail("repeated modifier")
			}
			named, flags = named|flag, flags|flag
		}
		return flags
	}
	outer := p.flags
	if p.flags |= modifiers(); p.eat("-") {
		p.flags &^= modifiers()
	}
	if named == 0 || !p.eat(":") {
		p.fail("invalid group")
	}
	body := p.groupBody()
	p.flags = outer
	// In a sequence, a text is not extended by what follows under other flags.
	return p.wrap(node{kind: sequenceNode}, body)
}

// look takes what follows the '=' or '!' of a lookaround.
func (p *parser) look(behind bool) *node {
	look := node{kind: lookNode, behind: behind, negative: p.pattern[p.pos-1] == '!', group: p.groups}
	outer := p.backward
	p.backward = behind
	body := p.groupBody()
	look.endGroup, p.backward = p.groups, outer
	return p.wrap(look, body)
}

// enter counts a level of recursion, which the caller takes back.
func (p *parser) enter() {
	if p.depth++; p.depth > p.MaxDepth {
		panic(bailout{ErrTooDeep})
	}
}

func (p *parser) groupBody() *node {
	p.enter()
	body := p.disjunction()
	if !p.eat(")") {
		p.fail("unterminated group")
	}
	p.depth--
	return body
}

// define names the group that is about to open.
func (p *parser) define(name string) {
	// The earlier groups of the name exclude one another, so it is enough to exclude the last.
	earlier := p.names[name]
	if earlier != nil && !slices.ContainsFunc(p.open, func(d openDisjunction) bool {
		p.tick()
		return d.first <= earlier[len(earlier)-1] && earlier[len(earlier)-1] < d.current
	}) {
		p.fail("two groups of the same name might both match")
	}
	p.charge(2 * mapEntryCost)
	if p.names == nil {
		p.names = map[string][]int32{}
	}
	p.names[name] = push(&p.meter, earlier, p.groups)
}

// groupName takes a name and its '>'.
func (p *parser) groupName() string {
	var name []byte
	for len(name) == 0 || !p.eat(">") {
		p.tick()
		r, size := chars.Decode(p.pattern[p.pos:])
		p.pos += size
		if r == '\\' && p.eat("u") {
			r, _ = p.unicodeEscape(true)
		}
		if !chars.IsNameStart(r) && (len(name) == 0 || !chars.IsNamePart(r)) {
			p.fail("invalid group name")
		}
		name = utf8.AppendRune(reserve(&p.meter, name, utf8.UTFMax), r)
	}
	p.charge(len(name))
	return string(name)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isLetter(r rune) bool { return 'a' <= r|asciiCaseBit && r|asciiCaseBit <= 'z' }
