package table

import (
	"slices"
	"strconv"
	"strings"
)

// mostNotes is how many rows may come above the header.
const mostNotes = 50

// findHeader passes over titles and notes.
func (t *Table) findHeader() error {
	rows, given := t.sample(), t.options.HeaderLine
	switch {
	case given != 0 && (len(rows) == 0 || rows[0].line != given):
		return errorf(given, "%s names a line that has no cells", t.spell.Option("header-line"))
	case given != 0:
		t.header = rows[0]
		return nil
	case len(t.options.Columns) > 0:
		return nil
	case len(rows) == 0:
		return errorf(t.firstLine, "the table is empty, and needs a header")
	}
	at := headerAmong(rows)
	t.header = rows[at]
	below, confirm := rows[at+1:], t.headerOption(t.header)
	if cell, found := numberAsName(t.header, below); found {
		return errorf(t.header.line, "the header has the number %s, and looks like a record: if it is the header, give %s; if there is none, name the columns with %s",
			excerpt(cell), confirm, t.spell.Option("columns"))
	}
	if at > 0 {
		_, first, _ := rows[0].filled()
		t.warnf(rows[0].line, "%s and all else above the header on line %d is left out; %s confirms that", excerpt(rows[0].cells[first]), t.header.line, confirm)
	}
	if len(below) > 1 && (namesNumbers(below[0], below[1:]) && !t.hasNull(below[0]) || len(t.header.cells) == 1 && below[0].afterGap && !below[1].afterGap && !isNumeric(below[0].cells[0])) {
		t.warnf(t.header.line, "this line is read as the header, though line %d looks like one too; %s confirms that, and %s makes it a title", below[0].line, confirm, t.headerOption(below[0]))
	}
	return nil
}

func (t *Table) hasNull(r row) bool { return slices.ContainsFunc(r.cells, t.isNull) }

func (t *Table) headerOption(r row) string { return t.spell.Set("header-line", strconv.Itoa(r.line)) }

// headerAmong returns the position of the header. A row takes the place of those
// above it if it has more filled cells, the rows below are as wide, and there is a
// further sign: all above are titles, an empty row sets it off, or it names numbers.
func headerAmong(rows []row) (header int) {
	width, _ := usualWidth(rows)
	widest, titles := 0, true
	for n, r := range rows[:min(len(rows), mostNotes+1)] {
		count, from, to := r.filled()
		below := rows[n+1:]
		if isComment(r, width) && len(below) > 0 {
			continue
		}
		usual, _ := usualWidth(below)
		fits := usual >= to || len(below) == 0 && r.afterGap
		if widest == 0 || count > widest && (titles && (usual > 1 || fits) || fits && (r.afterGap || namesNumbers(r, below))) {
			header = n
		}
		// Above one column, a title is no narrower than the header.
		if n == 1 && titles && count == 1 && r.afterGap && len(below) > 0 && !below[0].afterGap && namesNumbers(r, below) {
			header = n
		}
		// A lone name further right may follow a column of labels, which has none.
		widest, titles = max(widest, count), titles && count == 1 && (from == 0 || len(below) > 0 && isBlank(below[0].cell(0)))
	}
	return header
}

// isComment tells "# Exported today" from the headers "#id,name" and "#,name".
func isComment(r row, width int) bool {
	count, _, _ := r.filled()
	if strings.HasPrefix(r.cells[0], "# ") {
		return count == 1 || len(r.cells) != width
	}
	return strings.HasPrefix(r.cells[0], "#") && count == 1 && width > 1
}

// allFilled reports whether a column has filled cells, and all of them pass a test.
func allFilled(rows []row, column int, test func(string) bool) (found bool) {
	for _, r := range rows {
		if cell := r.cell(column); !isBlank(cell) {
			if found = test(cell); !found {
				break
			}
		}
	}
	return found
}

