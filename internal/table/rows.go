package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// A source is a text with the dialect that splits it into rows.
type source struct {
	text      []byte
	firstLine int
	delimiter rune
	literal   bool // quotes are characters like any other
	padded    bool // spaces follow each delimiter
	strict    bool // rows with a stray quote are passed over
}

// noDelimiter is that of a table with one column. No text has it.
const noDelimiter = '\uffff'

// A row has a cell that is not blank.
type row struct {
	line     int
	cells    []string
	afterGap bool // empty rows come between it and the row before
}

func isBlank(cell string) bool { return strings.TrimSpace(cell) == "" }

func (r row) cell(n int) string {
	if n < len(r.cells) {
		return r.cells[n]
	}
	return ""
}

// filled returns the number of cells that are not blank, and the positions of the first and after the last.
func (r row) filled() (count, from, to int) {
	for n, cell := range r.cells {
		if !isBlank(cell) {
			if count++; count == 1 {
				from = n
			}
			to = n + 1
		}
	}
	return count, from, to
}

// rows yields the rows. The slice of cells lasts until the next.
func (s *source) rows(yield func(row) bool) {
	next, expected := s.splitter(), 0
	for {
		cells, first, last := next()
		if cells == nil {
			return
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return !isBlank(cell) }) {
			if !yield(row{first + s.firstLine - 1, cells, expected != 0 && first > expected}) {
				return
			}
			expected = last + 1
		}
	}
}

// splitter returns a function that gives the cells of each row with its first and last line, and then nil.
func (s *source) splitter() func() (cells []string, first, last int) {
	if s.literal {
		rest, line := s.text, 0
		return func() ([]string, int, int) {
			if len(rest) == 0 {
				return nil, 0, 0
			}
			var text []byte
			text, rest, _ = bytes.Cut(rest, []byte("\n"))
			line++
			return strings.Split(strings.TrimSuffix(string(text), "\r"), string(s.delimiter)), line, line
		}
	}
	reader := csv.NewReader(bytes.NewReader(s.text))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = s.delimiter, -1, true
	reader.LazyQuotes, reader.TrimLeadingSpace = !s.strict, s.padded
	return func() ([]string, int, int) {
		for {
			switch cells, err := reader.Read(); {
			case errors.Is(err, io.EOF):
				return nil, 0, 0
			case err == nil:
				first, _ := reader.FieldPos(0)
				last, _ := reader.FieldPos(len(cells) - 1)
				return cells, first, last + strings.Count(cells[len(cells)-1], "\n")
			}
		}
	}
}

// sampleRows is how many rows decide the delimiter and the header.
const sampleRows = 200

func (s *source) sample() (rows []row) {
	for r := range s.rows {
		r.cells = slices.Clone(r.cells)
		if rows = append(rows, r); len(rows) == sampleRows {
			break
		}
	}
	return rows
}

// usualWidth returns the number of cells that most rows have, and how many have it.
func usualWidth(rows []row) (width, count int) {
	counts := map[int]int{}
	for _, r := range rows {
		n := len(r.cells)
		if counts[n]++; counts[n] > count || counts[n] == count && n > width {
			width, count = n, counts[n]
		}
	}
	return width, count
}

// lineEnd returns the offsets of the first line break and of what follows it.
func lineEnd(text []byte) (end, next int) {
	switch end = bytes.IndexAny(text, "\r\n"); {
	case end < 0:
		return len(text), len(text)
	case bytes.HasPrefix(text[end:], []byte("\r\n")):
		return end, end + 2
	}
	return end, end + 1
}

// LastLine returns the line on which a text ends. Lines end in LF, CRLF or CR.
func LastLine(text []byte) int {
	count := func(end string) int { return bytes.Count(text, []byte(end)) }
	return 1 + count("\n") + count("\r") - count("\r\n")
}

func (s *source) lineAt(offset int) int { return s.firstLine - 1 + LastLine(s.text[:offset]) }

// checkText refuses what is no text in UTF-8.
func (t *Table) checkText() error {
	t.text = bytes.TrimSuffix(t.text, []byte("\x1a")) // DOS ended its files so.
	if at := bytes.IndexByte(t.text, 0); at >= 0 {
		return errorf(t.lineAt(at), "the text has a zero byte: this is binary data, or UTF-16 with no byte-order mark, which needs %s", t.spell.Set("encoding", "utf-16le"))
	}
	if at := bytes.IndexRune(t.text, noDelimiter); at >= 0 {
		return errorf(t.lineAt(at), "the text has %U, which is no character", noDelimiter)
	}
	if utf8.Valid(t.text) {
		return nil
	}
	for at := 0; ; {
		r, size := utf8.DecodeRune(t.text[at:])
		if r == utf8.RuneError && size == 1 {
			return &Error{t.lineAt(at), t.spell.NotUTF8(t.text[at])}
		}
		at += size
	}
}

// endLines turns each CR that ends a line by itself into LF, as encoding/csv needs.
func endLines(text []byte) {
	for at := 0; ; at++ {
		n := bytes.IndexByte(text[at:], '\r')
		if n < 0 {
			return
		}
		if at += n; at+1 == len(text) || text[at+1] != '\n' {
			text[at] = '\n'
		}
	}
}

// A quoteFault is a cell that starts with a quote and does not end with one.
type quoteFault struct {
	open, close int // offsets; close is -1 if the text ends first
}

// tidy ends the lines outside quotes, and finds the first fault. encoding/csv
// either refuses the quote in 5" disk, which spreadsheets read, or lets an open
// quote take in all the rows after it. So it is told to allow both, after this.
func (s *source) tidy() *quoteFault {
	text, delimiter, outside := s.text, []byte(string(s.delimiter)), 0
	for at := 0; !s.literal; {
		n := bytes.IndexByte(text[at:], '"')
		if n < 0 {
			break
		}
		open := at + n
		before := text[:open]
		if s.padded {
			before = bytes.TrimRightFunc(before, isPadding)
		}
		if at = open + 1; len(before) > 0 && !isLineBreak(before[len(before)-1]) && !bytes.HasSuffix(before, delimiter) {
			continue
		}
		for closed := false; !closed; {
			if n = bytes.IndexByte(text[at:], '"'); n < 0 {
				return &quoteFault{open, -1}
			}
			at += n + 1
			if closed = at == len(text) || text[at] != '"'; !closed {
				at++
			}
		}
		if at < len(text) && !isLineBreak(text[at]) && !bytes.HasPrefix(text[at:], delimiter) {
			return &quoteFault{open, at - 1}
		}
		endLines(text[outside:open])
		outside = at
	}
	endLines(text[outside:])
	return nil
}

func isLineBreak(c byte) bool { return c == '\n' || c == '\r' }
