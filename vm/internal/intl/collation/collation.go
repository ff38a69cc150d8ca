// Package collation compares text by the Unicode Collation Algorithm. The weights are those of
// x/text. This package adds what that lacks or does otherwise than ECMA-402 needs: the case
// level, upper case first, ignored punctuation, runs of digits, the order of scripts, and
// a bound on the scratch and on the time between polls.
package collation

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
)

// Options are the resolved options of a Collator, with ECMA-402's values. They must be valid.
type Options struct {
	// Data is the locale whose order is used.
	Data              string `json:"data"`
	Usage             string `json:"usage"`
	Collation         string `json:"co"`
	Sensitivity       string `json:"sensitivity"`
	CaseFirst         string `json:"kf"`
	Numeric           bool   `json:"kn,omitempty"`
	IgnorePunctuation bool   `json:"ka,omitempty"`
}

// tailored has the tags of the orders that x/text has.
var tailored = sync.OnceValue(func() (tags []string) {
	for _, tag := range collate.Supported() {
		tags = append(tags, tag.String())
	}
	return tags
})

// HasLocale reports whether x/text has an order for a locale.
func HasLocale(id string) bool { return id != "und" && slices.Contains(tailored(), id) }

// HasCollation reports whether a locale has an order of that name besides its usual one.
func HasCollation(id, name string) bool { return name != "standard" && tagOf(id, name) != "" }

// tagOf returns the tag that x/text has for a named order of a locale's language, or "".
func tagOf(id, name string) string {
	base, _, _ := strings.Cut(id, "-")
	for _, tag := range tailored() {
		if strings.HasPrefix(tag, base+"-") && strings.HasSuffix(tag, "-u-co-"+name) {
			return tag
		}
	}
	return ""
}

// Collations returns the names that HasCollation knows for some locale.
func Collations() (names []string) {
	for _, tag := range tailored() {
		if _, name, found := strings.Cut(tag, "-u-co-"); found && name != "standard" {
			names = append(names, name)
		}
	}
	return names
}

// Defaults returns the options that a locale has unless it is given others.
func Defaults(id string) Options {
	o := Options{Data: id, Usage: "sort", Collation: "default", Sensitivity: "variant", CaseFirst: "false"}
	switch base, _, _ := strings.Cut(id, "-"); base {
	case "da", "mt":
		o.CaseFirst = "upper"
	case "th":
		o.IgnorePunctuation = true
	}
	return o
}

// ownScripts has the languages whose script CLDR puts before the Latin one, with the
// first letter of that script and of the next in the usual order, if there is one.
var ownScripts = [...]struct{ languages, first, next string }{
	{"el", "α", "ⲁ"}, {"be bg kk mk ru sr uk", "а", "ⰰ"}, {"hy", "ա", "א"}, {"he", "א", "𐤀"}, {"ar fa ps ur", "ء", "ܐ"},
	{"as bn gu hi kn kok ml mr or pa si ta te", "ॐ", "ก"}, {"th", "ก", "ກ"}, {"ko", "ᄀ", ""}, {"zh", "ㄅ", ""},
}

// A level is one of the passes of a comparison.
type level int

const (
	letters level = iota
	accents
	cases
	variants
)

// A Collator compares text. Goroutines can share it.
type Collator struct {
	Options
	levels []level
	// The primary weights from ownFrom up to ownTo go before those of other letters, which begin at latin.
	latin, ownFrom, ownTo int
	backwardAccents       bool
	// isPlain is set if x/text can compare short texts by itself.
	isPlain bool
	workers sync.Pool
}

// A worker has the state of one comparison.
type worker struct {
	weights *collate.Collator
	buffer  collate.Buffer
	a, b    reader
}

// New returns the collator for some options.
func New(o Options) *Collator {
	c := &Collator{Options: o, backwardAccents: o.Data == "fr-CA"}
	c.levels = map[string][]level{"base": {letters}, "accent": {letters, accents}, "case": {letters, cases}, "variant": {letters, accents, variants}}[o.Sensitivity]
	if o.Sensitivity == "variant" && o.CaseFirst == "upper" {
		c.levels = slices.Insert(c.levels, 2, cases)
	}
	base, _, _ := strings.Cut(o.Data, "-")
	tag := language.Make(o.Data)
	if base == "no" {
		tag = language.Make("nb")
	}
	if o.Collation != "default" {
		tag = language.Make(tagOf(o.Data, o.Collation))
	} else if base == "de" && o.Usage == "search" { // where ä goes with ae
		tag = language.Make(tagOf(o.Data, "phonebk"))
	}
	c.workers.New = func() any { return &worker{weights: collate.New(tag)} }
	for _, script := range ownScripts {
		if slices.Contains(strings.Fields(script.languages), base) && !strings.Contains(o.Data, "Latn") {
			w := c.workers.New().(*worker)
			c.latin, c.ownFrom, c.ownTo = w.primary([]byte("a")), w.primary([]byte(script.first)), cmp.Or(w.primary([]byte(script.next)), pastPrimaries)
		}
	}
	c.isPlain = o.Sensitivity == "variant" && o.CaseFirst != "upper" && !o.Numeric && !o.IgnorePunctuation && !c.backwardAccents && c.ownTo == 0
	return c
}

// Compare is CompareStrings, for WTF-8. It calls poll every so often, which may panic.
func (c *Collator) Compare(a, b []byte, poll func()) (order int) {
	w := c.workers.Get().(*worker)
	if c.isPlain && isShortASCII(a) && isShortASCII(b) {
		order = w.weights.Compare(a, b)
	} else {
		for n := 0; order == 0 && n < len(c.levels); n++ {
			order = c.compareLevel(w, a, b, c.levels[n], poll)
		}
	}
	c.workers.Put(w)
	return order
}

func (c *Collator) compareLevel(w *worker, a, b []byte, l level, poll func()) int {
	w.a.start(c, w, a, l)
	w.b.start(c, w, b, l)
	order := 0
	for {
		x, y := w.a.next(poll), w.b.next(poll)
		if x != y {
			order = cmp.Compare(x, y)
		}
		// From the end, it is the last difference that decides.
		if x == 0 && y == 0 || order != 0 && (l != accents || !c.backwardAccents) {
			return order
		}
	}
}
