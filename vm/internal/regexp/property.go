package regexp

import (
	"strings"
	"unicode"
)

// A property is the union of some of Go's tables, corrected by what Go has no
// data for. Tables are held by the address of their variables so that the lists
// of properties are static data.
type property struct {
	names  string // separated by spaces
	tables []**unicode.RangeTable

	// The alternating lengths of gaps and ranges, as varints. For a script, they
	// turn Script into Script_Extensions.
	plus, minus string
}

// findProperty looks up what stands between the braces of \p{...}.
func findProperty(expression string) (property, bool) {
	key, value, paired := strings.Cut(expression, "=")
	switch {
	case !paired:
		if found, ok := named(categories, key); ok {
			return found, true
		}
		return named(binaryProperties, key)
	case key == "General_Category" || key == "gc":
		return named(categories, value)
	case key == "Script_Extensions" || key == "scx":
		return named(scripts, value)
	case key == "Script" || key == "sc":
		found, ok := named(scripts, value)
		return property{tables: found.tables}, ok
	}
	return property{}, false
}

func named(list []property, name string) (property, bool) {
	for _, p := range list {
		for alias := range strings.SplitSeq(p.names, " ") {
			if alias == name {
				return p, true
			}
		}
	}
	return property{}, false
}

// members returns a new normal set.
func (p property) members(m *meter) charSet {
	var set charSet
	add := func(first, last, stride rune) {
		if stride == 1 {
			set = push(m, set, charRange{first, last})
			return
		}
		for r := first; r <= last; r += stride {
			set = push(m, set, charRange{r, r})
		}
	}
	for _, table := range p.tables {
		for _, r := range (*table).R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range (*table).R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	set = set.unpack(m, p.plus).normalize(m)
	if p.minus != "" {
		set = set.complement(m).unpack(m, p.minus).normalize(m).complement(m)
	}
	return set
}

// unpack appends the ranges of a property's plus or minus.
func (s charSet) unpack(m *meter, packed string) charSet {
	var at rune
	advance := func() rune {
		for shift, more := 0, true; more; shift += 7 {
			at += rune(packed[0]&0x7F) << shift
			more, packed = packed[0] >= 0x80, packed[1:]
		}
		return at
	}
	for packed != "" {
		s = push(m, s, charRange{advance(), advance() - 1})
	}
	return s
}
