// Package cldr has tables from Unicode's Common Locale Data Repository, under the terms in
// UNICODE-LICENSE. Command gen makes them, and gives each its keys.
//
// A table is sorted lines of a key, a tab and a value, and is searched as it is. It is
// unpacked at its first use and then shared, so a process pays only for the locales that it uses.
package cldr

import (
	"archive/zip"
	_ "embed" // for the tables
	"io"
	"iter"
	"sort"
	"strings"
	"sync"
)

//go:embed tables.zip
var packed string

// files has, for the name of each table, the function that gives its text.
var files = sync.OnceValue(func() map[string]func() string {
	archive := must(zip.NewReader(strings.NewReader(packed), int64(len(packed))))
	all := make(map[string]func() string, len(archive.File))
	for _, file := range archive.File {
		all[file.Name] = sync.OnceValue(func() string {
			var text strings.Builder
			text.Grow(int(file.UncompressedSize64))
			must(io.CopyN(&text, must(file.Open()), int64(file.UncompressedSize64)))
			return text.String()
		})
	}
	return all
})

func must[T any](v T, err error) T {
	if err != nil {
		panic("cldr: the embedded tables are damaged: " + err.Error())
	}
	return v
}

// A Table is the texts of a table and of those that it inherits from, the nearest first.
type Table []string

func shared(name string) Table { return Table{files()[name]()} }

// Aliases has the replacements for deprecated subtags and keyword values.
func Aliases() Table { return shared("aliases") }

// Likely has the likely subtags.
func Likely() Table { return shared("likely") }

// Plurals has the plural rules of every language.
func Plurals() Table { return shared("plurals") }

// Zones has the names, regions and metazones of the time zones.
func Zones() Table { return shared("zones") }

// Conventions has digits, and the habits of regions with hours, weeks and currencies.
func Conventions() Table { return shared("conventions") }

// HasLocale reports whether a locale has tables.
func HasLocale(id string) bool {
	_, found := find(shared("parents")[0], id)
	return found
}

// Locales yields the locales that have tables.
func Locales() iter.Seq[string] {
	return func(yield func(string) bool) {
		for line := range strings.Lines(shared("parents")[0]) {
			if id, _, _ := strings.Cut(line, "\t"); !yield(id) {
				return
			}
		}
	}
}

// Of returns a table of a locale: "numbers", "currencies", "units", "dates", "zones" or "phrases".
func Of(id, name string) (t Table) {
	for ; id != ""; id = shared("parents").Get(id) {
		if text := files()[id+"/"+name]; text != nil {
			t = append(t, text())
		}
	}
	return t
}

// Get returns the value of the key that has some steps, or "".
func (t Table) Get(steps ...string) string {
	key := strings.Join(steps, "/")
	for _, text := range t {
		if value, found := find(text, key); found {
			return value
		}
	}
	return ""
}

// Under yields the keys that have a prefix, without it, and their values. Inherited ones come last.
func (t Table) Under(prefix string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for depth, text := range t {
			for line := range strings.Lines(seek(text, prefix)) {
				key, value, _ := strings.Cut(line[:len(line)-1], "\t")
				if !strings.HasPrefix(key, prefix) {
					break
				}
				if value != "" && !t[:depth].has(key) && !yield(key[len(prefix):], value) {
					return
				}
			}
		}
	}
}

func (t Table) has(key string) bool {
	for _, text := range t {
		if _, found := find(text, key); found {
			return true
		}
	}
	return false
}

// seek returns text from the first line whose key is not less than key.
func seek(text, key string) string {
	return text[sort.Search(len(text), func(at int) bool {
		return text[strings.LastIndexByte(text[:at], '\n')+1:] >= key
	}):]
}

func find(text, key string) (value string, found bool) {
	line, _, _ := strings.Cut(seek(text, key), "\n")
	nearest, value, found := strings.Cut(line, "\t")
	return value, found && nearest == key
}
