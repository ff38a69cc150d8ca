package number

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
)

// Range is PartitionNumberRangePattern. The name of a unit is written once, as are equal affixes of more than one character.
func (f *Format) Range(start, end Decimal) cldr.Parts {
	first, last := f.layOut(start, false), f.layOut(end, false)
	if slices.Equal(first.joined(), last.joined()) {
		l := f.layOut(start, true)
		return f.named(l.joined(), l.category).From("shared")
	}
	var whole layout
	if first.category != "" {
		whole.category = f.plurals.ofRange(first.category, last.category)
	}
	if slices.Equal(first.prefix, last.prefix) && slices.Equal(first.suffix, last.suffix) && f.Notation != "compact" &&
		utf8.RuneCountInString(first.prefix.String()+first.suffix.String()) > 1 {
		whole.prefix, whole.suffix = first.prefix, first.suffix
		first.prefix, first.suffix, last.prefix, last.suffix = nil, nil, nil, nil
	}
	pattern := f.symbol("range")
	if len(first.prefix)+len(first.suffix) > 0 || f.Notation == "scientific" || f.Notation == "engineering" {
		pattern = spaced(pattern)
	}
	whole.body = cldr.Fill(pattern, first.joined().From("startRange"), last.joined().From("endRange"))
	return f.named(whole.joined(), whole.category).From("shared")
}

// spaced returns a pattern with spaces between its arguments and what separates them.
func spaced(pattern string) string {
	before, rest, _ := strings.Cut(pattern, "{0}")
	between, after, _ := strings.Cut(rest, "{1}")
	if strings.TrimLeftFunc(between, unicode.IsSpace) == between {
		between = " " + between
	}
	if strings.TrimRightFunc(between, unicode.IsSpace) == between {
		between += " "
	}
	return before + "{0}" + between + "{1}" + after
}
