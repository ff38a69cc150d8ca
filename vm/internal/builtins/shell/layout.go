package shell

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/headroom/headroom/vm/internal/chars"
)

// The measures that give node's line breaks.
const (
	lineWidth    = 80
	lineMargin   = 10 // is left for the key before an object
	levelsInLine = 3  // of nesting, at the most
	leastGrouped = 7  // entries of an array
	mostColumns  = 12
	separator    = ", "
)

// A picture is an object that is ready to be laid out: lead open entries close.
type picture struct {
	lead, open, close string
	entries           []string
	// isList lets short entries share lines, and isNumeric aligns them to the right.
	isList, isNumeric bool
}

// layOut puts a picture on one line if it is shallow and fits, and else on a line for each entry or row.
func (p *picture) layOut(indent int, shallow bool) string {
	lead, lines := p.lead, p.entries
	if lead != "" {
		lead += " "
	}
	if p.isList && len(lines) >= leastGrouped {
		lines = p.rows(indent)
	}
	if shallow && len(lines) == len(p.entries) && p.fitsOneLine(indent) {
		return lead + p.open + " " + strings.Join(lines, separator) + " " + p.close
	}
	margin := newline(indent + 2)
	return lead + p.open + margin + strings.Join(lines, ","+margin) + newline(indent) + p.close
}

func newline(indent int) string { return "\n" + strings.Repeat(" ", indent) }

func (p *picture) fitsOneLine(indent int) bool {
	length := indent + chars.Len(p.lead) + chars.Len(p.open) + lineMargin
	for _, entry := range p.entries {
		if length += chars.Len(entry) + len(separator); length > lineWidth || strings.Contains(entry, "\n") {
			return false
		}
	}
	return !strings.Contains(p.lead, "\n")
}

// rows arranges the entries in columns, if they are short and of like widths.
func (p *picture) rows(indent int) []string {
	cells := p.entries
	if len(cells) > mostItems {
		cells = cells[:len(cells)-1] // The last says how many more there are.
	}
	widths := make([]int, len(cells))
	for n, cell := range cells {
		widths[n] = displayWidth(cell)
	}
	columns := columnCount(widths, len(p.entries), lineWidth-indent)
	if columns <= 1 {
		return p.entries
	}
	widest := make([]int, columns)
	for n, w := range widths {
		widest[n%columns] = max(widest[n%columns], w)
	}
	var rows []string
	var row strings.Builder
	for n, cell := range cells {
		padding := strings.Repeat(" ", widest[n%columns]-widths[n])
		if p.isNumeric {
			cell, padding = padding+cell, ""
		}
		if row.WriteString(cell); n%columns < columns-1 && n < len(cells)-1 {
			row.WriteString(separator + padding)
		} else {
			rows = append(rows, row.String())
			row.Reset()
		}
	}
	return append(rows, p.entries[len(cells):]...)
}

// columnCount aims at a block that looks square.
func columnCount(widths []int, entries, room int) int {
	const characterAspect = 2.5
	total := 0
	for _, w := range widths {
		total += w + len(separator)
	}
	cell := slices.Max(widths) + len(separator)
	if 3*cell >= room || total <= 5*cell && cell > 8 {
		return 1
	}
	unevenness := math.Sqrt(float64(cell) - float64(total)/float64(entries))
	weight := max(float64(cell)-3-unevenness, 1)
	square := math.Round(math.Sqrt(characterAspect*weight*float64(len(widths))) / weight)
	return min(int(square), room/cell, mostColumns)
}

// displayWidth returns how many cells of a terminal a text takes.
func displayWidth(text string) (cells int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case r > unicode.MaxASCII && unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf), r < ' ':
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}
