package main

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/headroom/headroom/internal/datafile"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/imagedata"
	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/internal/message"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/rom"
)

// inputFlags say how a file of data is read.
type inputFlags struct {
	own  *pflag.FlagSet
	file datafile.File
}

func declareInputFlags(all *pflag.FlagSet) *inputFlags {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	f := &inputFlags{own: flags, file: datafile.File{Spell: message.Flags}}
	flags.SortFlags = false
	flags.Func("input-format", "the `FORMAT` of INPUT: json, jsonc, jsonl, csv or tsv (default: by its extension, or else json)", func(name string) (err error) {
		f.file.Format, err = datafile.ParseFormat(name)
		return err
	})
	flags.Func("encoding", "the encoding's `NAME`, such as windows-1252, for a text that is not Unicode", func(name string) (err error) {
		f.file.Encoding, err = findEncoding(name)
		return err
	})
	t := &f.file.Table
	flags.StringVar(&t.Key, "key", "", "for a table, make an object by this `COLUMN`, and not an array")
	flags.Func("delimiter", "for a table, the `CHAR` between cells, or tab (default: detected)", characterSetter(&t.Delimiter))
	flags.BoolVar(&t.NoQuotes, "no-quotes", false, "for a table, read quotes as plain characters")
	flags.IntVar(&t.HeaderLine, "header-line", 0, "for a table, the `LINE` of its header (default: the first that is no title)")
	flags.IntVar(&t.LastLine, "last-line", 0, "for a table, the `LINE` after which all is left out")
	flags.StringSliceVar(&t.Columns, "columns", nil, "for a table with no header, the `NAMES` of its columns, with commas between")
	flags.StringArrayVar(&t.Text, "text", nil, "for a table, keep a `COLUMN` as text, or all with '*' (repeatable)")
	flags.StringArrayVar(&t.Number, "number", nil, "for a table, make a `COLUMN` numbers, even with leading zeros (repeatable)")
	flags.StringArrayVar(&t.Null, "null", nil, "for a table, read a `CELL` such as NA as null (repeatable)")
	flags.BoolVar(&t.DecimalComma, "decimal-comma", false, "for a table, numbers are written 1,5")
	flags.Func("thousands", "for a table, the `CHAR` between groups of digits, or space", characterSetter(&t.Thousands))
	all.AddFlagSet(flags)
	return f
}

// characterSetter parses a flag that is one character, or the name of one that is hard to type.
func characterSetter(to *rune) func(string) error {
	return func(text string) error {
		r, size := utf8.DecodeRuneInString(text)
		if named, ok := map[string]rune{"tab": '\t', `\t`: '\t', "space": ' ', "comma": ',', "semicolon": ';'}[strings.ToLower(text)]; ok {
			r = named
		} else if size == 0 || size != len(text) {
			return errors.New("want one character, or tab, space, comma or semicolon")
		}
		*to = r
		return nil
	}
}

// check returns an error for flags that do not suit an input.
func (f *inputFlags) check(name string, script bool) (err error) {
	f.own.VisitAll(func(flag *pflag.Flag) {
		switch {
		case !flag.Changed:
		case script:
			err = fmt.Errorf("--%s is for data, not for a script", flag.Name)
		case flag.Name == "key" && f.file.Table.Key == "":
			err = errors.New("--key needs the name of a column; one that has none can be given it with --columns")
		case flag.Value.Type() == "int" && flag.Value.String() == "0":
			err = fmt.Errorf("--%s counts lines from 1", flag.Name)
		}
	})
	if f.file.Name = name; err != nil {
		return err
	}
	return f.file.Check()
}

// image returns the raw image of a file of data.
func (f *inputFlags) image(in *input, model modelName, stone bool, bar *progress) (data []byte, warnings []string, err error) {
	if in.size > jsondata.MaxSize {
		return nil, nil, fileError{in.name, jsondata.ErrTooLong}
	}
	limits := models.LimitsOf[models.Large]()
	if model == smallModel {
		limits = models.LimitsOf[models.Small]()
	}
	f.file.Name, f.file.Warn = in.name, func(warning error) { warnings = append(warnings, warning.Error()) }
	builder := imagedata.NewBuilder(limits, stone)
	if err = f.file.Feed(builder, bar.reader(in)); err == nil {
		data, err = builder.Finish()
	}
	if errors.Is(err, rom.ErrTooLarge) {
		err = tooLarge(in.name, limits, err)
	}
	return data, warnings, err
}

// tooLarge states the limit that data is past, and what to do about it.
func tooLarge(name string, limits models.Limits, err error) error {
	place, cause := datafile.Place(err)
	if place != "" {
		name += ":" + place
	}
	if modelName(limits.Name) == largeModel {
		return fileError{name, cause}
	}
	heads, blocks := image.Capacity(limits)
	return fmt.Errorf("%s: the data is too large for the small model, whose image holds at most %s heads, for its strings, doubles, objects and arrays, and %s of blocks; try --model large",
		name, humanize.Comma(int64(heads)), formatBytes(int64(blocks)))
}
