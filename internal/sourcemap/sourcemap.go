// Package sourcemap reads source maps (ECMA-426), and finds them from the comments that name them.
package sourcemap

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path"
	"slices"
	"sort"
	"strings"
)

// Expansion bounds the bytes that reading a map takes, for each byte of it.
const Expansion = 16

// A Map leads from places in generated code to places in its sources.
type Map struct {
	Sources  []Source
	segments []segment // in the order of the generated code
}

// A Source is an original file.
type Source struct {
	Name  string // relative to the map, unless it is absolute or a URL
	Lines uint32 // the last line that the map names
}

// An Origin is a place in one of the Sources. Line and Column count from 1.
type Origin struct{ Source, Line, Column uint32 }

// An offset is a line and a column from 0.
type offset struct {
	Line   uint32 `json:"line"`
	Column uint32 `json:"column"`
}

func (a offset) compare(b offset) int {
	return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
}

// A segment whose origin has no line stands for code that the generator has made up.
type segment struct {
	at     offset
	origin Origin
}

// A document is the parts of a map's JSON that positions depend on.
type document struct {
	Version    int       `json:"version"`
	SourceRoot string    `json:"sourceRoot,omitempty"`
	Sources    []string  `json:"sources,omitempty"`
	Mappings   string    `json:"mappings,omitempty"`
	Sections   []section `json:"sections,omitempty"`
}

type section struct {
	Offset offset   `json:"offset"`
	Map    document `json:"map"`
}

func readDocument(text string) (*document, error) {
	text = strings.TrimPrefix(text, "\uFEFF")
	// A server may put this line first, so that the map cannot be run as a script.
	if strings.HasPrefix(text, ")]}'") {
		_, text, _ = strings.Cut(text, "\n")
	}
	var d document
	if err := json.Unmarshal([]byte(text), &d); err != nil {
		return nil, fmt.Errorf("the source map is not the JSON of one: %w", err)
	}
	if d.Version != 3 {
		return nil, errors.New(`the source map does not have "version": 3`)
	}
	return &d, nil
}

// Parse reads the JSON of a map. It calls poll now and then.
func Parse(text string, poll func()) (*Map, error) {
	d, err := readDocument(text)
	if err != nil {
		return nil, err
	}
	return d.decode(poll)
}

// parts returns the sections of an index map, or the one that a plain map amounts to.
func (d *document) parts() []section {
	if len(d.Sections) > 0 {
		return d.Sections
	}
	return []section{{Map: *d}}
}

func (d *document) decode(poll func()) (*Map, error) {
	m := &Map{}
	for _, part := range d.parts() {
		if err := m.add(&part, poll); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(m.segments, func(a, b segment) int {
		poll()
		return a.at.compare(b.at)
	})
	return m, nil
}

func (d *document) sourceName(n int) string {
	if d.SourceRoot == "" {
		return d.Sources[n]
	}
	return strings.TrimSuffix(d.SourceRoot, "/") + "/" + d.Sources[n]
}

var errMappings = errors.New("the mappings of the source map are damaged")

// longestRoot keeps the names of the sources in proportion to the map.
const longestRoot = 4096

func (m *Map) add(part *section, poll func()) error {
	d, firstSource := &part.Map, len(m.Sources)
	if len(d.SourceRoot) > longestRoot || len(d.SourceRoot)*len(d.Sources) > longestRoot+Expansion*len(d.Mappings) {
		return errors.New("the sourceRoot of the source map is too long")
	}
	for n := range d.Sources {
		m.Sources = append(m.Sources, Source{Name: d.sourceName(n)})
	}
	// Each field is a difference from that of the segment before: the generated column, and the source, its line and its column.
	fields, line := [4]int64{int64(part.Offset.Column)}, part.Offset.Line
	for group := range strings.SplitSeq(d.Mappings, ";") {
		for text := range strings.SplitSeq(group, ",") {
			if poll(); text == "" {
				continue
			}
			count := addFields(&fields, text)
			if count != 1 && count != 4 && count != 5 || count > 1 && fields[1] >= int64(len(d.Sources)) {
				return errMappings
			}
			s := segment{at: offset{line, uint32(fields[0])}}
			if count > 1 {
				s.origin = Origin{uint32(firstSource) + uint32(fields[1]), uint32(fields[2]) + 1, uint32(fields[3]) + 1}
				source := &m.Sources[s.origin.Source]
				source.Lines = max(source.Lines, s.origin.Line)
			}
			m.segments = append(m.segments, s)
		}
		fields[0], line = 0, line+1
	}
	return nil
}

const base64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

// addFields adds the base64 VLQs of a segment to fields, and returns how many it has, or 0 if it is damaged.
func addFields(fields *[4]int64, text string) (count int) {
	const digitBits, continues = 5, 1 << 5
	var value int64
	shift := 0
	for n := range len(text) {
		digit := strings.IndexByte(base64Digits, text[n])
		if digit < 0 || shift > 32 {
			return 0
		}
		value, shift = value|int64(digit&^continues)<<shift, shift+digitBits
		if digit&continues != 0 {
			continue
		}
		if count < len(fields) {
			if fields[count] += value >> 1 * (1 - value&1*2); fields[count] < 0 || fields[count] >= math.MaxInt32 {
				return 0
			}
		}
		count, value, shift = count+1, 0, 0
	}
	if shift != 0 {
		return 0
	}
	return count
}

// Find returns the origin of a line and a column of the generated code, both from 1.
func (m *Map) Find(line, column uint32) (Origin, bool) {
	at := offset{line - 1, column - 1}
	n := sort.Search(len(m.segments), func(n int) bool { return m.segments[n].at.compare(at) > 0 }) - 1
	if n < 0 || m.segments[n].at.Line != at.Line {
		return Origin{}, false
	}
	return m.segments[n].origin, m.segments[n].origin.Line > 0
}

// Join returns the name of a source, given the folder of its map.
func Join(folder, source string) string {
	if path.IsAbs(source) || strings.Contains(source, ":") {
		return source
	}
	return path.Join(folder, source)
}
