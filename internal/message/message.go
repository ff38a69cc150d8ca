// Package message has the parts of what the readers of data say about a user's file.
package message

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// LongestExcerpt is the most characters of the file that a message repeats.
const LongestExcerpt = 40

// Excerpt quotes the start of a text.
func Excerpt(text string) string {
	if utf8.RuneCountInString(text) > LongestExcerpt {
		return fmt.Sprintf("%.*q...", LongestExcerpt, text)
	}
	return strconv.Quote(text)
}

// Spelling is how a message names the option that would help.
type Spelling uint8

// The spellings: HeaderLine = 3 for the library, and --header-line 3 for the command.
const (
	Fields Spelling = iota
	Flags
)

// Option spells the option that has a flag.
func (s Spelling) Option(flag string) string {
	if s == Flags {
		return "--" + flag
	}
	var field strings.Builder
	for word := range strings.SplitSeq(strings.TrimPrefix(flag, "input-"), "-") {
		field.WriteString(strings.ToUpper(word[:1]) + word[1:])
	}
	return "the option " + field.String()
}

// Set spells an option with a value. A flag can be pasted into a shell.
func (s Spelling) Set(flag, value string) string {
	isWord := value != "" && !strings.ContainsFunc(value, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '-' && r != '_' })
	switch {
	case isWord:
	case s == Fields || utf8.RuneCountInString(value) > LongestExcerpt || strings.ContainsFunc(value, unicode.IsControl):
		value = Excerpt(value)
	default:
		value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
	}
	if s == Fields {
		value = "= " + value
	}
	return s.Option(flag) + " " + value
}

// NotUTF8 is the error for a byte of another encoding.
func (s Spelling) NotUTF8(b byte) error {
	return fmt.Errorf("the byte %#x is not UTF-8: if the file is in a legacy code page such as Windows-1252, give %s, or save it as UTF-8", b, s.Set("encoding", "windows-1252"))
}
