package ucd

import "sync"

type casing struct {
	lower, upper span // empty for the code point itself
	toNextCase   rune
}

var (
	folding []rune
	casings = sync.OnceValue(func() *table[casing] {
		return unpackTable(packedCasings, func(t *table[casing], p *packed, r rune) casing {
			c := casing{t.readSpan(p, r), t.readSpan(p, r), p.next()}
			if c.toNextCase != 0 {
				folding = append(folding, r)
			}
			return c
		})
	})
)

// Lower returns the full lower case of r in no particular context, which is empty if that is r.
func Lower(r rune) []rune {
	t := casings()
	return t.text(t.at(r).lower)
}

// Upper is as Lower.
func Upper(r rune) []rune {
	t := casings()
	return t.text(t.at(r).upper)
}

// NextCase returns the next code point that has the same simple case folding as r, and after the last the first.
func NextCase(r rune) rune { return r + casings().at(r).toNextCase }

// Folding returns the code points for which NextCase gives another, in order.
func Folding() []rune {
	casings()
	return folding
}
