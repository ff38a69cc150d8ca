package collation

import (
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/headroom/headroom/vm/internal/chars"
)

// pieceSize is about how many bytes of text are weighed at a time.
const pieceSize = 512

// pastPrimaries is greater than any primary weight.
const pastPrimaries = 1 << 24

const firstNewSymbol = 0x1f000

// symbolBefore returns the last symbol that x/text knows before a newer one. Emoticons and signs of transport follow the pictographs.
func symbolBefore(c rune) string {
	if c >= 0x1f600 && c < 0x1f900 {
		return "\U0001f6c5"
	}
	return "\U0001f5ff"
}

func isShortASCII(text []byte) bool {
	return len(text) <= pieceSize && !slices.ContainsFunc(text, func(b byte) bool { return b >= utf8.RuneSelf })
}

// A reader gives the weights of a text at one level.
type reader struct {
	collator *Collator
	worker   *worker
	level    level
	rest     []byte
	// inNumber is set while rest begins within a run of digits whose length has been given.
	inNumber bool
	piece    []byte
	weights  []int
	at       int
}

func (r *reader) start(c *Collator, w *worker, text []byte, l level) {
	*r = reader{collator: c, worker: w, level: l, rest: text, piece: r.piece, weights: r.weights[:0]}
}

// next returns a weight, or 0 at the end.
func (r *reader) next(poll func()) int {
	for r.at == len(r.weights) {
		if len(r.rest) == 0 {
			return 0
		}
		poll()
		r.readPiece(poll)
		if r.at = 0; r.level == cases {
			r.weights = caseWeights(r.weights[:0], r.piece, r.collator.CaseFirst == "upper")
		} else {
			r.weights = r.worker.weigh(r.weights[:0], r.piece, r.level)
		}
	}
	weight, c := r.weights[r.at], r.collator
	if r.at++; r.level == letters && weight >= c.latin && (weight < c.ownFrom || weight >= c.ownTo) {
		weight += pastPrimaries
	}
	return weight
}

// readPiece takes some of the text, as it is to be weighed. If it can, it stops
// after what is no letter, so as not to part letters that sort as one.
func (r *reader) readPiece(poll func()) {
	r.piece = r.piece[:0]
	for taken, inWord := 0, true; len(r.rest) > 0 && taken < 3*pieceSize; {
		c, size := chars.Decode(r.rest)
		if (taken >= pieceSize && !inWord || taken >= 2*pieceSize) && !unicode.IsMark(c) {
			break
		}
		isDigit := r.collator.Numeric && unicode.IsDigit(c)
		switch {
		case isDigit && !r.inNumber:
			r.beginNumber(poll)
			taken++
			continue
		case r.collator.IgnorePunctuation && (unicode.IsPunct(c) || unicode.IsSpace(c)):
		case c >= 0xd800 && c <= 0xdfff:
			// A lone surrogate has no weight of its own. It goes last, with the code points for private use.
			r.piece = utf8.AppendRune(r.piece, 0x10f000+c-0xd800)
		case c >= firstNewSymbol && unicode.IsSymbol(c) && r.worker.primary(r.rest[:size]) > int(c):
			// x/text weighs a symbol that is newer than its tables by its code point, which would put it after the letters.
			r.piece = append(append(r.piece, symbolBefore(c)...), r.rest[:size]...)
		default:
			r.piece = append(r.piece, r.rest[:size]...)
		}
		r.rest, r.inNumber, taken, inWord = r.rest[size:], isDigit, taken+size, taken < pieceSize || unicode.IsLetter(c) || unicode.IsMark(c)
	}
	if !norm.NFC.IsNormal(r.piece) {
		r.piece = norm.NFC.Bytes(r.piece)
	}
}

// beginNumber drops the leading zeros of a run of digits, and puts its length in front, so that the longer number is the greater.
func (r *reader) beginNumber(poll func()) {
	length := 0
	for scan, seen := r.rest, 0; len(scan) > 0; seen++ {
		c, size := chars.Decode(scan)
		if !unicode.IsDigit(c) {
			break
		}
		if scan = scan[size:]; length > 0 || !isZero(c) {
			length++
		} else {
			r.rest = scan
		}
		if seen%pieceSize == 0 {
			poll()
		}
	}
	digits := strconv.Itoa(length)
	r.piece, r.inNumber = append(append(r.piece, byte('0'+len(digits)-1)), digits...), true
}

// isZero relies on Unicode having each set of digits as ten code points in a row.
func isZero(digit rune) bool {
	first := digit
	for unicode.IsDigit(first - 1) {
		first--
	}
	return (digit-first)%10 == 0
}

// weigh appends the weights of a level. A sort key has the primary ones, of two bytes or of
// three with the top bit set, then the secondary of two and the tertiary of one. Two zeros part the levels.
func (w *worker) weigh(weights []int, text []byte, l level) []int {
	w.buffer.Reset()
	key := w.weights.Key(&w.buffer, text)
	for _, section := range [...]level{letters, accents} {
		for {
			weight, size := int(key[0])<<8|int(key[1]), 2
			if weight == 0 {
				break
			}
			if section == letters && key[0] >= 0x80 {
				weight, size = weight&0x7fff<<8|int(key[2]), 3
			}
			if key = key[size:]; section == l {
				weights = append(weights, weight)
			}
		}
		if key = key[2:]; section == l {
			return weights
		}
	}
	for _, b := range key {
		weights = append(weights, int(b))
	}
	return weights
}

// primary returns the first weight of a character, or 0.
func (w *worker) primary(character []byte) int {
	var room [4]int
	return append(w.weigh(room[:0], character, letters), 0)[0]
}

// caseWeights appends a weight for the case of each letter.
func caseWeights(weights []int, text []byte, upperFirst bool) []int {
	for _, c := range string(norm.NFKD.Bytes(text)) {
		switch {
		case !unicode.IsLetter(c):
		case unicode.IsUpper(c) == upperFirst:
			weights = append(weights, 1)
		default:
			weights = append(weights, 2)
		}
		if c == 'ß' || c == 'ẞ' { // which sort as two letters
			weights = append(weights, weights[len(weights)-1])
		}
	}
	return weights
}