// namesNumbers reports whether a row has no numbers, and has text above a column of them.
func namesNumbers(r row, below []row) bool {
	if slices.ContainsFunc(r.cells, isNumeric) {
		return false
	}
	for n, cell := range r.cells {
		if !isBlank(cell) && allFilled(below, n, isNumeric) {
			return true
		}
	}
	return false
}

// numberAsName returns a number in the header, if nothing sets that row apart from
// the records: each column of numbers has one on top, and not a year above other numbers.
func numberAsName(header row, below []row) (number string, found bool) {
	for n, cell := range header.cells {
		if !allFilled(below, n, isNumeric) || isBlank(cell) {
			continue
		}
		if !isNumeric(cell) || isYear(cell) && !allFilled(below, n, isYear) {
			return "", false
		}
		if !found {
			number, found = cell, true
		}
	}
	return number, found
}

func isYear(cell string) bool {
	year, err := strconv.Atoi(strings.TrimSpace(cell))
	return err == nil && 1800 <= year && year <= 2200
}

// nameColumns takes the names from the header or the options, and finds the columns that options name.
func (t *Table) nameColumns() error {
	names, line := t.header.cells, max(t.header.line, t.firstLine)
	if len(t.options.Columns) > 0 {
		names = t.options.Columns
	}
	positions := map[string]int{}
	for n, name := range names {
		name = strings.TrimSpace(name)
		if first, repeated := positions[name]; repeated && name != "" {
			return errorf(line, "columns %d and %d are both named %s: rename one, or %s", first+1, n+1, excerpt(name), t.renaming())
		}
		positions[name] = n
		t.columns = append(t.columns, column{name: name, position: n, unused: name == ""})
	}
	if err := t.force("text", t.options.Text, Text); err != nil {
		return err
	}
	err := t.force("number", t.options.Number, Number)
	if err == nil && t.options.Key != "" {
		t.key, err = t.column("key", t.options.Key)
	}
	return err
}

// renaming is advice for a header whose names will not do.
func (t *Table) renaming() string {
	advice := "name all the columns with " + t.spell.Option("columns")
	if t.header.line != 0 && t.options.HeaderLine == 0 {
		advice += " and " + t.headerOption(t.header)
	}
	return advice
}

// force gives columns a type. The name * stands for all, and a later call overrides it.
func (t *Table) force(option string, names []string, to Type) error {
	for _, name := range names {
		c, err := t.column(option, name)
		switch {
		case err != nil && name == "*":
			for n := range t.columns {
				if c := &t.columns[n]; !c.named {
					c.forced = to
				}
			}
		case err != nil:
			return err
		case c.named && c.forced != to:
			return errorf(max(t.header.line, t.firstLine), "the column %s cannot be both text and numbers", excerpt(c.name))
		default:
			c.forced, c.named = to, true
		}
	}
	return nil
}

// mostListed is how many names a message lists.
const mostListed = 30

// column returns the column with a name, or the only one that has it in another case.
func (t *Table) column(option, name string) (*column, error) {
	var similar []*column
	var names []string
	for n := range t.columns {
		c := &t.columns[n]
		if c.name == strings.TrimSpace(name) {
			return c, nil
		}
		if strings.EqualFold(c.name, strings.TrimSpace(name)) {
			similar = append(similar, c)
		}
		if c.name != "" {
			names = append(names, excerpt(c.name))
		}
	}
	if len(similar) == 1 {
		return similar[0], nil
	}
	if len(names) > mostListed {
		names = append(names[:mostListed], "...")
	}
	listed := strings.Join(names, ", ")
	rows := t.sample()
	if at := slices.IndexFunc(rows, func(r row) bool { return slices.Contains(r.cells, name) }); at >= 0 && name != "*" && len(t.options.Columns) == 0 {
		listed += "; if the line that has it is the header, give " + t.headerOption(rows[at])
	}
	return nil, errorf(max(t.header.line, t.firstLine), "%s names %s, but the columns are %s", t.spell.Option(option), excerpt(name), listed)
}
