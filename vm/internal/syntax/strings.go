package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
)

// An escapeClass says where an escape sequence is allowed.
type escapeClass uint8

const (
	escapeValid  escapeClass = iota
	escapeLegacy             // in sloppy strings, and tagged templates
	escapeBroken             // in tagged templates
)

const brokenEscapeMessage = `malformed escape: the forms are \xXX, \uXXXX and \u{X...} up to 10FFFF`

func (l *lexer) scanString(quote byte) {
	t, src := &l.tok, l.src
	t.kind = tString
	l.off++
	for i := l.off; i < len(src); i++ {
		c := src[i]
		if c == quote {
			t.text, l.off = src[l.off:i], i+1
			return
		}
		if c == '\\' || c < ' ' || c >= utf8.RuneSelf {
			break
		}
	}
	for {
		start := l.off
		r, size := l.runeAt(start)
		l.off += size
		switch {
		case size == 0, r == '\n', r == '\r':
			l.fail(t.start, "this string is not closed on its line")
		case r == rune(quote):
			t.text = l.take()
			return
		case r != '\\':
			l.put(r)
			continue
		}
		switch l.scanEscape() {
		case escapeLegacy:
			t.sloppy = true
		case escapeBroken:
			l.fail(Pos(start), brokenEscapeMessage)
		}
	}
}

// scanEscape reads what follows a backslash, and puts the character that it stands for.
func (l *lexer) scanEscape() escapeClass {
	const letters, controls = "bfnrtv", "\b\f\n\r\t\v"
	r, size := l.runeAt(l.off)
	l.off += size
	class, ok := escapeValid, true
	switch r {
	case '\r':
		l.skip('\n')
		return escapeValid
	case '\n', '\u2028', '\u2029':
		return escapeValid
	case 'b', 'f', 'n', 'r', 't', 'v':
		r = rune(controls[strings.IndexRune(letters, r)])
	case 'x':
		r, ok = l.scanHex(2)
	case 'u':
		r, ok = l.scanUnicodeEscape()
	case '8', '9':
		class = escapeLegacy
	case '0', '1', '2', '3', '4', '5', '6', '7':
		if r != '0' || isDigit(l.at(l.off)) {
			class = escapeLegacy
		}
		r -= '0'
		for end := l.off + 2; l.off < end && r < 0o40 && digitValue(l.at(l.off)) < 8; l.off++ {
			r = r*8 + rune(l.src[l.off]-'0')
		}
	}
	if !ok {
		return escapeBroken
	}
	l.put(r)
	return class
}

func (l *lexer) scanHex(digits int) (r rune, ok bool) {
	for range digits {
		digit := digitValue(l.at(l.off))
		if digit == notDigit {
			return 0, false
		}
		r = r<<4 | rune(digit)
		l.off++
	}
	return r, true
}

// scanUnicodeEscape reads what follows \u.
func (l *lexer) scanUnicodeEscape() (r rune, ok bool) {
	if !l.skip('{') {
		return l.scanHex(4)
	}
	for {
		digit, ok := l.scanHex(1)
		if r = r<<4 | digit; !ok || r > unicode.MaxRune {
			return 0, false
		}
		if l.skip('}') {
			return r, true
		}
	}
}

// scanChunk reads the text of a template from the end of the current token, a backtick or a closing
// brace, and reports whether a substitution follows it.
func (l *lexer) scanChunk(template Pos, tagged bool) (chunk Chunk, more bool) {
	first := l.off
	for {
		start := l.off
		r, size := l.runeAt(start)
		l.off += size
		switch {
		case size == 0:
			l.failUnclosed(template, "template")
		case r == '`', r == '$' && l.skip('{'):
			if cooked := l.take(); !chunk.NoCooked {
				chunk.Cooked = cooked
			}
			if tagged {
				chunk.Raw = l.canonical(l.src[first:start])
			}
			return chunk, r == '$'
		case r == '\r':
			l.skip('\n')
			l.put('\n')
		case r != '\\':
			l.put(r)
		default:
			switch class := l.scanEscape(); {
			case class == escapeValid:
			case tagged:
				chunk.NoCooked = true
			case class == escapeLegacy:
				l.fail(Pos(start), `a template cannot have an octal escape, \8 or \9`)
			default:
				l.fail(Pos(start), brokenEscapeMessage)
			}
		}
	}
}

// canonical returns source text as canonical WTF-8, with LF for CR and CRLF.
func (l *lexer) canonical(text string) string {
	if utf8.ValidString(text) && !strings.Contains(text, "\r") {
		return text
	}
	for text != "" {
		r, size := chars.Decode(text)
		if text = text[size:]; r == '\r' {
			r, text = '\n', strings.TrimPrefix(text, "\n")
		}
		l.put(r)
	}
	return l.take()
}

// scanRegExp reads a regular expression from the start of the current token.
func (l *lexer) scanRegExp() (pattern, flags string) {
	first := int(l.tok.start) + 1
	l.off = first
	for inClass, escaped := false, false; escaped || inClass || l.at(l.off) != '/'; {
		r, size := l.runeAt(l.off)
		if size == 0 || chars.IsLineTerminator(r) {
			l.fail(l.tok.start, "this regular expression is not closed on its line")
		}
		l.off += size
		if !escaped && (r == '[' || r == ']') {
			inClass = r == '['
		}
		escaped = !escaped && r == '\\'
	}
	slash := l.off
	l.off++
	for r, size := l.runeAt(l.off); chars.IsNamePart(r); r, size = l.runeAt(l.off) {
		l.off += size
	}
	return l.canonical(l.src[first:slash]), l.src[slash+1 : l.off]
}
