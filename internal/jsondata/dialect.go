package jsondata

import "fmt"

// Dialect is a kind of JSON text.
type Dialect uint8

// The dialects.
const (
	Strict   Dialect = iota
	Comments         // with the comments of C, and trailing commas
	Lines            // a value on each line that is not blank; together they make an array
)

// try ends a message about a text that another dialect would take.
func (s *scanner) try(format string) string {
	return "; give " + s.spell.Set("input-format", format) + " for that"
}

// comment passes a comment, if a whole one comes next.
func (s *scanner) comment() bool {
	switch {
	case s.take("//"):
		for c := s.peek(); c != '\n' && c != '\r' && c != end; c = s.peek() {
			s.at++
		}
		return true
	case s.take("/*"):
		for !s.take("*/") {
			if s.peek() == end {
				s.at = s.start
				return false
			}
			s.at++
		}
		return true
	}
	return false
}

// trailingComma passes the bracket after one, if that is allowed.
func (s *scanner) trailingComma(closer symbol) error {
	advice := ""
	switch s.dialect {
	case Comments:
		s.at++
		return nil
	case Strict:
		advice = s.try("jsonc")
	}
	return fmt.Errorf("a trailing comma comes before this '%c', and JSON allows none%s", closer, advice)
}

// lines reads JSON Lines.
func (r *reader) lines() error {
	if err := r.sink.BeginArray(); err != nil {
		return err
	}
	if r.next() == end {
		r.warnf("the text is empty, and so is the array")
	}
	for r.next() != end {
		r.inLine = true
		if err := r.value(); err != nil {
			return err
		}
		if c := r.next(); c != '\n' && c != '\r' && c != end {
			return r.unexpected("the end of the line, after its one value")
		}
		r.inLine = false
	}
	if r.failed() {
		return r.err
	}
	return r.sink.End()
}

// dialectHint says why a token is wrong in this dialect, if another has it.
func (s *scanner) dialectHint(rest []byte) string {
	isComment := len(rest) > 1 && rest[0] == '/' && (rest[1] == '/' || rest[1] == '*')
	switch {
	case isComment && s.dialect == Comments:
		return "the comment that starts here is never closed"
	case isComment && s.dialect == Strict:
		return "JSON has no comments" + s.try("jsonc")
	case rest[0] == '#' && s.dialect == Comments:
		return "a comment starts with // or /*"
	case s.inLine && (rest[0] == '\n' || rest[0] == '\r'):
		return "in JSON Lines a value ends on its line; if the text is one value, give " + s.spell.Set("input-format", "json")
	}
	return ""
}
