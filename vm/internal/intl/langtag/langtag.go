// Package langtag reads, canonicalizes and matches Unicode BCP 47 locale identifiers, as
// UTS #35 defines them. The parser of x/text will not do: it rejects well-formed subtags
// that it does not know, and accepts forms that ECMA-402 forbids.
package langtag

import (
	"maps"
	"slices"
	"strings"
)

// MaxLength bounds the work on one tag. No tag in use comes near it.
const MaxLength = 1024

// A Language is a unicode_language_id, in lower case.
type Language struct {
	Language, Script, Region string
	Variants                 []string
}

// A Tag is a unicode_locale_id, in lower case.
type Tag struct {
	Base Language
	// Attributes and Keywords are the -u- extension. A keyword's value may be empty.
	Attributes []string
	Keywords   map[string]string
	// source and fields are the -t- extension.
	source Language
	fields map[string]string
	// others has the other extensions, each with its singleton.
	others  []string
	private string
}

func isLetter(b byte) bool { return b >= 'a' && b <= 'z' }
func isDigit(b byte) bool  { return b >= '0' && b <= '9' }
func isEither(b byte) bool { return isLetter(b) || isDigit(b) }

func consists(s string, least, most int, of func(byte) bool) bool {
	return len(s) >= least && len(s) <= most && !slices.ContainsFunc([]byte(s), func(b byte) bool { return !of(b) })
}

// Lower changes the case of ASCII letters alone.
func Lower(s string) string {
	return strings.Map(func(r rune) rune {
		if r >= 'A' && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, s)
}

// IsLanguage reports whether s, in lower case, is a unicode_language_subtag.
func IsLanguage(s string) bool { return consists(s, 2, 8, isLetter) && len(s) != 4 }

// IsScript reports whether s, in lower case, is a unicode_script_subtag.
func IsScript(s string) bool { return consists(s, 4, 4, isLetter) }

// IsRegion reports whether s, in lower case, is a unicode_region_subtag.
func IsRegion(s string) bool { return consists(s, 2, 2, isLetter) || consists(s, 3, 3, isDigit) }

// IsVariant reports whether s, in lower case, is a unicode_variant_subtag.
func IsVariant(s string) bool {
	return consists(s, 5, 8, isEither) || consists(s, 4, 4, isEither) && isDigit(s[0])
}

// IsType reports whether s, in lower case, can be the value of a keyword.
func IsType(s string) bool {
	return !slices.ContainsFunc(strings.Split(s, "-"), func(subtag string) bool { return !isTypeSubtag(subtag) })
}

func isTypeSubtag(s string) bool { return consists(s, 3, 8, isEither) }
func isKey(s string) bool        { return consists(s, 2, 2, isEither) && isLetter(s[1]) }
func isFieldKey(s string) bool   { return len(s) == 2 && isLetter(s[0]) && isDigit(s[1]) }

// subtags are those that are yet to be read.
type subtags []string

// one takes the next subtag if it is of a kind, and else returns "".
func (s *subtags) one(is func(string) bool) (subtag string) {
	if len(*s) > 0 && is((*s)[0]) {
		subtag, *s = (*s)[0], (*s)[1:]
	}
	return subtag
}

func (s *subtags) all(is func(string) bool) (taken []string) {
	for subtag := s.one(is); subtag != ""; subtag = s.one(is) {
		taken = append(taken, subtag)
	}
	return taken
}

func (s *subtags) language() (l Language, ok bool) {
	l = Language{s.one(IsLanguage), s.one(IsScript), s.one(IsRegion), s.all(IsVariant)}
	slices.Sort(l.Variants)
	return l, l.Language != "" && len(slices.Compact(slices.Clone(l.Variants))) == len(l.Variants)
}

// pairs takes keys and their values. Of a key that is repeated, the first value counts.
func (s *subtags) pairs(isKey func(string) bool) (pairs map[string]string, allHaveValues bool) {
	pairs, allHaveValues = map[string]string{}, true
	for key := s.one(isKey); key != ""; key = s.one(isKey) {
		value := strings.Join(s.all(isTypeSubtag), "-")
		if _, repeated := pairs[key]; !repeated {
			pairs[key] = value
		}
		allHaveValues = allHaveValues && value != ""
	}
	return pairs, allHaveValues
}

// Parse reads a tag, and reports whether it IsStructurallyValidLanguageTag.
func Parse(text string) (t Tag, ok bool) {
	if len(text) > MaxLength {
		return t, false
	}
	s, seen := subtags(strings.Split(Lower(text), "-")), ""
	for t.Base, ok = s.language(); ok && len(s) > 0; {
		singleton := s.one(func(s string) bool { return consists(s, 1, 1, isEither) })
		if strings.Contains(seen, singleton) {
			return t, false
		}
		seen += singleton
		before := len(s)
		ok = t.readExtension(singleton, &s) && len(s) < before
	}
	return t, ok
}

func (t *Tag) readExtension(singleton string, s *subtags) (ok bool) {
	switch singleton {
	case "u":
		t.Attributes = slices.Compact(slices.Sorted(slices.Values(s.all(isTypeSubtag))))
		t.Keywords, _ = s.pairs(isKey)
	case "t":
		if len(*s) > 0 && IsLanguage((*s)[0]) {
			if t.source, ok = s.language(); !ok {
				return false
			}
		}
		t.fields, ok = s.pairs(isFieldKey)
		return ok
	case "x":
		t.private = "-x-" + strings.Join(s.all(func(s string) bool { return consists(s, 1, 8, isEither) }), "-")
	default:
		t.others = append(t.others, "-"+singleton+"-"+strings.Join(s.all(func(s string) bool { return consists(s, 2, 8, isEither) }), "-"))
	}
	return true
}

// Title returns a script as it is written in a tag.
func Title(script string) string {
	first := min(1, len(script))
	return strings.ToUpper(script[:first]) + script[first:]
}

func join(subtags ...string) string {
	return strings.Join(slices.DeleteFunc(subtags, func(s string) bool { return s == "" }), "-")
}

func (l Language) String() string {
	return join(l.Language, Title(l.Script), strings.ToUpper(l.Region), strings.Join(l.Variants, "-"))
}

func spellPairs(pairs map[string]string) (text string) {
	for _, key := range slices.Sorted(maps.Keys(pairs)) {
		text = join(text, key, pairs[key])
	}
	return text
}

// String returns the tag in canonical syntax.
func (t Tag) String() string {
	extensions := slices.Clone(t.others)
	if text := join(Lower(t.source.String()), spellPairs(t.fields)); text != "" {
		extensions = append(extensions, "-t-"+text)
	}
	if text := join(strings.Join(t.Attributes, "-"), spellPairs(t.Keywords)); text != "" {
		extensions = append(extensions, "-u-"+text)
	}
	slices.Sort(extensions)
	return t.Base.String() + strings.Join(extensions, "") + t.private
}
