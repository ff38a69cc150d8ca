package shell

import (
	"slices"
	"strings"
	"unicode"

	eastasian "golang.org/x/text/width"
)

const (
	// lineWidth leaves room on an 80-column terminal for the key before a value.
	lineWidth = 72
	// widestCell is the widest element that shares a line of a table.
	widestCell = lineWidth / 3
	separator  = ", "
)

// rowLengths are the numbers of columns that make an element's index easy to count off, the best first.
var rowLengths = [...]int{10, 5, 4, 2}

// A picture is an object that is ready to be laid out: lead open entries close.
type picture struct {
	lead, open, close string
	entries           []string
	// cells is how many of the first entries are the elements of a list, which may share lines.
	cells int
	// isNumeric aligns the cells to the right.
	isNumeric bool
}

// layOut puts a picture on one line if it fits. Otherwise its cells make a table, and each other entry has a line.
func (p *picture) layOut(indent, width int) string {
	opening := p.open
	if p.lead != "" {
		opening = p.lead + " " + p.open
	}
	if line := opening + " " + strings.Join(p.entries, separator) + " " + p.close; fits(line, width-indent) {
		return line
	}
	lines := slices.Concat(tabulate(p.entries[:p.cells], width-indent-2, p.isNumeric), p.entries[p.cells:])
	margin := newline(indent + 2)
	return opening + margin + strings.Join(lines, ","+margin) + newline(indent) + p.close
}

func newline(indent int) string { return "\n" + strings.Repeat(" ", indent) }

// tabulate returns the cells in the longest rows that have room, or as they are if they are too large for a table.
func tabulate(cells []string, room int, toRight bool) []string {
	if slices.ContainsFunc(cells, func(cell string) bool { return !fits(cell, widestCell) }) {
		return cells
	}
	for _, length := range rowLengths {
		if rows := rowsOf(cells, length, toRight); !slices.ContainsFunc(rows, func(row string) bool { return !fits(row+",", room) }) {
			return rows
		}
	}
	return cells
}

// rowsOf makes each column as wide as its widest cell.
func rowsOf(cells []string, length int, toRight bool) (rows []string) {
	widths := make([]int, length)
	for n, cell := range cells {
		widths[n%length] = max(widths[n%length], displayWidth(cell))
	}
	for chunk := range slices.Chunk(cells, length) {
		var row strings.Builder
		gap := "" // between the last cell and this one's column
		for column, cell := range chunk {
			before, after := "", strings.Repeat(" ", widths[column]-displayWidth(cell))
			if toRight {
				before, after = after, before
			}
			row.WriteString(gap + before + cell)
			gap = separator + after
		}
		rows = append(rows, row.String())
	}
	return rows
}

// fits reports whether a text is one line of at most so many cells of a terminal.
func fits(text string, room int) bool {
	for _, r := range text {
		if room -= runeWidth(r); room < 0 || r == '\n' {
			return false
		}
	}
	return true
}

func displayWidth(text string) (cells int) {
	for _, r := range text {
		cells += runeWidth(r)
	}
	return cells
}

// runeWidth goes by Unicode's East Asian Width. Marks and format characters take no room.
func runeWidth(r rune) int {
	switch {
	case r <= unicode.MaxASCII:
		return 1
	case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		return 0
	}
	if kind := eastasian.LookupRune(r).Kind(); kind == eastasian.EastAsianWide || kind == eastasian.EastAsianFullwidth {
		return 2
	}
	return 1
}
