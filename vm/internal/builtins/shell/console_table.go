package shell

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/js"
)

const (
	// A cell shows so many items of a list, and the properties of an object that has no more than so many.
	cellItems, cellProperties = 3, 2
	// cellOverhead is what a cell takes of Go's heap besides its text.
	cellOverhead = 64
)

// A column has its heading in row 0. Most cells of a table may be empty.
type column struct {
	cells map[int]string
	width int
}

// A grid is the argument of console.table on its way to text.
type grid struct {
	inspector
	columns []*column
	rows    int
}

func (g *grid) newColumn(heading string) *column {
	c := &column{cells: map[int]string{}}
	g.put(c, 0, heading)
	return c
}

func (g *grid) put(c *column, row int, text string) {
	g.spent += cellOverhead
	c.cells[row], c.width = g.spend(text), max(c.width, displayWidth(text))
}

// show puts a value in the last row.
func (g *grid) show(c *column, v js.Val) {
	if g.depth = 0; g.vm.ClassOf(v) == js.ClassObject && len(g.vm.EnumerableKeys(v)) > cellProperties {
		g.depth = -1
	}
	g.put(c, g.rows, g.value(v))
}

// addRow begins a row with its index.
func (g *grid) addRow(index string) {
	g.rows++
	g.put(g.columns[0], g.rows, index)
}

func table(vm *js.VM, c js.Call) js.Val {
	data, wanted := c.Arg(0), c.Arg(1)
	if wanted != js.Undefined && !vm.IsArray(wanted) {
		vm.ThrowTypeError("The columns of a table must be an array, not %s", wanted)
	}
	if !data.IsObject() || vm.IsCallable(data) {
		return logLine(vm, vm.Config.Stdout, format(vm, []js.Val{data}))
	}
	g := &grid{inspector: inspector{vm: vm, items: cellItems, width: math.MaxInt32}}
	if class := vm.ClassOf(data); class == js.ClassMap || class == js.ClassSet {
		g.addEntries(data)
	} else {
		g.addProperties(data, wanted)
	}
	return logLine(vm, vm.Config.Stdout, g.draw())
}

func (g *grid) addEntries(collection js.Val) {
	vm, values := g.vm, g.newColumn("Values")
	keys := values
	if g.columns = []*column{g.newColumn("(iteration index)"), values}; vm.ClassOf(collection) == js.ClassMap {
		keys = g.newColumn("Key")
		g.columns = slices.Insert(g.columns, 1, keys)
	}
	for cursor, mark := int32(0), vm.Mark(); ; vm.Step(mark) {
		key, v, next, ok := vm.TableNext(collection, cursor)
		if cursor = next; !ok {
			return
		}
		g.addRow(strconv.Itoa(g.rows))
		if g.show(keys, key); keys != values {
			g.show(values, v)
		}
	}
}

// addProperties gives each property of the data a row, and each of theirs a column unless only some are wanted.
func (g *grid) addProperties(data, wanted js.Val) {
	vm, values := g.vm, g.newColumn("Values")
	g.columns = []*column{g.newColumn("(index)")}
	// An object finds the place of each key's column, and has the keys in their order.
	places, found := vm.NewInstance(js.ClassObject, js.Null, 0), []*column{}
	columnOf := func(k js.Key) *column {
		if !vm.HasOwn(places, k) {
			vm.CreateData(places, k, js.Int(len(found)))
			found = append(found, g.newColumn(g.text(vm.KeyValue(k))))
		}
		return found[vm.Get(places, k).Int32()]
	}
	var only []js.Key
	if wanted != js.Undefined {
		for _, name := range vm.ListFrom(wanted) {
			vm.Poll()
			columnOf(vm.ToKey(vm.ToString(name)))
		}
		only = vm.OwnKeys(places)
	}
	indices := vm.EnumerableKeys(data)
	mark, charged := vm.Mark(), int64(0)
	for _, index := range indices {
		// A getter may log another table, and so on.
		vm.Step(mark)
		vm.Charge(g.spent - charged)
		mark, charged = vm.Mark(), g.spent
		g.addRow(g.text(vm.KeyValue(index)))
		row, keys := vm.Get(data, index), only
		switch {
		case row.IsObject() && wanted == js.Undefined:
			keys = vm.EnumerableKeys(row)
		case wanted == js.Undefined:
			g.show(values, row)
		}
		for _, k := range keys {
			if vm.Poll(); row.IsObject() && vm.HasOwn(row, k) {
				g.show(columnOf(k), vm.Get(row, k))
			}
		}
	}
	for _, k := range vm.OwnKeys(places) {
		g.columns = append(g.columns, columnOf(k))
	}
	if len(values.cells) > 1 {
		g.columns = append(g.columns, values)
	}
}

func (g *grid) draw() js.Text {
	text := g.vm.NewText()
	line := func(left, between, right string, cell func(c *column) string) {
		for _, c := range g.columns {
			g.vm.Poll()
			text.AddString(left + cell(c))
			left = between
		}
		text.AddString(right)
	}
	rule := func(c *column) string { return strings.Repeat("─", c.width+2) }
	line("┌", "┬", "┐\n", rule)
	for row := range g.rows + 1 {
		line("│ ", " │ ", " │\n", func(c *column) string {
			return c.cells[row] + strings.Repeat(" ", c.width-displayWidth(c.cells[row]))
		})
		if row == 0 {
			line("├", "┼", "┤\n", rule)
		}
	}
	line("└", "┴", "┘", rule)
	return text
}
