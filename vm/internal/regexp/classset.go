package regexp

import (
	"slices"
	"strings"
)

// A classSet is the value of a class or an escape. Only with the v flag can it have strings.
type classSet struct {
	chars   charSet  // normal, and with their other cases where case is ignored
	strings [][]rune // of any length but 1, folded where case is ignored; in order, unless a union is under way
	// mayHaveStrings is the specification's MayContainStrings, which depends on the syntax alone.
	mayHaveStrings bool
}

// classSet takes what follows a '[' with the v flag. It is ClassSetExpression.
func (p *parser) classSet() classSet {
	p.enter()
	negated := p.eat("^")
	var set classSet
	var written charSet // the characters and ranges of a union, whose other cases are added once
	for operands := 0; !p.eat("]"); operands++ {
		isRange := false
		if operand, r, single := p.setOperand(); !single {
			set.chars, set.strings = push(&p.meter, set.chars, operand.chars...), push(&p.meter, set.strings, operand.strings...)
			set.mayHaveStrings = set.mayHaveStrings || operand.mayHaveStrings
		} else if isRange = !p.sees("--") && p.eat("-"); isRange {
			written = push(&p.meter, written, charRange{r, p.rangeEnd(r)})
		} else {
			written = push(&p.meter, written, charRange{r, r})
		}
		if p.sees("&&") || p.sees("--") {
			if operands > 0 || isRange {
				p.fail("a union or a range needs brackets to be an operand")
			}
			set, written = p.setOperations(p.closeUnion(set, written)), nil
		}
	}
	if set = p.closeUnion(set, written); negated {
		if set.mayHaveStrings {
			p.fail("a negated class may contain strings")
		}
		set.chars = set.chars.complement(&p.meter)
	}
	p.depth--
	return set
}

func (p *parser) rangeEnd(first rune) rune {
	_, last, single := p.setOperand()
	if !single {
		p.fail("a class cannot bound a range")
	}
	if last < first {
		p.fail("range out of order in a character class")
	}
	return last
}

func (p *parser) compareStrings(a, b []rune) int {
	p.tick()
	return slices.Compare(a, b)
}

func (p *parser) closeUnion(set classSet, written charSet) classSet {
	if written = p.matching(written); set.chars == nil {
		set.chars = written
	} else {
		set.chars = charSet(push(&p.meter, set.chars, written...)).normalize(&p.meter)
	}
	slices.SortFunc(set.strings, p.compareStrings)
	set.strings = slices.CompactFunc(set.strings, slices.Equal)
	return set
}

// setOperations takes a chain of intersections, or of subtractions, up to the ']'.
func (p *parser) setOperations(set classSet) classSet {
	operator := p.pattern[p.pos : p.pos+2]
	intersects := operator == "&&"
	for p.eat(operator) {
		if intersects && p.sees("&") {
			p.fail("invalid operator in a character class")
		}
		operand, r, single := p.setOperand()
		if single {
			operand.chars = p.matching(push(&p.meter, charSet{}, charRange{r, r}))
		}
		if intersects {
			set.mayHaveStrings = set.mayHaveStrings && operand.mayHaveStrings
			operand.chars = operand.chars.complement(&p.meter)
		}
		set.chars = set.chars.without(&p.meter, operand.chars)
		set.strings = slices.DeleteFunc(set.strings, func(s []rune) bool {
			_, found := slices.BinarySearchFunc(operand.strings, s, p.compareStrings)
			return found != intersects
		})
	}
	if !p.atEnd() && !p.sees("]") {
		p.fail("different operators need brackets in a character class")
	}
	return set
}

