package regexp

import (
	"strings"
	"unicode"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/ucd"
)

// atomEscape takes what follows a backslash outside a class, and returns as
// [parser.atom] does.
func (p *parser) atomEscape() (*node, rune) {
	start := p.pos
	if c := p.peek(); '1' <= c && c <= '9' {
		if group := count(p.digits()); group < p.totalGroups {
			return p.backref(group), 0
		}
		if p.has(Unicode) {
			p.fail("reference to a group that does not exist")
		}
		p.pos = start
	}
	if (p.hasNames || p.has(Unicode)) && p.eat("k<") {
		ref := namedRef{p.backref(0), p.groupName(), start}
		p.namedRefs = push(&p.meter, p.namedRefs, ref)
		return ref.node, 0
	}
	if set, ok := p.classEscape(); ok {
		return p.classNode(set), 0
	}
	return nil, p.charEscape(false)
}

func (p *parser) backref(group int32) *node {
	p.hasBackrefs = true
	return place(&p.meter, node{kind: backrefNode, group: group, folded: p.has(IgnoreCase), first: anything(), pass: anything()})
}

// matching returns the normal set of all that the members of set match.
func (p *parser) matching(set charSet) charSet {
	if p.syntaxOnly {
		return nil
	}
	if set = set.normalize(&p.meter); p.has(IgnoreCase) {
		return set.withOtherCases(&p.meter, p.flags)
	}
	return set
}

// class takes what follows a '[' without the v flag.
func (p *parser) class() charSet {
	negated := p.eat("^")
	var written, escaped charSet // the latter have their other cases already
	atom := func() (r rune, single bool) {
		p.tick()
		if p.atEnd() {
			p.fail("unterminated character class")
		}
		if !p.eat(`\`) {
			r = p.next()
		} else if set, ok := p.classEscape(); ok {
			escaped = push(&p.meter, escaped, set.chars...)
			return 0, false
		} else {
			r = p.charEscape(true)
		}
		written = push(&p.meter, written, charRange{r, r})
		return r, true
	}
	for !p.eat("]") {
		first, singleFirst := atom()
		if p.sees("-]") || !p.eat("-") {
			continue
		}
		switch last, singleLast := atom(); {
		case singleFirst && singleLast && first <= last:
			written = append(written[:len(written)-2], charRange{first, last})
		case singleFirst && singleLast:
			p.fail("range out of order in a character class")
		case p.has(Unicode):
			p.fail("a class escape cannot bound a range")
		default:
			written = push(&p.meter, written, charRange{'-', '-'})
		}
	}
	set := charSet(push(&p.meter, p.matching(written), escaped...)).normalize(&p.meter)
	if negated {
		return set.complement(&p.meter)
	}
	return set
}

// classEscape takes what follows a backslash if it stands for a set, and
// returns all that it matches.
func (p *parser) classEscape() (_ classSet, ok bool) {
	var set charSet
	letter := p.peek()
	negated := letter&asciiCaseBit == 0
	switch letter |= asciiCaseBit; {
	case letter == 'd':
		set = digitChars
	case letter == 's':
		set = spaceChars
	case letter == 'w' && p.has(Unicode|IgnoreCase):
		set = foldedWordChars
	case letter == 'w':
		set = wordChars
	case letter == 'p' && p.has(Unicode):
		p.pos++
		return p.propertyEscape(negated), true
	default:
		return classSet{}, false
	}
	if p.pos++; negated {
		set = set.complement(&p.meter)
	}
	return classSet{chars: set}, true
}

func (p *parser) propertyEscape(negated bool) (set classSet) {
	opened := p.eat("{")
	expression, _, closed := strings.Cut(p.pattern[p.pos:], "}")
	property, known := ucd.Find(expression)
	if !opened || !closed || !known {
		p.fail("invalid property name")
	}
	p.pos += len(expression) + len("}")
	for range ucd.FindCost {
		p.tick()
	}
	if set.mayHaveStrings = property.HasStrings(); set.mayHaveStrings && (negated || !p.has(UnicodeSets)) {
		p.fail(`a property of strings needs \p and the v flag`)
	}
	if p.syntaxOnly {
		return set
	}
	for first, last := range property.Ranges {
		set.chars = push(&p.meter, set.chars, charRange{first, last})
	}
	for s := range property.Strings {
		p.addString(&set, s)
	}
	// With the v flag, a complement is taken after case is folded.
	if negated && !p.has(UnicodeSets) {
		set.chars = set.chars.complement(&p.meter)
	}
	if set = p.closeUnion(classSet{nil, set.strings, set.mayHaveStrings}, set.chars); negated && p.has(UnicodeSets) {
		set.chars = set.chars.complement(&p.meter)
	}
	return set
}

// charEscape takes what follows a backslash and stands for one character.
func (p *parser) charEscape(inClass bool) rune {
	if p.atEnd() {
		p.fail(`\ at the end of the pattern`)
	}
	start, legacy := p.pos, !p.has(Unicode)
	r := p.next()
	switch r {
	case 'b', 't', 'n', 'v', 'f', 'r':
		return '\b' + rune(strings.IndexRune("btnvfr", r))
	case 'c':
		if c := rune(p.peek()); isLetter(c) || legacy && inClass && (isDigit(c) || c == '_') {
			p.pos++
			return c % 32
		}
		if legacy {
			p.pos = start
			return '\\'
		}
	case 'x':
		if value, ok := p.hex(2); ok {
			return value
		}
	case 'u':
		if value, ok := p.unicodeEscape(!legacy); ok {
			return value
		}
	case '0', '1', '2', '3', '4', '5', '6', '7':
		if legacy {
			value := r - '0'
			for p.pos-start < 3 && value < 0o40 && '0' <= p.peek() && p.peek() <= '7' {
				value = value*8 + p.next() - '0'
			}
			return value
		}
		if r == '0' && !isDigit(rune(p.peek())) {
			return 0
		}
	}
	if legacy && (r != 'k' || !p.hasNames) || strings.ContainsRune(`^$\.*+?()[]{}|/`, r) || inClass && r == '-' {
		return r
	}
	p.fail("invalid escape")
	return 0
}

// unicodeEscape takes what follows \u, or nothing if that is malformed. The
// full form allows braces, and joins two escapes that make a surrogate pair.
func (p *parser) unicodeEscape(full bool) (rune, bool) {
	start := p.pos
	if full && p.eat("{") {
		var value rune
		for digit, ok := p.hex(1); ok && value <= unicode.MaxRune; digit, ok = p.hex(1) {
			p.tick()
			if value = value<<4 | digit; value <= unicode.MaxRune && p.eat("}") {
				return value, true
			}
		}
		p.pos = start
		return 0, false
	}
	value, ok := p.hex(4)
	if afterHigh := p.pos; full && chars.IsHigh(value) && p.eat(`\u`) {
		if low, _ := p.hex(4); chars.IsLow(low) {
			return chars.Combine(value, low), true
		}
		p.pos = afterHigh
	}
	return value, ok
}

// hex takes exactly n hexadecimal digits, or nothing.
func (p *parser) hex(n int) (value rune, ok bool) {
	if n > len(p.pattern)-p.pos {
		return 0, false
	}
	for _, c := range p.pattern[p.pos : p.pos+n] {
		switch lower := c | asciiCaseBit; {
		case isDigit(c):
			value = value<<4 | (c - '0')
		case 'a' <= lower && lower <= 'f':
			value = value<<4 | (lower - 'a' + 10)
		default:
			return 0, false
		}
	}
	p.pos += n
	return value, true
}
