// Package phrase has CLDR's wording for relative times and for lists.
package phrase

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/number"
)

// withStyle returns the key for a style: "long", "short" or "narrow".
func withStyle(key, style string) string {
	if style == "long" {
		return key
	}
	return key + "-" + style
}

// Relative formats relative times.
type Relative struct {
	phrases cldr.Table
	numbers *number.Format
	style   string
	// idiomatic prefers such words as "yesterday".
	idiomatic bool
}

// NewRelative returns the format for a locale's data.
func NewRelative(data, numberingSystem, style string, idiomatic bool) *Relative {
	return &Relative{cldr.Of(data, "phrases"), number.New(number.Plain(data, numberingSystem)), style, idiomatic}
}

// Parts is PartitionRelativeTimePattern, for a finite value and a unit in the singular.
func (r *Relative) Parts(value float64, unit string) cldr.Parts {
	key := withStyle(unit, r.style)
	if r.idiomatic && value == math.Trunc(value) && math.Abs(value) < 10 {
		if idiom := r.phrases.Get(key, strconv.Itoa(int(value))); idiom != "" {
			return cldr.Fill(idiom)
		}
	}
	tense, amount := "future", number.FromFloat(math.Abs(value))
	if math.Signbit(value) {
		tense = "past"
	}
	return cldr.Fill(cmp.Or(r.phrases.Get(key, tense, r.numbers.Category(amount)), r.phrases.Get(key, tense, "other")), r.numbers.Parts(amount))
}

// A List has the words that join the items of a list.
type List struct {
	language                 string
	pair, start, middle, end joint
}

// A joint is a pattern with two arguments, as the text around them.
type joint struct{ before, between, after string }

// NewList returns the words for a locale's data and one of ListFormat's types.
func NewList(data, listType, style string) *List {
	key := withStyle(map[string]string{"conjunction": "standard", "disjunction": "or", "unit": "unit"}[listType], style)
	read := func(place string) (j joint) {
		j.before, j.between, _ = strings.Cut(cldr.Of(data, "phrases").Get("list", key, place), "{0}")
		j.between, j.after, _ = strings.Cut(j.between, "{1}")
		return j
	}
	language, _, _ := strings.Cut(data, "-")
	return &List{language, read("2"), read("start"), read("middle"), read("end")}
}

func (l *List) joint(n, count int) joint {
	switch {
	case count == 2:
		return l.pair
	case n == count-2:
		return l.end
	case n == 0:
		return l.start
	}
	return l.middle
}

// Before returns the literal in front of the nth of count items, which begins with some text.
// With n equal to count it returns what follows the last.
func (l *List) Before(n, count int, beginning string) (text string) {
	if n == count {
		if count > 1 {
			return l.joint(count-2, count).after
		}
		return ""
	}
	if n > 0 {
		text = l.euphonic(l.joint(n-1, count).between, strings.ToLower(beginning))
	}
	if n < count-1 {
		text += l.joint(n, count).before
	}
	return text
}

// euphonic changes a conjunction as Spanish and Hebrew do for the word that follows it.
func (l *List) euphonic(conjunction, next string) string {
	has := func(prefix string) bool { return strings.HasPrefix(next, prefix) }
	switch {
	case l.language == "es" && (has("i") || has("hi") && !has("hia") && !has("hie")):
		return strings.Replace(conjunction, " y ", " e ", 1)
	case l.language == "es" && (has("o") || has("ho") || has("8") || next == "11" || has("11 ")):
		return strings.Replace(conjunction, " o ", " u ", 1)
	case l.language == "he" && strings.HasSuffix(conjunction, "ו") && next != "" && (next < "\u0590" || next >= "\u0600"):
		return conjunction + "-"
	}
	return conjunction
}