// setOperand takes a nested class, an escape for a set, or else a single character.
func (p *parser) setOperand() (set classSet, r rune, single bool) {
	switch {
	case p.eat("["):
		return p.classSet(), 0, false
	case p.eat(`\q{`):
		return p.stringDisjunction(), 0, false
	case p.eat(`\`):
		if set, ok := p.classEscape(); ok {
			return set, 0, false
		}
		p.pos--
	}
	return set, p.setCharacter(), true
}

// setCharacter is ClassSetCharacter.
func (p *parser) setCharacter() rune {
	const syntax, reservedDoubled, escapable = `()[]{}/-|`, "&!#$%*+,.:;<=>?@^`~", "&-!#%,:;<=>@`~"
	p.tick()
	switch c := p.peek(); {
	case p.atEnd():
		p.fail("unterminated character class")
	case p.eat(`\`):
		if strings.IndexByte(escapable, p.peek()) < 0 {
			return p.charEscape(true)
		}
	case strings.IndexByte(syntax, c) >= 0:
		p.fail("unescaped '" + string(rune(c)) + "' in a character class")
	case strings.IndexByte(reservedDoubled, c) >= 0 && p.pos+1 < len(p.pattern) && p.pattern[p.pos+1] == c:
		p.fail("invalid operator in a character class")
	}
	return p.next()
}

// stringDisjunction takes what follows \q{.
func (p *parser) stringDisjunction() (set classSet) {
	var written charSet
	for more := true; more; more = p.next() == '|' {
		var s []rune
		for p.tick(); !p.sees("|") && !p.sees("}"); {
			s = push(&p.meter, s, p.setCharacter())
		}
		if len(s) == 1 {
			written = push(&p.meter, written, charRange{s[0], s[0]})
		} else {
			p.addString(&set, s)
		}
	}
	return p.closeUnion(set, written)
}

// addString adds a copy of s.
func (p *parser) addString(set *classSet, s []rune) {
	if set.mayHaveStrings = true; p.syntaxOnly {
		return
	}
	s = push(&p.meter, []rune(nil), s...)
	for n := 0; n < len(s) && p.has(IgnoreCase); n++ {
		p.tick()
		s[n] = leastCase(s[n])
	}
	set.strings = push(&p.meter, set.strings, s)
}

// classNode returns the node that matches the longest member of a set first.
func (p *parser) classNode(set classSet) *node {
	chars := p.newSet(set.chars)
	if len(set.strings) == 0 {
		return chars
	}
	texts, hasEmpty := set.strings, len(set.strings[0]) == 0
	if hasEmpty {
		texts = texts[1:]
	}
	if p.backward {
		for _, s := range texts {
			slices.Reverse(s)
		}
		slices.SortFunc(texts, p.compareStrings)
	}
	alternatives := push(&p.meter, p.branches(texts, 0), chars)
	if hasEmpty {
		alternatives = push(&p.meter, alternatives, p.newSequence(nil))
	}
	return p.newChoice(alternatives)
}

// branches returns the children of a trie of strings, which are in order, agree before an offset and go on after it.
// No two of them can match at one place.
func (p *parser) branches(texts [][]rune, offset int) (branches []*node) {
	p.enter()
	var leaves, firsts charSet
	for len(texts) > 0 {
		r, count := texts[0][offset], 1
		for count < len(texts) && texts[count][offset] == r {
			count++
		}
		if count == 1 && len(texts[0]) == offset+1 {
			leaves = push(&p.meter, leaves, charRange{r, r})
		} else {
			branches, firsts = push(&p.meter, branches, p.branch(texts[:count], offset)), push(&p.meter, firsts, charRange{r, r})
		}
		texts = texts[count:]
	}
	// Filters do not tell wide characters apart, so one look saves trying each branch.
	const mostUnguarded = 8
	if len(branches) > mostUnguarded {
		guard := p.wrap(node{kind: lookNode, behind: p.backward}, p.newSet(p.matching(firsts)))
		branches = push(&p.meter, []*node(nil), p.inReadingOrder(push(&p.meter, nil, guard, p.newChoice(branches))))
	}
	if leaves != nil {
		branches = push(&p.meter, branches, p.newSet(p.matching(leaves)))
	}
	p.depth--
	return branches
}

// branch matches strings that agree up to an offset and at it.
func (p *parser) branch(texts [][]rune, offset int) *node {
	var terms []*node
	first, last := texts[0], texts[len(texts)-1]
	for ; offset < len(first) && first[offset] == last[offset]; offset++ {
		p.tick()
		if n := len(terms); n == 0 || p.backward || !p.extendText(terms[n-1], first[offset]) {
			terms = push(&p.meter, terms, p.literal(first[offset]))
		}
	}
	switch {
	case offset < len(first):
		terms = push(&p.meter, terms, p.newChoice(p.branches(texts, offset)))
	case len(texts) > 1:
		terms = push(&p.meter, terms, p.newChoice(push(&p.meter, p.branches(texts[1:], offset), p.newSequence(nil))))
	}
	return p.inReadingOrder(terms)
}

// inReadingOrder returns a sequence whose terms are matched first to last, in either direction.
func (p *parser) inReadingOrder(terms []*node) *node {
	if p.backward {
		slices.Reverse(terms)
	}
	return p.newSequence(terms)
}
