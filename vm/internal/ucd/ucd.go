// Package ucd has what the language needs of the Unicode Character Database: properties,
// case and normalisation. Its version is that of the standard's tests, whatever Go's is.
//
// The tables are packed, and each is unpacked when a process first needs it.
package ucd

// A packed is a row of signed numbers in printable ASCII. Each is doubled, and complemented if it is negative. Its
// digits come lowest first, and all but the last have the radix added.
type packed string

const packedZero, packedRadix = '#', 46

func (p *packed) next() rune {
	var zigzag uint32
	for weight, more := uint32(1), true; more; weight *= packedRadix {
		digit := uint32((*p)[0] - packedZero)
		zigzag += digit % packedRadix * weight
		more, *p = digit >= packedRadix, (*p)[1:]
	}
	return rune(zigzag>>1) ^ -rune(zigzag&1)
}

const pageSize = 64

// A table maps a few thousand code points to values, in constant time.
type table[T any] struct {
	pages  []uint16 // the start of each page in places, in pages; the first is empty
	places []uint16 // in values, whose first is zero
	values []T
	runes  []rune // what the values' spans refer to
}

// A span is a short string in a table.
type span struct{ start, size uint16 }

// unpackTable reads rows that begin with the distance from the last row's code point.
func unpackTable[T any](p packed, row func(t *table[T], p *packed, r rune) T) *table[T] {
	t := &table[T]{places: make([]uint16, pageSize), values: make([]T, 1)}
	for r := rune(0); p != ""; {
		r += p.next()
		if page := int(r / pageSize); page >= len(t.pages) {
			t.pages = append(append(t.pages, make([]uint16, page-len(t.pages))...), uint16(len(t.places)/pageSize))
			t.places = append(t.places, make([]uint16, pageSize)...)
		}
		t.places[len(t.places)-pageSize+int(r%pageSize)] = uint16(len(t.values))
		t.values = append(t.values, row(t, &p, r))
	}
	return t
}

// readSpan reads a length, and then each code point as its distance from the one before, starting at r.
func (t *table[T]) readSpan(p *packed, r rune) span {
	s := span{uint16(len(t.runes)), uint16(p.next())}
	for range s.size {
		r += p.next()
		t.runes = append(t.runes, r)
	}
	return s
}

func (t *table[T]) text(s span) []rune { return t.runes[s.start:][:s.size:s.size] }

func (t *table[T]) at(r rune) *T {
	if page := uint32(r) / pageSize; page < uint32(len(t.pages)) {
		return &t.values[t.places[int(t.pages[page])*pageSize+int(r%pageSize)]]
	}
	return &t.values[0]
}
