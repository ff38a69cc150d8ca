package rom

import (
	"io"

	"golang.org/x/text/encoding"

	"github.com/headroom/headroom/internal/datafile"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/table"
)

// Format is a format of data that [BuildFrom] reads. Each may be gzipped.
type Format string

// The formats.
const (
	JSON      Format = "json"  // strict
	JSONC     Format = "jsonc" // with comments and trailing commas
	JSONLines Format = "jsonl" // a value on each line, which together make an array
	CSV       Format = "csv"   // a table with commas, semicolons or tabs
	TSV       Format = "tsv"   // a table with tabs
)

// Input says how [BuildFrom] reads a stream. The zero Input is strict JSON.
type Input struct {
	// Name is the file's name, for messages and for its extension.
	Name string
	// Format, if empty, is the one that the extension of Name gives, or else JSON.
	Format Format
	// Encoding is that of a text with no byte-order mark, such as
	// charmap.Windows1252. If it is nil, the text is UTF-8 or UTF-16.
	Encoding encoding.Encoding
	// Table is for CSV and TSV alone.
	Table TableOptions
	// Warn, if not nil, is told what was dropped or guessed, such as the earlier
	// value of a repeated key: the first ten places, and then a count.
	Warn func(error)
}

// TableOptions override what is worked out from a table. docs/tables.md has the rules.
type TableOptions struct {
	// Key names the column by which the table becomes an object, and not an array.
	Key string
	// Delimiter parts the cells.
	Delimiter rune
	// NoQuotes makes a quote a plain character.
	NoQuotes bool
	// HeaderLine and LastLine, counted from 1, leave out the lines before and after them.
	HeaderLine, LastLine int
	// Columns names the columns. The table then has no header, unless HeaderLine is set.
	Columns []string
	// Text and Number name columns that have those types. "*" stands for all the others.
	Text, Number []string
	// Null lists cells that stand for no value, such as "NA".
	Null []string
	// DecimalComma says that numbers are written 1,5.
	DecimalComma bool
	// Thousands may come between groups of digits: one of , . ' _ and the space.
	Thousands rune
}

// BuildFrom returns an image of the data in a stream, which it reads once, as
// "headroom rom build" does. An error gives the line, and in JSON the column.
func BuildFrom(r io.Reader, input Input, options BuildOptions) ([]byte, error) {
	file := datafile.File{Name: input.Name, Format: datafile.Format(input.Format), Encoding: input.Encoding, Table: table.Options(input.Table), Warn: input.Warn}
	return options.build(func(sink plain.Sink) error { return file.Feed(sink, r) })
}
