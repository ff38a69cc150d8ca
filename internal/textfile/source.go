package textfile

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// CheckSource returns an error for the first byte of a named source that is not UTF-8.
// It counts lines and columns as JavaScript does.
func CheckSource(name, source string) error {
	if utf8.ValidString(source) {
		return nil
	}
	line, column := 1, 1
	for at, r := range source {
		switch rest := source[at:]; {
		case r == utf8.RuneError && !strings.HasPrefix(rest, "\uFFFD"):
			what := fmt.Sprintf("the byte 0x%02X is not UTF-8: save the script as UTF-8", rest[0])
			if len(rest) >= 3 && rest[0] == 0xed && rest[1]&0xe0 == 0xa0 && !utf8.RuneStart(rest[2]) {
				what = `half of a surrogate pair is not text: write it as a \u escape`
			}
			return fmt.Errorf("%s:%d:%d: %s", name, line, column, what)
		case r == '\n', r == '\u2028', r == '\u2029', r == '\r' && !strings.HasPrefix(rest, "\r\n"):
			line, column = line+1, 1
		default:
			column += utf16.RuneLen(r)
		}
	}
	return errors.New(name + " is not UTF-8")
}
