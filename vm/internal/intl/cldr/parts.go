package cldr

import "strings"

// A Part is a piece of formatted text, as formatToParts gives it.
type Part struct {
	Type, Value string
	// Source is "startRange", "endRange" or "shared", in a range.
	Source string
}

// Literal is the type of a part that stands for no value.
const Literal = "literal"

// Parts is formatted text.
type Parts []Part

// Add appends some parts. It drops empty literals, and joins those that are adjacent.
func (p Parts) Add(more ...Part) Parts {
	for _, part := range more {
		switch last := len(p) - 1; {
		case part.Type != Literal:
			p = append(p, part)
		case last >= 0 && p[last].Type == Literal && p[last].Source == part.Source:
			p[last].Value += part.Value
		case part.Value != "":
			p = append(p, part)
		}
	}
	return p
}

// From gives a source to each part that has none, and returns p.
func (p Parts) From(source string) Parts {
	for n := range p {
		if p[n].Source == "" {
			p[n].Source = source
		}
	}
	return p
}

func (p Parts) String() string {
	var text strings.Builder
	for _, part := range p {
		text.WriteString(part.Value)
	}
	return text.String()
}

// Fill returns a pattern with arguments in place of {0}, {1} and so on, and the rest of it as literals.
func Fill(pattern string, arguments ...Parts) (p Parts) {
	for {
		before, after, found := strings.Cut(pattern, "{")
		if p = p.Add(Part{Type: Literal, Value: before}); !found {
			return p
		}
		p, pattern = p.Add(arguments[after[0]-'0']...), after[len("0}"):]
	}
}

// Substitute is Fill for plain text.
func Substitute(pattern string, arguments ...string) string {
	parts := make([]Parts, len(arguments))
	for n, text := range arguments {
		parts[n] = Parts{{Value: text}}
	}
	return Fill(pattern, parts...).String()
}

// Digits are the ten digits of a numbering system. Nil stands for those of ASCII.
type Digits []rune

// HasDigits reports whether a numbering system is known, and is decimal.
func HasDigits(system string) bool { return Conventions().Get("digits", system) != "" }

// DigitsOf returns the digits of a numbering system.
func DigitsOf(system string) Digits {
	if system == "latn" {
		return nil
	}
	return Digits(Conventions().Get("digits", system))
}

// Spell replaces the ASCII digits of text.
func (d Digits) Spell(text string) string {
	if len(d) == 0 {
		return text
	}
	return strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' {
			return d[r-'0']
		}
		return r
	}, text)
}

// NumberSymbol returns a symbol or a pattern of a locale's "numbers", for a numbering system.
func NumberSymbol(numbers Table, system, key string) string {
	if value := numbers.Get(system, key); value != "" {
		return value
	}
	// CLDR's root has symbols for the Arabic digits, which its JSON has only in the locales that use them.
	if lender := map[string]string{"arab": "ar-EG", "arabext": "fa"}[system]; lender != "" && key != "nan" && key != "range" && !strings.Contains(key, "/") {
		if value := Of(lender, "numbers").Get(system, key); value != "" {
			return value
		}
	}
	return numbers.Get("latn", key)
}
