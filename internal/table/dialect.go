package table

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// cut drops the lines that the options leave out, and the line by which Excel is told the delimiter.
func (t *Table) cut() error {
	if !bytes.Contains(t.text, []byte("\n")) {
		endLines(t.text) // Then a CR in quotes is a line break too.
	}
	if t.options.LastLine > 0 {
		t.text = t.text[:offsetOfLine(t.text, t.options.LastLine+1)]
	}
	first := max(t.options.HeaderLine, 1)
	end, _ := lineEnd(t.text)
	if hint := strings.Trim(string(t.text[:min(end, 1<<10)]), `"`); len(hint) > len("sep=") && strings.EqualFold(hint[:len("sep=")], "sep=") {
		// A spreadsheet that took the line for a row has added empty cells.
		delimiter, size := utf8.DecodeRuneInString(hint[len("sep="):])
		if delimiter != '"' && delimiter != utf8.RuneError && strings.Trim(hint[len("sep=")+size:], ",;\t \"") == "" {
			t.delimiter, first = delimiter, max(first, 2)
		}
	}
	t.text, t.firstLine = t.text[offsetOfLine(t.text, first):], first
	return nil
}

// offsetOfLine returns where a line starts, or the length of a text that has fewer.
func offsetOfLine(text []byte, line int) (offset int) {
	for ; line > 1 && offset < len(text); line-- {
		_, next := lineEnd(text[offset:])
		offset += next
	}
	return offset
}

func isPadding(r rune) bool { return unicode.IsSpace(r) && r != '\n' && r != '\r' }

// sampleSize is the most bytes that are tried with each delimiter.
const sampleSize = 1 << 20

// A trial is how the start of a text splits at one delimiter.
type trial struct {
	source
	rows  []row
	split int // the rows that have several cells
	even  int // those of them that have the usual number
}

func (t *Table) try(start []byte, delimiter rune) trial {
	s := source{text: start, firstLine: t.firstLine, delimiter: delimiter, literal: t.options.NoQuotes}
	s.padded = !s.literal && !unicode.IsSpace(delimiter) && hasPadding(start, delimiter)
	result := trial{source: s, rows: s.sample()}
	// The wrong delimiter leaves quotes in the middle of cells.
	s.strict = !s.literal
	split := slices.DeleteFunc(s.sample(), func(r row) bool { return len(r.cells) < 2 })
	_, result.even = usualWidth(split)
	result.split = len(split)
	return result
}

// hasPadding reports whether spaces follow every delimiter outside quotes. If
// they do not, those at the start of a cell are its own.
func hasPadding(text []byte, delimiter rune) (found bool) {
	quoted, after := false, false
	for _, r := range string(text) {
		if after && r != ' ' && !strings.ContainsRune("\"\r\n", r) && r != delimiter {
			return false
		}
		found, quoted = found || after && r == ' ', quoted != (r == '"')
		after = r == delimiter && !quoted
	}
	return found
}

func (a trial) compare(b trial) int {
	return cmp.Or(cmp.Compare(a.split, b.split), cmp.Compare(a.even, b.even))
}

// firstSplit returns the position of the first row with several cells, or -1.
func (a trial) firstSplit() int {
	return slices.IndexFunc(a.rows, func(r row) bool { return len(r.cells) > 1 })
}

// hasColumns tells a table, perhaps under a title, from one column that has the delimiter in some cells.
func (a trial) hasColumns() bool {
	first := a.firstSplit()
	if first <= 0 {
		return first == 0 || len(a.rows) == 0
	}
	header, rest := a.rows[first], a.rows[first+1:]
	if width, _ := usualWidth(rest); len(rest) > 0 && width < 2 || len(rest) == 0 && !header.afterGap {
		return false
	}
	_, isNumber := notation{comma: true, thousands: '.'}.read(strings.Join(header.cells, string(a.delimiter)))
	return !isNumber
}

// showsHeader reports whether all rows split evenly from some row on, which has no comma.
func (a trial) showsHeader() bool {
	first := a.firstSplit()
	return first >= 0 && a.even > 1 && a.even == len(a.rows)-first && !strings.Contains(strings.Join(a.rows[first].cells, ""), ",")
}

