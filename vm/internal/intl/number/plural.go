package number

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
)

// The rules are read from CLDR's text, because those of x/text are from before
// French and Spanish had "many", and have no operand for a compact exponent.

const other = "other"

// Plurals are the cardinal or the ordinal rules of a language.
type Plurals struct {
	id, kind string
	rules    []pluralRule
}

// A pluralRule holds if all the relations of any of its alternatives do.
type pluralRule struct {
	category     string
	alternatives [][]relation
}

// A relation is such as "i % 100 != 2..4,12".
type relation struct {
	operand byte
	modulus int64
	negated bool
	ranges  [][2]int64
}

// HasPlurals reports whether a language has rules.
func HasPlurals(id string) bool {
	return id != "und" && cldr.Plurals().Get(id, "cardinal", other) != ""
}

// NewPlurals returns the rules of a kind, "cardinal" or "ordinal", for a locale.
func NewPlurals(id, kind string) *Plurals {
	table := cldr.Plurals()
	if table.Get(id, kind, other) == "" {
		id, _, _ = strings.Cut(id, "-")
	}
	p := &Plurals{id: id, kind: kind}
	for _, category := range [...]string{"zero", "one", "two", "few", "many"} {
		if condition := table.Get(id, kind, category); condition != "" {
			rule := pluralRule{category: category}
			for alternative := range strings.SplitSeq(condition, " or ") {
				var all []relation
				for text := range strings.SplitSeq(alternative, " and ") {
					all = append(all, parseRelation(strings.Fields(text)))
				}
				rule.alternatives = append(rule.alternatives, all)
			}
			p.rules = append(p.rules, rule)
		}
	}
	return p
}

func integer(digits string) int64 {
	n, _ := strconv.ParseInt(digits, 10, 64)
	return n
}

func parseRelation(words []string) relation {
	r := relation{operand: words[0][0], negated: words[len(words)-2] == "!="}
	if words[1] == "%" {
		r.modulus = integer(words[2])
	}
	for item := range strings.SplitSeq(words[len(words)-1], ",") {
		low, high, _ := strings.Cut(item, "..")
		r.ranges = append(r.ranges, [2]int64{integer(low), integer(cmp.Or(high, low))})
	}
	return r
}

// operand returns the value of some digits. One that is too long keeps its remainders, and stays above every range.
func operand(digits string) int64 {
	const kept = 17
	if digits = strings.TrimLeft(digits, "0"); len(digits) > kept {
		digits = "1" + digits[len(digits)-kept:]
	}
	return integer(cmp.Or(digits, "0"))
}

func (r relation) holds(f figure, exponent int) bool {
	var value int64
	switch r.operand {
	case 'n', 'i':
		if r.operand == 'n' && len(f.digits) > f.point {
			return r.negated
		}
		value = operand(f.span(max(f.point, 0), 0))
	case 'v':
		value = int64(f.fraction)
	case 'w':
		value = int64(max(len(f.digits)-f.point, 0))
	case 'f':
		value = operand(f.span(0, -f.fraction))
	case 't':
		value = operand(f.span(0, min(f.point-len(f.digits), 0)))
	default:
		value = int64(exponent)
	}
	if r.modulus != 0 {
		value %= r.modulus
	}
	return slices.ContainsFunc(r.ranges, func(span [2]int64) bool { return value >= span[0] && value <= span[1] }) != r.negated
}

// of is PluralRuleSelect for f × 10^exponent.
func (p *Plurals) of(f figure, exponent int) string {
	if !f.isFinite() {
		return other
	}
	f = figure{f.shifted(exponent), max(f.fraction-exponent, 0)}
	for _, rule := range p.rules {
		for _, all := range rule.alternatives {
			if !slices.ContainsFunc(all, func(r relation) bool { return !r.holds(f, exponent) }) {
				return rule.category
			}
		}
	}
	return other
}

// ofRange is PluralRuleSelectRange.
func (p *Plurals) ofRange(start, end string) string {
	language, _, _ := strings.Cut(p.id, "-")
	return cmp.Or(cldr.Plurals().Get(language, "range", start, end), other)
}

// Categories returns the categories that the rules can give.
func (p *Plurals) Categories() (all []string) {
	for _, rule := range p.rules {
		all = append(all, rule.category)
	}
	return append(all, other)
}

// Select is ResolvePlural, for a number as a format shows it.
func (p *Plurals) Select(f *Format, d Decimal) string { return p.of(f.scale(d)) }

// SelectRange is ResolvePluralRange.
func (p *Plurals) SelectRange(f *Format, start, end Decimal) string {
	first, firstExponent := f.scale(start)
	if last, lastExponent := f.scale(end); first != last || firstExponent != lastExponent {
		return p.ofRange(p.of(first, firstExponent), p.of(last, lastExponent))
	}
	return p.of(first, firstExponent)
}
