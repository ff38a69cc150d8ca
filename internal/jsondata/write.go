package jsondata

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// Style says how text is laid out.
type Style uint8

// The styles.
const (
	Indented Style = iota
	Compact
)

const (
	// Levels past deepestIndent stay on one line, or indentation would be quadratic.
	deepestIndent = 64
	// A value whose text has rememberedSize bytes is measured only once.
	rememberedSize = 4 << 10
	// A message shows this many steps at each end of a path.
	pathEnds = 12
)

// Write prints root as JSON, and a newline. It runs no getter and allocates
// nothing in the heap. If a value has no JSON form, the error gives its path,
// and nothing has been written: a first pass only measures.
func Write(out io.Writer, heap *storage.Heap, root Value, style Style) error {
	for _, w := range [...]*writer{
		{heap: heap, out: io.Discard, style: Compact, measured: map[Value]extent{}},
		{heap: heap, out: out, style: style},
	} {
		w.open = map[Value]struct{}{}
		if err := w.value(root); err != nil {
			return err
		}
		w.text = append(w.text, '\n')
		if w.flush(); w.err != nil {
			return w.err
		}
	}
	return nil
}

type writer struct {
	heap  *storage.Heap
	style Style

	out     io.Writer
	err     error
	text    []byte // yet to be written
	flushed int64

	open map[Value]struct{} // the objects that the present value is in
	path []Value            // the key in each of those
	keys []Value            // all their keys

	// In the first pass, measured has the large values that were seen. They count
	// towards repeated when they come again, in place of being walked.
	measured map[Value]extent
	repeated int64
	deepest  int // level so far within the present value
}

type extent struct {
	size   int64
	height int
}

func (w *writer) flush() {
	if w.err == nil {
		_, w.err = w.out.Write(w.text)
	}
	w.flushed, w.text = w.flushed+int64(len(w.text)), w.text[:0]
}

func (w *writer) size() int64 { return w.flushed + int64(len(w.text)) + w.repeated }

// failf returns an error about the present value.
func (w *writer) failf(format string, args ...any) error {
	var path strings.Builder
	for n, key := range w.path {
		if n < pathEnds || n >= len(w.path)-pathEnds {
			path.WriteString(w.heap.KeyPath(key))
		} else if n == pathEnds {
			fmt.Fprintf(&path, "...(%d steps)...", len(w.path)-2*pathEnds)
		}
	}
	return fmt.Errorf("root%s %s", path.String(), fmt.Sprintf(format, args...))
}

func (w *writer) refuse(what string) error { return w.failf("is %s, which JSON cannot express", what) }

// reach notes that levels more arrays and objects are open than now.
func (w *writer) reach(levels int) error {
	if w.deepest = max(w.deepest, len(w.path)+levels); w.deepest > MaxDepth {
		return w.failf("nests deeper than the limit of %d", MaxDepth)
	}
	return nil
}

func (w *writer) value(v Value) error {
	if len(w.text) >= readSize {
		if w.flush(); w.err != nil {
			return w.err
		}
	}
	if w.measured == nil || !v.IsRef() {
		return w.print(v)
	}
	if known, found := w.measured[v]; found {
		if w.repeated += known.size; w.repeated > MaxSize {
			return w.failf("is shared, and JSON has to repeat it: the repeats pass the limit of %d GiB", MaxSize>>30)
		}
		return w.reach(known.height)
	}
	start, outer := w.size(), w.deepest
	w.deepest = len(w.path)
	err := w.print(v)
	if size := w.size() - start; size >= rememberedSize {
		w.measured[v] = extent{size, w.deepest - len(w.path)}
	}
	w.deepest = max(w.deepest, outer)
	return err
}

func (w *writer) print(v Value) error {
	switch v.Type() {
	case models.TypeNull:
		w.text = append(w.text, "null"...)
	case models.TypeBool:
		w.text = strconv.AppendBool(w.text, v == models.True)
	case models.TypeInt:
		w.text = strconv.AppendInt(w.text, int64(v.Int()), 10)
	case models.TypeDouble:
		return w.double(w.heap.Float(v))
	case models.TypeBigInt:
		w.text = w.heap.BigInt(new(big.Int), v).Append(w.text, 10)
	case models.TypeShortString, models.TypeString:
		if err := w.quote(w.heap.Text(v)); err != nil {
			return w.failf("is a string that %v", err)
		}
	case models.TypeObject:
		return w.container(v)
	case models.TypeUndefined:
		return w.refuse("undefined")
	default:
		return w.refuse("of the type " + v.Type().String())
	}
	return nil
}

func (w *writer) double(f float64) error {
	switch magnitude := math.Abs(f); {
	case math.IsNaN(f) || math.IsInf(f, 0):
		return w.refuse(fmt.Sprint(f))
	case magnitude >= exactIntegers && strconv.FormatFloat(f, 'f', 0, 64) != strconv.FormatFloat(f, 'f', -1, 64):
		// Padded with zeros, its shortest digits would be read as another integer.
		w.text = strconv.AppendFloat(w.text, f, 'e', -1, 64)
	case magnitude >= 1e-6 || f == 0:
		w.text = strconv.AppendFloat(w.text, f, 'f', -1, 64)
	default:
		w.text = strconv.AppendFloat(w.text, f, 'e', -1, 64)
	}
	return nil
}

