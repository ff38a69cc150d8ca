package ucd

import (
	"slices"
	"strings"
	"sync"
)

// A Property is a set of code points, and for a few of emoji, of strings too.
type Property struct {
	ranges    packed // the lengths of a gap and of a range, in turn
	sequences packed // how much of the last each keeps, how much it adds, and that
}

type namedProperty struct {
	names string // separated by spaces
	Property
	extensions packed // a script's ranges as Script_Extensions, if they differ
}

// Find looks up what stands between the braces of \p{...}.
func Find(expression string) (Property, bool) {
	key, value, paired := strings.Cut(expression, "=")
	var found *namedProperty
	switch {
	case !paired:
		if found = named(categories[:], key); found == nil {
			found = named(binaryProperties[:], key)
		}
	case key == "General_Category" || key == "gc":
		found = named(categories[:], value)
	case key == "Script" || key == "sc":
		found = named(scripts[:], value)
	case key == "Script_Extensions" || key == "scx":
		if found = named(scripts[:], value); found != nil && found.extensions != "" {
			return Property{ranges: found.extensions}, true
		}
	}
	if found == nil {
		return Property{}, false
	}
	return found.Property, true
}

// FindCost is the most names that Find compares.
const FindCost = len(scripts)

func named(list []namedProperty, name string) *namedProperty {
	for n := range list {
		for alias := range strings.SplitSeq(list[n].names, " ") {
			if alias == name {
				return &list[n]
			}
		}
	}
	return nil
}

// Ranges yields the first and the last code point of each range. They ascend and do not touch.
func (p Property) Ranges(yield func(first, last rune) bool) {
	for end := rune(0); p.ranges != ""; {
		first := end + p.ranges.next()
		if end = first + p.ranges.next(); !yield(first, end-1) {
			return
		}
	}
}

// HasStrings reports whether p is a property of strings.
func (p Property) HasStrings() bool { return p.sequences != "" }

// Strings yields the members of more than one code point, in order. Each lasts until the next.
func (p Property) Strings(yield func([]rune) bool) {
	for s := make([]rune, 0, 16); p.sequences != ""; {
		s = s[:p.sequences.next()]
		for range p.sequences.next() {
			s = append(s, p.sequences.next())
		}
		if !yield(s) {
			return
		}
	}
}

// A predicate has the code points at which membership of a property flips.
type predicate struct {
	once  sync.Once
	flips []rune
}

func (p *predicate) has(ranges packed, r rune) bool {
	p.once.Do(func() {
		for first, last := range (Property{ranges: ranges}).Ranges {
			p.flips = append(p.flips, first, last+1)
		}
	})
	n, found := slices.BinarySearch(p.flips, r)
	return (n%2 == 1) != found
}

var idStart, idContinue, cased, caseIgnorable predicate

// IsIDStart reports whether r has the property ID_Start.
func IsIDStart(r rune) bool { return idStart.has(rangesOfIDStart, r) }

// IsIDContinue reports whether r has the property ID_Continue.
func IsIDContinue(r rune) bool { return idContinue.has(rangesOfIDContinue, r) }

// IsCased reports whether r has the property Cased.
func IsCased(r rune) bool { return cased.has(rangesOfCased, r) }

// IsCaseIgnorable reports whether r has the property Case_Ignorable.
func IsCaseIgnorable(r rune) bool { return caseIgnorable.has(rangesOfCaseIgnorable, r) }