// findDialect settles the delimiter and the quotes, after which rows cannot fail.
func (t *Table) findDialect(tabs bool) error {
	start := bytes.Clone(t.text[:min(len(t.text), sampleSize)])
	endLines(start)
	given := cmp.Or(t.options.Delimiter, t.delimiter)
	if tabs && given == 0 {
		given = '\t'
		if !bytes.ContainsRune(start, '\t') {
			given = t.insteadOfTab(start)
		}
	}
	var found trial
	var err error
	if given != 0 {
		found = t.try(start, given)
	} else if found, err = t.guessDelimiter(start); err != nil {
		return err
	} else if !found.hasColumns() {
		if first := found.firstSplit(); first >= 0 && found.delimiter == ',' && !t.options.DecimalComma && t.options.Thousands != ',' {
			t.warnf(found.rows[first].line, "the table is read as one column, though this line has a comma; %s confirms that", t.delimiterOption(';'))
		}
		found.delimiter, found.padded = noDelimiter, false
	}
	t.delimiter, t.padded, t.literal = found.delimiter, found.padded, found.literal
	return t.checkQuotes()
}

// insteadOfTab returns the delimiter of a table that was said to have tabs, and has none.
func (t *Table) insteadOfTab(start []byte) rune {
	other, err := t.guessDelimiter(start)
	switch {
	case err != nil || other.firstSplit() != 0:
	case other.even == len(other.rows):
		t.warnf(other.rows[0].line, "there is no tab, so %q is taken to part the cells; %s confirms that", other.delimiter, t.delimiterOption(other.delimiter))
		return other.delimiter
	default:
		t.warnf(other.rows[0].line, "there is no tab, so the table has one column; if %q parts its cells, give %s", other.delimiter, t.delimiterOption(other.delimiter))
	}
	return '\t'
}

func (t *Table) guessDelimiter(start []byte) (trial, error) {
	var trials []trial
	for _, delimiter := range "\t;,|" {
		trials = append(trials, t.try(start, delimiter))
	}
	if !slices.ContainsFunc(trials, func(a trial) bool { return a.split > 0 }) {
		// Every row may have a stray quote.
		return trials[max(0, slices.IndexFunc(trials, trial.hasColumns))], nil
	}
	slices.SortStableFunc(trials, func(a, b trial) int { return b.compare(a) })
	best, next := trials[0], trials[1]
	if best.delimiter == ',' && next.delimiter != '|' && next.showsHeader() {
		return next, nil // The commas are those of titles and of numbers.
	}
	if best.compare(next) == 0 && best.delimiter == ';' && next.delimiter == ',' && !t.options.DecimalComma && best.hasColumns() && next.hasColumns() {
		return best, errorf(best.rows[best.firstSplit()].line, "both commas and semicolons could part the cells: give %s or %s", t.delimiterOption(','), t.delimiterOption(';'))
	}
	return best, nil
}

func (t *Table) delimiterOption(delimiter rune) string {
	return t.spell.Set("delimiter", string(delimiter))
}

func (t *Table) checkQuotes() error {
	fault := t.tidy()
	if fault == nil {
		return nil
	}
	end, _ := lineEnd(t.text[fault.open:])
	line, cell, option := t.lineAt(fault.open), excerpt(string(t.text[fault.open:][:end])), t.spell.Option("no-quotes")
	switch {
	case fault.close < 0:
		return errorf(line, "the quote that starts %s is never closed: is the file cut short? If its quotes are plain characters, give %s", cell, option)
	case fault.close >= fault.open+end:
		return errorf(line, "the quote that starts %s is closed only on line %d, in the middle of a cell; if the file's quotes are plain characters, give %s", cell, t.lineAt(fault.close), option)
	case t.delimiter != '\t':
		return errorf(line, `text follows the closing quote in %s: a quote within quotes is written twice; if the file's quotes are plain characters, give %s`, cell, option)
	}
	// Many programs, Google Sheets among them, write TSV with no quoting.
	t.warnf(line, "text follows the closing quote in %s, so all quotes are read as plain characters; %s confirms that", cell, option)
	t.literal = true
	endLines(t.text)
	return nil
}