// escaped has the letter for each byte that is written as a backslash and one.
var escaped = [utf8.RuneSelf]byte{'"': '"', '\\': '\\', '\b': 'b', '\f': 'f', '\n': 'n', '\r': 'r', '\t': 't'}

func (w *writer) quote(text []byte) error {
	w.text = append(w.text, '"')
	for at := 0; at < len(text); {
		rest := text[at:]
		size := plainPrefix(rest[:min(len(rest), readSize)])
		switch c := rest[0]; {
		case size > 0:
			w.text = append(w.text, rest[:size]...)
		case c < utf8.RuneSelf && escaped[c] != 0:
			w.text, size = append(w.text, '\\', escaped[c]), 1
		case c < utf8.RuneSelf:
			w.text, size = fmt.Appendf(w.text, `\u%04x`, c), 1
		case surrogateAt(rest) != 0:
			w.text, size = fmt.Appendf(w.text, `\u%04x`, surrogateAt(rest)), 3
		default:
			if _, size = utf8.DecodeRune(rest); size == 1 {
				return fmt.Errorf("is not UTF-8: it has the byte %#x at offset %d", c, at)
			}
			w.text = append(w.text, rest[:size]...)
		}
		if at += size; len(w.text) >= readSize && w.out != nil {
			w.flush()
		}
	}
	w.text = append(w.text, '"')
	return nil
}

func (w *writer) container(o Value) error {
	if _, cycle := w.open[o]; cycle {
		return w.refuse("a cycle back to an object that holds it")
	}
	if err := w.reach(1); err != nil {
		return err
	}
	w.open[o] = struct{}{}
	defer delete(w.open, o)
	switch w.heap.ClassOf(o) {
	case schema.Plain:
		return w.object(o)
	case schema.Array:
		return w.array(o)
	case schema.Blob:
		return w.refuse("a blob")
	case schema.Function:
		return w.refuse("a function")
	case schema.Constructor:
		return w.refuse("a class")
	}
	return w.refuse("an object of a host or an engine")
}

func (w *writer) array(o Value) error {
	// Listing the keys takes room for every element, so the shape is asked first.
	index, _ := w.heap.ObjectAt(w.heap.Current(o))
	if shape := w.heap.Shape(index); len(shape.Entries) > int(shape.Parents) || shape.Dictionary != 0 {
		if keys := w.heap.AppendKeys(nil, o, schema.Enumerable, nil); slices.ContainsFunc(keys, func(key Value) bool { return !storage.IsNumber(key) }) {
			return w.refuse("an array with named keys")
		}
	}
	length := int(min(w.heap.Len(o), MaxElements+1))
	w.text = append(w.text, '[')
	for n := range length {
		if n == MaxElements {
			return w.failf("is longer than the limit of %d elements", MaxElements)
		}
		w.separate(n)
		if err := w.member(o, models.Int(n)); err != nil {
			return err
		}
	}
	w.finish(']', length)
	return nil
}

func (w *writer) object(o Value) error {
	first := len(w.keys)
	w.keys = w.heap.AppendKeys(w.keys, o, schema.Enumerable, nil)
	keys := w.keys[first:]
	w.text = append(w.text, '{')
	for n, key := range keys {
		w.separate(n)
		if err := w.key(key); err != nil {
			return w.failf("has a key that %v", err)
		}
		if err := w.member(o, key); err != nil {
			return err
		}
	}
	w.keys = w.keys[:first]
	w.finish('}', len(keys))
	return nil
}

func (w *writer) key(key Value) error {
	if index, ok := w.heap.IndexOf(key); ok {
		w.text = append(strconv.AppendUint(append(w.text, '"'), uint64(index), 10), '"')
	} else if !storage.IsString(key) {
		return errors.New("is of the type " + key.Type().String() + ", which JSON cannot express")
	} else if err := w.quote(w.heap.Text(key)); err != nil {
		return err
	}
	if w.text = append(w.text, ':'); w.style == Indented {
		w.text = append(w.text, ' ')
	}
	return nil
}

func (w *writer) member(o, key Value) (err error) {
	w.path = append(w.path, key)
	switch p, found := w.heap.Own(o, key); {
	case !found:
		err = w.refuse("a hole")
	case p.Flags&schema.Setter != 0:
		err = w.refuse("a setter")
	default:
		err = w.value(p.Value)
	}
	w.path = w.path[:len(w.path)-1]
	return err
}

// separate comes before member n of the present array or object.
func (w *writer) separate(n int) {
	if n > 0 {
		w.text = append(w.text, ',')
	}
	w.newline(len(w.path) + 1)
}

func (w *writer) finish(closer byte, members int) {
	if members > 0 {
		w.newline(len(w.path))
	}
	w.text = append(w.text, closer)
}

func (w *writer) newline(indent int) {
	if w.style == Indented && len(w.path) < deepestIndent {
		w.text = append(w.text, '\n')
		for range indent {
			w.text = append(w.text, "  "...)
		}
	}
}
