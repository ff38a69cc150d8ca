package langtag

import (
	"cmp"
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
)

const undetermined = "und"

// Canonical is CanonicalizeUnicodeLocaleId. The result shares no map with t.
func (t Tag) Canonical() Tag {
	t.Base = t.Base.canonical()
	if t.source.Language != "" {
		t.source = t.source.canonical()
	}
	keywords, fields := map[string]string{}, map[string]string{}
	for key, value := range t.Keywords {
		keywords[key] = CanonicalValue(key, value)
	}
	for key, value := range t.fields {
		fields[key] = cmp.Or(cldr.Aliases().Get("type", key, value), value)
	}
	t.Keywords, t.fields = keywords, fields
	return t
}

// CanonicalValue is CanonicalizeUValue, for a value in lower case. It gives "" for "true".
func CanonicalValue(key, value string) string {
	replacement := cldr.Aliases().Get("type", key, value)
	if key == "rg" || key == "sd" {
		if replacement, _, _ = strings.Cut(cldr.Aliases().Get("subdivision", value), " "); len(replacement) == 2 {
			replacement += "zzzz"
		}
	}
	if value = cmp.Or(replacement, value); value == "true" {
		return ""
	}
	return value
}

func (l Language) canonical() Language {
	aliases := cldr.Aliases()
	l.Variants = slices.Clone(l.Variants)
	for l.replaceLanguage(aliases) {
		slices.Sort(l.Variants)
	}
	l.Script = cmp.Or(aliases.Get("script", l.Script), l.Script)
	if regions := strings.Fields(aliases.Get("territory", l.Region)); len(regions) > 0 {
		// Of the successors of a region that has split, take the likeliest for the language.
		if l.Region = (Language{Language: l.Language, Script: l.Script}).Maximal().Region; !slices.Contains(regions, l.Region) {
			l.Region = regions[0]
		}
		return l.canonical() // The new region has no alias itself, but may have one with the language.
	}
	for n, variant := range l.Variants {
		l.Variants[n] = cmp.Or(aliases.Get("variant", variant), variant)
	}
	slices.Sort(l.Variants)
	l.Variants = slices.Compact(l.Variants)
	return l
}

// replaceLanguage applies the most specific language alias that matches, and reports whether there is one.
func (l *Language) replaceLanguage(aliases cldr.Table) bool {
	var patterns []Language
	for _, variant := range l.Variants {
		patterns = append(patterns, Language{Language: l.Language, Variants: []string{variant}})
	}
	patterns = append(patterns, Language{Language: l.Language, Region: l.Region}, Language{Language: l.Language})
	if pair := []string{"hepburn", "heploc"}; slices.Contains(l.Variants, pair[0]) && slices.Contains(l.Variants, pair[1]) {
		patterns = append(patterns, Language{Language: undetermined, Variants: pair})
	}
	for _, variant := range l.Variants {
		patterns = append(patterns, Language{Language: undetermined, Variants: []string{variant}})
	}
	for _, pattern := range patterns {
		replacement := aliases.Get("language", Lower(pattern.String()))
		if replacement == "" {
			continue
		}
		to := parseLanguage(replacement)
		if to.Language != undetermined {
			l.Language = to.Language
		}
		if pattern.Region != "" {
			l.Region = ""
		}
		l.Script, l.Region = cmp.Or(l.Script, to.Script), cmp.Or(l.Region, to.Region)
		l.Variants = append(slices.DeleteFunc(l.Variants, func(v string) bool { return slices.Contains(pattern.Variants, v) }), to.Variants...)
		return true
	}
	return false
}

func parseLanguage(text string) Language {
	s := subtags(strings.Split(Lower(text), "-"))
	l, _ := s.language()
	return l
}

// Maximal is the Add Likely Subtags algorithm. It returns l if the language is unknown.
func (l Language) Maximal() Language {
	script, region := Title(l.Script), strings.ToUpper(l.Region)
	for _, key := range [...]string{join(l.Language, script, region), join(l.Language, script), join(l.Language, region), l.Language} {
		if text := cldr.Likely().Get(key); text != "" {
			likely := parseLanguage(text)
			return Language{likely.Language, cmp.Or(l.Script, likely.Script), cmp.Or(l.Region, likely.Region), l.Variants}
		}
	}
	return l
}

// Minimal is the Remove Likely Subtags algorithm.
func (l Language) Minimal() Language {
	l = l.Maximal()
	for _, trial := range [...]Language{{l.Language, "", "", l.Variants}, {l.Language, "", l.Region, l.Variants}, {l.Language, l.Script, "", l.Variants}} {
		if trial.Maximal().String() == l.String() {
			return trial
		}
	}
	return l
}

// Lookup is LookupMatchingLocaleByPrefix for one locale. It returns the longest prefix of l
// that is available, and the identifier of its data, which may add a script: zh-TW has that of zh-Hant-TW.
func (l Language) Lookup(available func(id string) bool) (prefix Language, id string) {
	for {
		if id = l.String(); available(id) {
			return l, id
		}
		switch {
		case len(l.Variants) > 0:
			l.Variants = l.Variants[:len(l.Variants)-1]
		case l.Region != "":
			if id = l.Maximal().String(); l.Language != undetermined && available(id) {
				return l, id
			}
			l.Region = ""
		case l.Script != "":
			l.Script = ""
		default:
			return l, ""
		}
	}
}

// Regional returns what a table has for the locale's region, or else for the world.
func (l Language) Regional(table cldr.Table, key string) string {
	if l.Region == "" {
		l = l.Maximal()
	}
	region := strings.ToUpper(l.Region)
	return cmp.Or(table.Get(key, l.Language+"-"+region), table.Get(key, region), table.Get(key, "001"))
}

// Of returns the language of a tag that is known to be valid.
func Of(tag string) Language { return parseLanguage(tag) }
