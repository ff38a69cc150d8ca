package syntax

import (
	"strings"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
)

// A lexer holds one token, and has read nothing past it. So the parser, which alone knows where a
// regular expression or the text of a template starts, can have that read from the token on.
type lexer struct {
	src     string
	off     int
	tok     token
	prevEnd Pos // of the token before tok
	meter   *Meter
	words   map[string]word
	// inModule makes await a reserved word, and leaves out the comments of HTML.
	inModule bool
	buf      []byte // the text of a token that differs from its source
}

var isASCIINamePart = func() (table [256]bool) {
	for c := range table {
		table[c] = c == '$' || c == '_' || isDigit(byte(c)) || 'a' <= c|0x20 && c|0x20 <= 'z'
	}
	return table
}()

var singleCharTokens = [256]tokenKind{
	'(': tLParen, ')': tRParen, '[': tLBracket, ']': tRBracket, '{': tLBrace, '}': tRBrace,
	';': tSemicolon, ',': tComma, ':': tColon, '`': tBacktick,
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (l *lexer) fail(pos Pos, format string, args ...any) {
	err := NewError(l.src, pos, format, args...)
	err.Incomplete = int(pos) == len(l.src) && l.tok.start == pos
	l.meter.Abort(err)
}

// failUnclosed reports that the source ends inside what starts at pos.
func (l *lexer) failUnclosed(pos Pos, what string) {
	err := NewError(l.src, pos, "this %s is never closed", what)
	err.Incomplete = true
	l.meter.Abort(err)
}

// at returns the byte at offset i, or 0 past the end.
func (l *lexer) at(i int) byte {
	if i < len(l.src) {
		return l.src[i]
	}
	return 0
}

// runeAt returns the character at offset i, or 0 and no size past the end.
func (l *lexer) runeAt(i int) (r rune, size int) {
	switch {
	case i >= len(l.src):
		return 0, 0
	case l.src[i] < utf8.RuneSelf:
		return rune(l.src[i]), 1
	}
	return chars.Decode(l.src[i:])
}

// skip passes c if it comes next.
func (l *lexer) skip(c byte) bool {
	if l.at(l.off) != c {
		return false
	}
	l.off++
	return true
}

func (l *lexer) put(r rune) {
	if cap(l.buf)-len(l.buf) < utf8.UTFMax {
		l.buf = grow(l.meter, l.buf, 64)
	}
	l.buf = chars.Append(l.buf, r)
}

// take returns what was put.
func (l *lexer) take() string {
	l.meter.Charge(len(l.buf))
	text := string(l.buf)
	l.buf = l.buf[:0]
	return text
}

// peek returns the token after the current one.
func (l *lexer) peek() token {
	off, tok, prevEnd := l.off, l.tok, l.prevEnd
	l.next()
	ahead := l.tok
	l.off, l.tok, l.prevEnd = off, tok, prevEnd
	return ahead
}

func (l *lexer) next() {
	l.prevEnd = Pos(l.off)
	newline := l.skipSpace()
	t := &l.tok
	t.op, t.newline, t.escaped, t.sloppy, t.start = NoOp, newline, false, false, Pos(l.off)
	l.meter.Step(t.start)
	switch c := l.at(l.off); {
	case singleCharTokens[c] != tEOF:
		t.kind = singleCharTokens[c]
		l.off++
	case isDigit(c), c == '.' && isDigit(l.at(l.off+1)):
		l.scanNumber()
	case isASCIINamePart[c], c == '\\', c >= utf8.RuneSelf:
		l.scanName(l.off)
	case c == '"', c == '\'':
		l.scanString(c)
	case c == '#':
		l.scanName(l.off + 1)
		t.kind = tPrivateName
	case l.off == len(l.src):
		t.kind = tEOF
	default:
		l.off++
		t.kind, t.op = l.scanPunctuator(c)
	}
	t.end = Pos(l.off)
}

// skipSpace passes white space and comments, and reports whether a line ended in them.
func (l *lexer) skipSpace() (newline bool) {
	src, i := l.src, l.off
scan:
	for i < len(src) {
		switch c := src[i]; {
		case c == ' ':
			i++
		case c > '<' && c < utf8.RuneSelf:
			break scan
		case c == '\n', c == '\r':
			newline = true
			i++
		case c == '\t', c == '\v', c == '\f':
			i++
		case c == '/' && l.at(i+1) == '*':
			length := strings.Index(src[i+2:], "*/")
			if length < 0 {
				l.failUnclosed(Pos(i), "comment")
			}
			end := i + 2 + length
			newline = newline || lineEnd(src[:end], i) < end
			i = end + 2
		case c == '/' && l.at(i+1) == '/',
			c == '<' && !l.inModule && strings.HasPrefix(src[i:], "<!--"),
			c == '-' && !l.inModule && (newline || l.off == 0) && strings.HasPrefix(src[i:], "-->"),
			c == '#' && i == 0 && l.at(1) == '!':
			i = lineEnd(src, i)
		case c >= utf8.RuneSelf:
			r, size := chars.Decode(src[i:])
			if chars.IsLineTerminator(r) {
				newline = true
			} else if !chars.IsSpace(r) {
				break scan
			}
			i += size
		default:
			break scan
		}
	}
	l.off = i
	return newline
}

// lineEnd returns the offset of the first line terminator from i on, or the length of src.
func lineEnd(src string, i int) int {
	const separatorLead = 0xE2 // the first byte of U+2028 and U+2029
	for ; i < len(src); i++ {
		switch src[i] {
		case '\n', '\r':
			return i
		case separatorLead:
			if r, _ := chars.Decode(src[i:]); chars.IsLineTerminator(r) {
				return i
			}
		}
	}
	return i
}

// scanName reads a name whose first letter is at first, which is past the # of a private name.
func (l *lexer) scanName(first int) {
	src, i := l.src, first
	for i < len(src) && isASCIINamePart[src[i]] {
		i++
	}
	name := src[l.off:i]
	if c := l.at(i); c == '\\' || c >= utf8.RuneSelf || i == first || isDigit(src[first]) {
		name = l.scanUnusualName(first)
	} else {
		l.off = i
	}
	w, ok := l.words[name]
	if !ok {
		l.meter.Charge(MapEntryBytes)
		w = classify(name)
		l.words[name] = w
	}
	if l.tok.escaped && w.kind != tIdent {
		w.kind, w.op = tReserved, NoOp
	}
	l.tok.text, l.tok.kind, l.tok.op = w.text, w.kind, w.op
}

func (l *lexer) scanUnusualName(first int) string {
	if l.off < first {
		l.put('#')
	}
	l.off = first
	for allowed := chars.IsNameStart; ; allowed = chars.IsNamePart {
		start := l.off
		r, size := l.runeAt(start)
		switch {
		case r == '\\':
			l.off++
			ok := l.skip('u')
			if ok {
				r, ok = l.scanUnicodeEscape()
			}
			if !ok {
				l.fail(Pos(start), `an escape in a name must be \uXXXX or \u{X...}`)
			}
			if !allowed(r) {
				l.fail(Pos(start), "%U cannot stand here in a name", r)
			}
			l.tok.escaped = true
		case allowed(r):
			l.off += size
		case start > first:
			return l.take()
		case Pos(first) > l.tok.start:
			l.fail(l.tok.start, "'#' must be followed by a name")
		default:
			l.fail(Pos(start), "unexpected character %#U", r)
		}
		l.put(r)
	}
}

// scanPunctuator reads the rest of a token that starts with c.
func (l *lexer) scanPunctuator(c byte) (tokenKind, Op) {
	switch c {
	case '.':
		if strings.HasPrefix(l.src[l.off:], "..") {
			l.off += 2
			return tEllipsis, NoOp
		}
		return tDot, NoOp
	case '=':
		if l.skip('>') {
			return tArrow, NoOp
		}
		if l.skip('=') {
			return tOperator, l.choose('=', StrictEq, Eq)
		}
		return tAssign, NoOp
	case '!':
		if l.skip('=') {
			return tOperator, l.choose('=', StrictNotEq, NotEq)
		}
		return tOperator, Not
	case '~':
		return tOperator, BitNot
	case '?':
		if l.skip('?') {
			return l.operatorOrAssign(Coalesce)
		}
		if !isDigit(l.at(l.off+1)) && l.skip('.') {
			return tQuestionDot, NoOp
		}
		return tQuestion, NoOp
	case '+':
		if l.skip('+') {
			return tUpdate, Add
		}
		return l.operatorOrAssign(Add)
	case '-':
		if l.skip('-') {
			return tUpdate, Sub
		}
		return l.operatorOrAssign(Sub)
	case '<':
		if l.skip('<') {
			return l.operatorOrAssign(Shl)
		}
		return tOperator, l.choose('=', LessEq, Less)
	case '>':
		if l.skip('>') {
			return l.operatorOrAssign(l.choose('>', UShr, Shr))
		}
		return tOperator, l.choose('=', GreaterEq, Greater)
	case '*':
		return l.operatorOrAssign(l.choose('*', Exp, Mul))
	case '&':
		return l.operatorOrAssign(l.choose('&', And, BitAnd))
	case '|':
		return l.operatorOrAssign(l.choose('|', Or, BitOr))
	case '/':
		return l.operatorOrAssign(Div)
	case '%':
		return l.operatorOrAssign(Mod)
	case '^':
		return l.operatorOrAssign(BitXor)
	}
	l.fail(l.tok.start, "unexpected character %#U", c)
	return tEOF, NoOp
}

func (l *lexer) choose(c byte, with, without Op) Op {
	if l.skip(c) {
		return with
	}
	return without
}

func (l *lexer) operatorOrAssign(op Op) (tokenKind, Op) {
	if l.skip('=') {
		return tAssign, op
	}
	return tOperator, op
}
