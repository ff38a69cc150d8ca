package table

import (
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// A sighting is a cell that a message may have to quote. Its line is 0 until there is one.
type sighting struct {
	line int
	cell string
}

func (s *sighting) note(line int, cell string) {
	if s.line == 0 {
		*s = sighting{line, cell}
	}
}

// A column is what is known of the cells at one position.
type column struct {
	name     string
	position int
	unused   bool // it has neither a name nor a value
	forced   Type // Null unless an option gives the type
	named    bool // that option has its name, and not *
	chosen   Type

	filled, numbers int
	other           sighting // the first filled cell that is no number
	unfit           uint8    // a bit for each of notations that some cell is not in
	code            bool     // some cell has a leading zero

	// A column of 1.234 and 56 may have points between thousands, unless it also has 1.5.
	grouped   sighting
	fractions bool
}

const allNotations = 1<<len(notations) - 1

func (t *Table) notationOf(c *column) notation {
	return notation{t.options.DecimalComma, t.options.Thousands, c.forced == Number}
}

func (t *Table) isNull(cell string) bool {
	return len(t.options.Null) > 0 && slices.Contains(t.options.Null, strings.TrimSpace(cell))
}

func (t *Table) cell(c *column, text string) Cell {
	switch {
	case t.isNull(text) || c.chosen == Number && isBlank(text):
		return Cell{}
	case c.chosen == Number:
		text, _ = t.notationOf(c).read(text)
	}
	return Cell{c.chosen, text}
}

// survey reads all the rows, to check them and to learn what each column holds.
func (t *Table) survey() error {
	_, _, width := row{cells: t.columnNames()}.filled()
	keys := map[string]int{}
	var short, repeat, last sighting
	shorts := 0
	for r := range t.body {
		for n, cell := range r.cells {
			if err := t.surveyCell(r, n, cell); err != nil {
				return err
			}
		}
		if err := t.checkKey(r, keys); err != nil {
			return err
		}
		if len(r.cells) < width {
			short.note(r.line, t.columns[len(r.cells)].name)
			shorts++
		}
		if width > 1 && slices.Equal(r.cells, t.header.cells) {
			repeat.note(r.line, "")
		}
		last = t.footer(r, width)
	}
	if shorts > 0 {
		t.warnf(short.line, "the row ends before the column %s, and its missing cells are read as empty (rows that are short: %d)", excerpt(short.cell), shorts)
	}
	if repeat.line != 0 {
		t.warnf(repeat.line, "the row repeats the header, and is read as a record: were files joined?")
	}
	if last.line != 0 && t.options.LastLine == 0 {
		t.warnf(last.line, "the last row, %s, is read as a record; if it is a total or a note, give %s", excerpt(last.cell), t.spell.Set("last-line", strconv.Itoa(last.line-1)))
	}
	return nil
}

func (t *Table) columnNames() (names []string) {
	for n := range t.columns {
		names = append(names, t.columns[n].name)
	}
	return names
}

// footer returns the first cell of a row that, as the last, would look like a total or a note.
func (t *Table) footer(r row, width int) sighting {
	label := strings.TrimRight(r.cells[0], ": ")
	for _, total := range [...]string{"total", "totals", "grand total", "sum"} {
		if width > 1 && strings.EqualFold(label, total) {
			return sighting{r.line, label}
		}
	}
	if r.afterGap && width > 1 {
		if count, from, _ := r.filled(); count == 1 {
			return sighting{r.line, r.cells[from]}
		}
	}
	return sighting{}
}

func (t *Table) surveyCell(r row, n int, cell string) error {
	if isBlank(cell) {
		return nil
	}
	// pandas and R leave the column of row labels without a name, and "" is a key like any other.
	if n >= len(t.columns) || n > 0 && t.columns[n].name == "" {
		return t.unnamed(r, n)
	}
	c := &t.columns[n]
	if c.unused = false; c.forced == Text || t.isNull(cell) {
		return nil
	}
	c.filled++
	if t.notationOf(c).accepts(cell) {
		c.numbers++
		if strings.Contains(cell, ".") && !c.fractions {
			c.grouped.note(r.line, cell)
			c.fractions = !notation{comma: true, thousands: '.'}.accepts(cell)
		}
		if !strings.ContainsAny(cell, ".,") {
			return nil
		}
	} else {
		c.other.note(r.line, cell)
		c.code = c.code || hasLeadingZero(cell)
	}
	for bit, other := range notations {
		if c.unfit>>bit&1 == 0 && !other.accepts(cell) {
			c.unfit |= 1 << bit
		}
	}
	return nil
}

// unnamed is the error for a value in a column that has no name.
func (t *Table) unnamed(r row, n int) error {
	value := excerpt(r.cells[n])
	switch {
	case len(t.options.Columns) > 0:
		return errorf(r.line, "%s is in column %d, which %s does not name", value, n+1, t.spell.Option("columns"))
	case n < len(t.columns):
		return errorf(r.line, "%s is in column %d, which has no name in the header on line %d: %s; if another line is the header, give that to %s",
			value, n+1, t.header.line, t.renaming(), t.spell.Option("header-line"))
	}
	return errorf(r.line, "%s is in column %d, but the header on line %d has only %d: a cell with %q in it needs quotes; if another line is the header, give that to %s",
		value, n+1, t.header.line, len(t.columns), t.delimiter, t.spell.Option("header-line"))
}

// checkKey adds the key of a row to those of the rows above, which have their lines.
func (t *Table) checkKey(r row, lines map[string]int) error {
	if t.key == nil {
		return nil
	}
	key := r.cell(t.key.position)
	if isBlank(key) || t.isNull(key) {
		return errorf(r.line, "the row has no key in the column %s", excerpt(t.key.name))
	}
	if first, repeated := lines[key]; repeated {
		return errorf(r.line, "the key %s is on line %d and again on line %d", excerpt(key), first, r.line)
	}
	lines[strings.Clone(key)] = r.line // The cell would keep its whole row alive.
	return nil
}

// chooseTypes makes numbers of the columns that have nothing else.
func (t *Table) chooseTypes() error {
	commas := slices.ContainsFunc(t.columns, func(c column) bool {
		other, found := c.otherNotation()
		return found && other.comma
	})
	for n := range t.columns {
		c := &t.columns[n]
		if c.unused {
			continue
		}
		t.Names, c.chosen = append(t.Names, c.name), Text
		_, elsewhere := c.otherNotation()
		switch {
		case c.forced == Number && c.other.line != 0:
			return errorf(c.other.line, "%s in the column %s is no number; %s", excerpt(c.other.cell), excerpt(c.name), t.remedy(c))
		case c.forced != Null:
			c.chosen = c.forced
		case c.filled > 0 && c.numbers == c.filled:
			c.chosen = Number
			if err := t.checkPoints(c, commas); err != nil {
				return err
			}
		case c.filled > 0 && !c.code && c != t.key && (elsewhere || 2*c.numbers > c.filled):
			t.warnf(c.other.line, "the column %s is text because of %s; %s, and %s confirms text", excerpt(c.name), excerpt(c.other.cell), t.remedy(c), t.spell.Set("text", c.name))
		}
	}
	return nil
}

// otherNotation returns one in which a column would be numbers, though it is not in the one that was asked for.
func (c *column) otherNotation() (notation, bool) {
	if c.other.line == 0 || c.unfit == allNotations {
		return notation{}, false
	}
	return notations[bits.TrailingZeros8(^c.unfit)], true
}

// remedy says how a column that has other cells becomes numbers.
func (t *Table) remedy(c *column) string {
	other, found := c.otherNotation()
	if !found {
		return t.spell.Set("null", strings.TrimSpace(c.other.cell)) + " reads that as no value"
	}
	var options []string
	if other.comma {
		options = append(options, t.spell.Option("decimal-comma"))
	}
	if other.thousands != 0 {
		options = append(options, t.spell.Set("thousands", string(other.thousands)))
	}
	if other.loose = false; !other.accepts(c.other.cell) {
		options = append(options, t.spell.Set("number", c.name))
	}
	advice := "it is numbers with " + strings.Join(options, " and ")
	switch thousands := slices.Index(notations[:], notation{thousands: ',', loose: true}); {
	case t.options.DecimalComma && !other.comma:
		return "it has decimal points, in spite of " + t.spell.Option("decimal-comma")
	case other == notation{comma: true} && c.unfit>>thousands&1 == 0:
		return advice + " or with " + t.spell.Set("thousands", ",")
	}
	return advice
}

// checkPoints doubts 1.234 in a table from where that is over a thousand.
func (t *Table) checkPoints(c *column, commas bool) error {
	if c.grouped.line == 0 || c.fractions || t.options.DecimalComma || t.options.Thousands != 0 || !commas && t.delimiter != ';' {
		return nil
	}
	doubt := errorf(c.grouped.line, "the point of %s in the column %s may be a decimal point, which %s confirms, or part thousands, which needs %s and %s",
		excerpt(c.grouped.cell), excerpt(c.name), t.spell.Set("number", c.name), t.spell.Option("decimal-comma"), t.spell.Set("thousands", "."))
	if commas && t.delimiter != ',' {
		return doubt
	}
	t.Warnings = append(t.Warnings, doubt)
	return nil
}
