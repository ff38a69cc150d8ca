package number

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
)

// A pattern is a number pattern of UTS #35. Its affixes keep their quotes and placeholders.
type pattern struct {
	positive, negative affixes
	hasNegative        bool
	// primary is the size of the last group of digits, or 0 for no groups, and secondary that of the others.
	primary, secondary int
	zeros              int
}

type affixes struct{ prefix, suffix string }

func parsePattern(text string) (p pattern) {
	text, negative, hasNegative := strings.Cut(text, ";")
	var digits string
	p.hasNegative = hasNegative
	p.negative, _ = splitPattern(negative)
	p.positive, digits = splitPattern(text)
	digits, _, _ = strings.Cut(digits, ".")
	if groups := strings.Split(digits, ","); len(groups) > 1 {
		p.primary = len(groups[len(groups)-1])
		p.secondary = len(groups[max(1, len(groups)-2)])
	}
	p.zeros = strings.Count(digits, "0")
	return p
}

func splitPattern(text string) (a affixes, digits string) {
	first, last := strings.IndexAny(text, "#0"), strings.LastIndexAny(text, "#0")
	if first < 0 {
		return affixes{prefix: text}, ""
	}
	return affixes{text[:first], text[last+1:]}, text[first : last+1]
}

// affixes returns the affixes for a sign, in which a hyphen stands for that and for the sign of approximation.
func (p pattern) affixes(sign byte, approximate bool) (prefix, suffix string) {
	switch {
	case sign == 0 && !approximate:
		return p.positive.prefix, p.positive.suffix
	case p.hasNegative && (sign == '-' || strings.Contains(p.negative.prefix+p.negative.suffix, "-")):
		return p.negative.prefix, p.negative.suffix
	}
	return "-" + p.positive.prefix, p.positive.suffix
}

// expand replaces the placeholders of an affix.
func (f *Format) expand(affix string, sign byte, approximate bool) (parts cldr.Parts) {
	if affix == "" {
		return nil
	}
	words, quoted := "", false
	add := func(partType, text string) {
		wordType := cldr.Literal
		if strings.ContainsFunc(words, unicode.IsLetter) {
			wordType = "compact"
		}
		parts, words = addTrimmed(addTrimmed(parts, wordType, words), partType, text), ""
	}
	for _, r := range affix {
		switch {
		case r == '\'':
			quoted = !quoted
		case quoted || !strings.ContainsRune("-%¤", r):
			words += string(r)
		case r == '¤':
			add("currency", f.currency)
		case r == '%' && f.Style == "unit":
			add("unit", f.symbol("percentSign"))
		case r == '%':
			add("percentSign", f.symbol("percentSign"))
		default:
			if approximate {
				add("approximatelySign", f.symbol("approximatelySign"))
			}
			switch sign {
			case '-':
				add("minusSign", f.minus)
			case '+':
				add("plusSign", f.plus)
			}
		}
	}
	add(cldr.Literal, "")
	return parts
}

func isPadding(r rune) bool { return unicode.In(r, unicode.Zs, unicode.Bidi_Control) }

// addTrimmed adds a part, with the spaces and marks of direction at its ends as literals.
func addTrimmed(parts cldr.Parts, partType, text string) cldr.Parts {
	rest := strings.TrimLeftFunc(text, isPadding)
	core := strings.TrimRightFunc(rest, isPadding)
	if parts = parts.Add(cldr.Part{Type: cldr.Literal, Value: text[:len(text)-len(rest)]}); core != "" {
		parts = parts.Add(cldr.Part{Type: partType, Value: core}, cldr.Part{Type: cldr.Literal, Value: rest[len(core):]})
	}
	return parts
}

// joined puts the affixes around the body, with a space between a digit and a currency's letters.
func (l layout) joined() cldr.Parts {
	if len(l.prefix)+len(l.suffix) == 0 {
		return l.body
	}
	space := cldr.Part{Type: cldr.Literal, Value: "\u00a0"}
	touches := func(currency, number cldr.Part, edge func(string) (rune, int)) bool {
		r, _ := edge(currency.Value)
		return currency.Type == "currency" && !unicode.In(r, unicode.S, unicode.Z) && number.Type != "nan" && number.Type != "infinity"
	}
	parts := slices.Grow(slices.Clone(l.prefix), len(l.body)+len(l.suffix)+1)
	if len(l.body) > 0 && len(l.prefix) > 0 && touches(l.prefix[len(l.prefix)-1], l.body[0], utf8.DecodeLastRuneInString) {
		parts = parts.Add(space)
	}
	parts = parts.Add(l.body...)
	if len(l.body) > 0 && len(l.suffix) > 0 && touches(l.suffix[0], l.body[len(l.body)-1], utf8.DecodeRuneInString) {
		parts = parts.Add(space)
	}
	return parts.Add(l.suffix...)
}
