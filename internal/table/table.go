// Package table reads CSV and TSV as spreadsheets save them. docs/tables.md has the rules.
//
// Read works out the delimiter, then the header, then the type of each column,
// and Rows reads the text again for the values. Where it has to guess it warns,
// and where no guess is safe it fails. Either message names the option that
// settles the matter.
package table

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/message"
)

// Options override what Read works out. Each is the flag of "rom build" with the same name.
type Options struct {
	Key          string
	Delimiter    rune
	NoQuotes     bool
	HeaderLine   int
	LastLine     int
	Columns      []string
	Text, Number []string
	Null         []string
	DecimalComma bool
	Thousands    rune
}

// Check returns an error for options that no table could be read with.
func (o *Options) Check(spell message.Spelling) error {
	switch {
	case strings.ContainsRune("\"\r\n\ufffd", o.Delimiter) || !utf8.ValidRune(o.Delimiter):
		return fmt.Errorf("%s cannot be %q", spell.Option("delimiter"), o.Delimiter)
	case o.HeaderLine < 0 || o.LastLine < 0:
		return fmt.Errorf("%s and %s count lines from 1", spell.Option("header-line"), spell.Option("last-line"))
	case o.LastLine != 0 && o.LastLine < o.HeaderLine:
		return fmt.Errorf("%s comes before %s", spell.Option("last-line"), spell.Option("header-line"))
	case o.Thousands != 0 && !strings.ContainsRune(",.'_ ", o.Thousands):
		return fmt.Errorf("%s is a comma, a point, an apostrophe, an underscore or a space, not %q", spell.Option("thousands"), o.Thousands)
	case o.Thousands == ',' && o.DecimalComma:
		return errors.New("a comma cannot part both thousands and decimals")
	case o.Thousands == '.' && !o.DecimalComma:
		return fmt.Errorf("points between thousands go with %s", spell.Option("decimal-comma"))
	}
	return nil
}

// Error is a fault, or a warning, on a line of the text. Lines count from 1.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("%d: %v", e.Line, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

func errorf(line int, format string, args ...any) *Error {
	return &Error{line, fmt.Errorf(format, args...)}
}

func excerpt(cell string) string { return message.Excerpt(cell) }

// Table is a text that has been found sound.
type Table struct {
	// Names are those of the columns, without the ones that have neither a name nor a value.
	Names []string
	// Warnings has at most two for each column, and a few for the whole.
	Warnings []*Error

	options Options
	spell   message.Spelling
	source
	header  row // with line 0 if the text has none
	columns []column
	key     *column // nil if there is none
}

func (t *Table) warnf(line int, format string, args ...any) {
	t.Warnings = append(t.Warnings, errorf(line, format, args...))
}

// Read examines a table in UTF-8, and may change the text. With tabs, its name
// has said what the delimiter is. An error is an *Error.
func Read(text []byte, tabs bool, options Options, spell message.Spelling) (*Table, error) {
	t := &Table{options: options, spell: spell, source: source{text: text, firstLine: 1}}
	for _, step := range []func() error{t.checkText, t.cut, func() error { return t.findDialect(tabs) }, t.findHeader, t.nameColumns, t.survey, t.chooseTypes} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// Type is what a cell holds.
type Type uint8

// The types. The text of a Number is as JSON writes it.
const (
	Null Type = iota
	Text
	Number
)

// Cell is a value of a record.
type Cell struct {
	Type Type
	Text string
}

// Record is a row that is not empty, with a cell for each of Names.
type Record struct {
	Line  int
	Key   string // no other record has it; empty unless Options.Key is set
	Cells []Cell
}

// Records yields the rows below the header. Each lasts until the next.
func (t *Table) Records(yield func(Record) bool) {
	cells := make([]Cell, 0, len(t.Names))
	for r := range t.body {
		record := Record{Line: r.line, Cells: cells}
		for n := range t.columns {
			if c := &t.columns[n]; !c.unused {
				record.Cells = append(record.Cells, t.cell(c, r.cell(n)))
			}
		}
		if t.key != nil {
			record.Key = r.cell(t.key.position)
		}
		if !yield(record) {
			return
		}
	}
}

// body yields the rows below the header.
func (t *Table) body(yield func(row) bool) {
	for r := range t.rows {
		if r.line > t.header.line && !yield(r) {
			return
		}
	}
}
