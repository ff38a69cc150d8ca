package weburl

import "strings"

// A byteSet is a set of bytes, with a bit for each.
type byteSet [4]uint64

func (s byteSet) with(members string) byteSet {
	for _, c := range []byte(members) {
		s[c/64] |= 1 << (c % 64)
	}
	return s
}

func (s *byteSet) has(c byte) bool { return s[c/64]>>(c%64)&1 != 0 }

// The percent-encode sets.
var (
	controlSet      = byteSet{1<<' ' - 1, 1 << 63, 1<<64 - 1, 1<<64 - 1}
	fragmentSet     = controlSet.with(" \"<>`")
	querySet        = controlSet.with(" \"#<>")
	specialQuerySet = querySet.with("'")
	pathSet         = querySet.with("?^`{}")
	userinfoSet     = pathSet.with(`/:;=@[\]|`)
	formSet         = userinfoSet.with("$%&+,!'()~")
)

const (
	hexDigits     = "0123456789ABCDEF"
	decimalDigits = "0123456789"
)

func appendEscape(dst []byte, c byte) []byte {
	return append(dst, '%', hexDigits[c>>4], hexDigits[c&15])
}

func (p Parser) encodedLen(text string, set *byteSet) int64 {
	length := int64(len(text))
	for n := range len(text) {
		if p.pollAt(n); set.has(text[n]) {
			length += 2
		}
	}
	return length
}

// ScratchFor bounds the bytes that are held at once to parse a text, or to set a part to it, and serialise the result.
func (p Parser) ScratchFor(text string) int64 {
	return int64(len(text)) + 3*p.encodedLen(text, &pathSet)
}

// encode is UTF-8 percent-encode.
func (p Parser) encode(text string, set *byteSet) string {
	length := p.encodedLen(text, set)
	if length == int64(len(text)) {
		return text
	}
	var encoded strings.Builder
	encoded.Grow(int(length))
	for n := range len(text) {
		if p.pollAt(n); set.has(text[n]) {
			var escape [3]byte
			encoded.Write(appendEscape(escape[:0], text[n]))
		} else {
			encoded.WriteByte(text[n])
		}
	}
	return encoded.String()
}

// AppendFormEncoded appends a name or a value as application/x-www-form-urlencoded has it.
func AppendFormEncoded(dst, text []byte) []byte {
	for _, c := range text {
		switch {
		case c == ' ':
			dst = append(dst, '+')
		case formSet.has(c):
			dst = appendEscape(dst, c)
		default:
			dst = append(dst, c)
		}
	}
	return dst
}

// FormDecode undoes AppendFormEncoded in place. The result need not be UTF-8.
func (p Parser) FormDecode(text []byte) []byte { return p.decode(text, ' ') }

// decode is percent-decode, in place, with a byte that stands for a plus sign.
func (p Parser) decode(text []byte, plus byte) []byte {
	decoded := text[:0]
	for n := 0; n < len(text); n++ {
		p.pollAt(len(decoded))
		c := text[n]
		if c == '+' {
			c = plus
		} else if c == '%' && n+2 < len(text) {
			if high, low := digitValue(text[n+1]), digitValue(text[n+2]); high < 16 && low < 16 {
				c, n = high<<4|low, n+2
			}
		}
		decoded = append(decoded, c)
	}
	return decoded
}

// digitValue returns 16 or more for what is not a hexadecimal digit.
func digitValue(c byte) byte {
	switch {
	case isDigit(c):
		return c - '0'
	case isLetter(c):
		return c | 0x20 - 'a' + 10
	}
	return 0xff
}
