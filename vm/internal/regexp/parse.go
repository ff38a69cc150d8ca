package regexp

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
)

// maxText bounds the work of one text instruction, in bytes.
const maxText = 256

type parser struct {
	meter
	pattern    string
	flags      Flags
	syntaxOnly bool // the tree is dropped, so its sets may be wrong
	pos, depth int

	groups      int32 // opened so far, counting group 0
	totalGroups int32
	hasNames    bool
	hasBackrefs bool
	names       map[string]int32
	namedRefs   []namedRef
}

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

func (p *parser) eat(token string) bool {
	found := strings.HasPrefix(p.pattern[p.pos:], token)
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
		if ref.node.group = p.names[ref.name]; ref.node.group == 0 {
			p.pos = ref.pos
			p.fail("reference to a group name that does not exist")
		}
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
	for {
		alternatives = push(&p.meter, alternatives, p.alternative())
		if !p.eat("|") {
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
	case p.eat(`\b`):
		return p.newAssertion(opBoundary, false)
	case p.eat(`\B`):
		return p.newAssertion(opBoundary, true)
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
	return unicode.SimpleFold(r) == r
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
		if strings.IndexByte("ims-", p.peek()) >= 0 {
			p.fail("modifiers in a group are not supported")
		}
		p.fail("invalid group")
	}
	capture := node{kind: captureNode, group: p.groups}
	p.groups++
	return p.wrap(capture, p.groupBody())
}

// look takes what follows the '=' or '!' of a lookaround.
func (p *parser) look(behind bool) *node {
	look := node{kind: lookNode, behind: behind, negative: p.pattern[p.pos-1] == '!', group: p.groups}
	body := p.groupBody()
	look.endGroup = p.groups
	return p.wrap(look, body)
}

func (p *parser) groupBody() *node {
	if p.depth++; p.depth > p.MaxDepth {
		panic(bailout{ErrTooDeep})
	}
	body := p.disjunction()
	if !p.eat(")") {
		p.fail("unterminated group")
	}
	p.depth--
	return body
}

// define names the group that is about to open.
func (p *parser) define(name string) {
	if p.names[name] != 0 {
		p.fail("duplicate group names are not supported")
	}
	p.charge(mapEntryCost)
	if p.names == nil {
		p.names = map[string]int32{}
	}
	p.names[name] = p.groups
}

// groupName takes a name and its '>'.
func (p *parser) groupName() string {
	const zeroWidthNonJoiner, zeroWidthJoiner = 0x200C, 0x200D
	var name []byte
	for len(name) == 0 || !p.eat(">") {
		p.tick()
		r, size := chars.Decode(p.pattern[p.pos:])
		p.pos += size
		if r == '\\' && p.eat("u") {
			r, _ = p.unicodeEscape(true)
		}
		continues := chars.IsIDContinue(r) || r == zeroWidthNonJoiner || r == zeroWidthJoiner
		if !chars.IsIDStart(r) && r != '$' && r != '_' && (len(name) == 0 || !continues) {
			p.fail("invalid group name")
		}
		name = utf8.AppendRune(reserve(&p.meter, name, utf8.UTFMax), r)
	}
	p.charge(len(name))
	return string(name)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isLetter(r rune) bool { return 'a' <= r|asciiCaseBit && r|asciiCaseBit <= 'z' }
