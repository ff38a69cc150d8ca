// Package datafile reads a user's file of data, in any of the formats of
// docs/rom.md: it undoes gzip and the encoding, and chooses the reader.
//
// Every program with a VM links it, so it does no work when the process starts.
package datafile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"reflect"

	"golang.org/x/text/encoding"

	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/internal/message"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/table"
)

// File says how to read a stream. The zero File is strict JSON.
type File struct {
	Name     string            // for messages, and for its extension
	Format   Format            // or "" for the one that Name gives, or else JSON
	Encoding encoding.Encoding // or nil for Unicode
	Table    table.Options
	Spell    message.Spelling
	Warn     func(error) // may be nil
}

func (f *File) format() (Format, error) {
	return ParseFormat(string(cmp.Or(f.Format, FormatOf(f.Name), JSON)))
}

// Check returns an error for options that do not go together, whatever the stream holds.
func (f *File) Check() error {
	format, err := f.format()
	if err == nil && !format.IsTable() && !reflect.ValueOf(f.Table).IsZero() {
		return fmt.Errorf("%s and the other options of tables are for csv and tsv, not %s; if the input is a table, give %s",
			f.Spell.Option("key"), format, f.Spell.Set("input-format", string(CSV)))
	}
	return cmp.Or(err, f.Table.Check(f.Spell))
}

// Feed gives a sink the value in a stream. Its messages begin with the file's name and the place.
func (f *File) Feed(sink plain.Sink, stream io.Reader) error {
	if err := f.Check(); err != nil {
		return err
	}
	r := reading{File: f, sink: sink}
	if err := r.read(stream); err != nil {
		return f.named(err)
	}
	if f.Warn != nil {
		for _, warning := range r.warnings {
			f.Warn(f.named(warning))
		}
		if r.unlisted > 0 {
			f.Warn(f.named(fmt.Errorf("and %d more", r.unlisted)))
		}
	}
	return nil
}

// Place returns the line in an error of Feed, with the column if it has one, and the fault there.
func Place(err error) (place string, fault error) {
	if located, ok := errors.AsType[*jsondata.Error](err); ok {
		return fmt.Sprintf("%d:%d", located.Line, located.Column), located.Err
	}
	if located, ok := errors.AsType[*table.Error](err); ok {
		return fmt.Sprint(located.Line), located.Err
	}
	return "", err
}

func (f *File) named(err error) error {
	if f.Name == "" {
		return err
	}
	if place, _ := Place(err); place != "" {
		return fmt.Errorf("%s:%w", f.Name, err)
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

// A reading is one call of Feed.
type reading struct {
	*File
	sink     plain.Sink
	warnings []error
	unlisted int64
}

func (r *reading) warn(warning error) {
	if len(r.warnings) == jsondata.MaxWarnings {
		r.unlisted++
	} else {
		r.warnings = append(r.warnings, warning)
	}
}

func (r *reading) read(stream io.Reader) error {
	text, start, err := r.open(stream)
	if err != nil {
		return err
	}
	format, _ := r.format()
	if format.IsTable() && r.Format == "" {
		if err := refuseMarkup(start); err != nil {
			return err
		}
		if reflect.ValueOf(r.Table).IsZero() && looksLikeJSON(start) {
			r.warn(fmt.Errorf("it holds JSON in spite of its name, and is read as that; %s confirms it", r.Spell.Set("input-format", string(JSON))))
			format = JSON
		}
	}
	switch format {
	case CSV, TSV:
		return r.table(text, format == TSV)
	case JSONC:
		return r.json(text, start, jsondata.Comments)
	case JSONLines:
		return r.json(text, start, jsondata.Lines)
	}
	return r.json(text, start, jsondata.Strict)
}

func (r *reading) json(text io.Reader, start []byte, dialect jsondata.Dialect) error {
	warnings, err := jsondata.ReadDialect(r.sink, text, dialect, r.Spell)
	if err != nil {
		return r.explain(err, start)
	}
	for _, warning := range warnings.First {
		r.warn(warning)
	}
	r.unlisted += warnings.Unlisted
	return nil
}

func (r *reading) table(stream io.Reader, tabs bool) error {
	text, err := io.ReadAll(jsondata.NewText(stream))
	if err != nil {
		return &table.Error{Line: table.LastLine(text), Err: err}
	}
	t, err := table.Read(bytes.TrimLeft(text, "\ufeff"), tabs, r.Table, r.Spell)
	if err != nil {
		return err
	}
	for _, warning := range t.Warnings {
		r.warn(warning)
	}
	begin := r.sink.BeginArray
	if r.Table.Key != "" {
		begin = r.sink.BeginObject
	}
	if err := begin(); err != nil {
		return err
	}
	w := recordWriter{reading: r, names: t.Names}
	for record := range t.Records {
		if err := w.write(record); err != nil {
			return &table.Error{Line: record.Line, Err: err}
		}
	}
	return r.sink.End()
}

type recordWriter struct {
	*reading
	names   []string
	scratch []byte
}

// bytes returns a text until the next call.
func (w *recordWriter) bytes(text string) []byte {
	w.scratch = append(w.scratch[:0], text...)
	return w.scratch
}

func (w *recordWriter) write(record table.Record) (err error) {
	if record.Key != "" {
		_, err = w.sink.Key(w.bytes(record.Key))
	}
	if err == nil {
		err = w.sink.BeginObject()
	}
	for n := 0; n < len(w.names) && err == nil; n++ {
		if _, err = w.sink.Key(w.bytes(w.names[n])); err == nil {
			err = w.cell(record.Line, w.names[n], record.Cells[n])
		}
	}
	if err != nil {
		return err
	}
	return w.sink.End()
}

func (w *recordWriter) cell(line int, column string, cell table.Cell) error {
	switch cell.Type {
	case table.Null:
		return w.sink.Null()
	case table.Text:
		return w.sink.Text(w.bytes(cell.Text))
	}
	if len(cell.Text) > jsondata.MaxNumber {
		return fmt.Errorf("a number is longer than the limit of %d characters; %s keeps its column as text", jsondata.MaxNumber, w.Spell.Set("text", column))
	}
	lost, err := jsondata.Number(w.sink, w.bytes(cell.Text))
	if err != nil {
		return fmt.Errorf("%w; %s keeps its column as text", err, w.Spell.Set("text", column))
	}
	if lost {
		w.warn(&table.Error{Line: line, Err: fmt.Errorf("the number %s is too small for a double, and becomes 0", message.Excerpt(cell.Text))})
	}
	return nil
}
