package report

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/headroom/headroom/internal/inspect/survey"
)

// A strip is drawn in rows of cells. Each cell is a column, divided by the shares of its shades.
const (
	columns    = 128
	cellHeight = 20
	rowHeight  = cellHeight + 3
)

// A part is a stretch of the bar that shows the whole budget.
type part struct {
	survey.Part
	Class, Share, X, Width string
}

func partsOf(s Section) (parts []part) {
	var whole, at int64
	for _, p := range s.Map.Parts {
		if p.Role != survey.Free || s.Budget > 0 {
			parts, whole = append(parts, part{Part: p, Class: strings.ReplaceAll(string(p.Role), " ", "-")}), whole+p.Bytes
		}
	}
	for n := range parts {
		p := &parts[n]
		p.Share, p.X, p.Width = share(p.Bytes, whole), percentage(percent(at, whole)), percentage(percent(p.Bytes, whole))
		at += p.Bytes
	}
	return parts
}

type strip struct {
	Title, Scale string
	// Empty is the class of what has no type.
	Empty         string
	Width, Height int
	Paths         [survey.Shades]string
}

func stripsOf(m *survey.Map) (strips []strip) {
	perColumn := "one head"
	if n := m.Heads.CellLength(); n > 1 {
		perColumn = humanize.Comma(n) + " heads"
	}
	strips = append(strips, stripOf(m.Heads, "Heads", "free-heads", fmt.Sprintf("%s, by index; a column is %s", humanize.Comma(m.Heads.Length), perColumn)))
	if m.Blocks.Length > 0 {
		strips = append(strips, stripOf(m.Blocks, "Blocks", "holes", fmt.Sprintf("%s, by address; a column is %s", Size(m.Blocks.Length), Size(m.Blocks.CellLength()))))
	}
	return strips
}

func stripOf(s survey.Strip, title, empty, scale string) strip {
	var paths [survey.Shades]strings.Builder
	for n, cell := range s.Cells {
		var whole, sum int64
		for _, amount := range cell {
			whole += amount
		}
		// Rounding the running sum makes the shares fill the cell.
		top, from := int64(n/columns*rowHeight), int64(0)
		for shade, amount := range cell {
			sum += amount
			if to := (sum*cellHeight + whole/2) / whole; to > from {
				fmt.Fprintf(&paths[shade], "M%d %dv%d", n%columns, top+from, to-from)
				from = to
			}
		}
	}
	drawn := strip{Title: title, Empty: empty, Scale: scale, Width: columns, Height: (len(s.Cells) + columns - 1) / columns * rowHeight}
	for shade := range paths {
		drawn.Paths[shade] = paths[shade].String()
	}
	return drawn
}

type typeRow struct {
	survey.Type
	Shade        survey.Shade
	Share, Width string
}

func typesOf(m *survey.Map) (rows []typeRow) {
	whole, largest := m.Rest.Bytes, m.Rest.Bytes
	for n, t := range m.Types {
		rows = append(rows, typeRow{Type: t, Shade: min(survey.Shade(n), survey.Other)})
		whole, largest = whole+t.Bytes, max(largest, t.Bytes)
	}
	if rest := m.Rest; m.RestTypes > 0 {
		rest.Name = "and " + humanize.Comma(int64(m.RestTypes)) + " more"
		rows = append(rows, typeRow{Type: rest, Shade: survey.Other})
	}
	for n := range rows {
		rows[n].Share, rows[n].Width = share(rows[n].Bytes, whole), percentage(percent(rows[n].Bytes, largest))
	}
	return rows
}
