package ucd

import (
	"slices"
	"sync"
)

// A Form is a normalisation form of UAX #15.
type Form struct{ Compose, Compatibility bool }

// The traits of a row of packedDecompositions.
const (
	isCompatibility = 1 << iota // its decomposition is not canonical
	isComposite                 // composition makes it of its two parts
	isSecond                    // of the two parts of some composite
)

type decomposition struct {
	class, traits uint8
	parts         span // one step only
}

type normalization struct {
	*table[decomposition]
	composites map[[2]rune]rune
}

var normalizationData = sync.OnceValue(func() normalization {
	composites := map[[2]rune]rune{}
	return normalization{unpackTable(packedDecompositions, func(t *table[decomposition], p *packed, r rune) decomposition {
		d := decomposition{uint8(p.next()), uint8(p.next()), t.readSpan(p, r)}
		if d.traits&isComposite != 0 {
			composites[[2]rune(t.text(d.parts))] = r
		}
		return d
	}), composites}
})

// A Hangul syllable is a leading consonant, a vowel and perhaps a trailing consonant, by arithmetic.
const (
	firstSyllable, firstLead, firstVowel, noTrail = 0xAC00, 0x1100, 0x1161, 0x11A7
	leads, vowels, trails                         = 19, 21, 28
)

func isAmong(r, first, count rune) bool { return uint32(r-first) < uint32(count) }

// A Normalizer takes code points one by one, and passes them on in a form.
type Normalizer struct {
	form Form
	data normalization
	emit func(rune)
	tick func(held int)
	// held is the last starter, unless the text began with none, and the marks after it.
	held []classed
}

type classed struct {
	r     rune
	class uint8
}

// NewNormalizer returns one that calls emit with each code point of the result. A run of marks can
// have any length, so it calls tick, which may panic, with the bytes that it holds as it gathers and sorts one.
func NewNormalizer(form Form, emit func(rune), tick func(held int)) *Normalizer {
	return &Normalizer{form: form, data: normalizationData(), emit: emit, tick: tick}
}

// Add takes the next code point.
func (n *Normalizer) Add(r rune) {
	switch d := n.data.at(r); {
	case d.parts.size > 0 && (d.traits&isCompatibility == 0 || n.form.Compatibility):
		for _, part := range n.data.text(d.parts) {
			n.Add(part)
		}
	case !n.form.Compose && isAmong(r, firstSyllable, leads*vowels*trails):
		s := r - firstSyllable
		n.Add(firstLead + s/(vowels*trails))
		if n.Add(firstVowel + s/trails%vowels); s%trails != 0 {
			n.Add(noTrail + s%trails)
		}
	case d.class != 0:
		n.tick(8 * cap(n.held))
		n.held = append(n.held, classed{r, d.class})
	default:
		if n.settle(); len(n.held) != 1 || !n.compose(r) {
			n.release()
			n.held = append(n.held, classed{r: r})
		}
	}
}

// Finish passes on what is held.
func (n *Normalizer) Finish() {
	n.settle()
	n.release()
}

func (n *Normalizer) release() {
	for _, c := range n.held {
		n.emit(c.r)
	}
	n.held = n.held[:0]
}

// settle puts the marks in canonical order, and joins to the starter those that compose with it.
func (n *Normalizer) settle() {
	if len(n.held) < 2 {
		return
	}
	slices.SortStableFunc(n.held, func(a, b classed) int {
		n.tick(0)
		return int(a.class) - int(b.class)
	})
	kept := n.held[:1]
	for _, mark := range n.held[1:] {
		if blocked := kept[len(kept)-1].class == mark.class; blocked || !n.compose(mark.r) {
			kept = append(kept, mark)
		}
	}
	n.held = kept
}

// compose joins r to the starter, and reports whether it could.
func (n *Normalizer) compose(r rune) bool {
	switch starter := &n.held[0].r; {
	case !n.form.Compose:
		return false
	case isAmong(r, firstVowel, vowels) && isAmong(*starter, firstLead, leads):
		*starter = firstSyllable + ((*starter-firstLead)*vowels+r-firstVowel)*trails
	case isAmong(r, noTrail+1, trails-1) && isAmong(*starter, firstSyllable, leads*vowels*trails) && (*starter-firstSyllable)%trails == 0:
		*starter += r - noTrail
	case n.data.at(r).traits&isSecond == 0:
		return false
	default:
		composite, found := n.data.composites[[2]rune{*starter, r}]
		if !found {
			return false
		}
		*starter = composite
	}
	return true
}
