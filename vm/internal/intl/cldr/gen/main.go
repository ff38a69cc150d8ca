// Command gen writes the tables of package cldr. It takes a folder that holds these packages
// of Unicode's cldr-json: cldr-bcp47, cldr-core, and the full ones for dates, localenames,
// misc, numbers and units.
//
//	go run ./gen FOLDER > tables.zip
package main

import (
	"archive/zip"
	"compress/flate"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A table has the leaves of a JSON document, by their paths.
type table map[string]string

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: gen FOLDER > tables.zip")
	}
	check(os.Chdir(os.Args[1]))
	tables := supplementalTables()
	addLocales(tables)
	archive := zip.NewWriter(os.Stdout)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestCompression) })
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		w, err := archive.Create(name)
		check(err)
		for _, key := range slices.Sorted(maps.Keys(tables[name])) {
			_, err := fmt.Fprintf(w, "%s\t%s\n", key, tables[name][key])
			check(err)
		}
	}
	check(archive.SetComment("From Unicode CLDR " + read("cldr-core/package.json", "")["version"] + ". See UNICODE-LICENSE."))
	check(archive.Close())
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// read returns the leaves of a file that are under a path, which ends in a slash.
func read(file, under string) table {
	data, err := os.ReadFile(filepath.FromSlash(file))
	check(err)
	var document any
	check(json.Unmarshal(data, &document))
	t := table{}
	var walk func(path string, node any)
	walk = func(path string, node any) {
		switch node := node.(type) {
		case map[string]any:
			for key, child := range node {
				walk(path+key+"/", child)
			}
		case []any:
			for n, child := range node {
				walk(path+strconv.Itoa(n)+"/", child)
			}
		default:
			if key, found := strings.CutPrefix(path, under); found {
				t[strings.TrimSuffix(key, "/")] = fmt.Sprint(node)
			}
		}
	}
	walk("", document)
	return t
}

// A rule keeps the leaves whose whole paths match, under shorter keys.
type rule struct {
	path *regexp.Regexp
	key  string
}

// rules takes pairs of a pattern and a template for the key. An empty template drops the leaf.
func rules(pairs ...string) (all []rule) {
	for pair := range slices.Chunk(pairs, 2) {
		all = append(all, rule{regexp.MustCompile("^(?:" + pair[0] + ")$"), pair[1]})
	}
	return all
}

// take adds the leaves of source, each by the first rule that matches it.
func (t table) take(source table, all []rule) table {
	for path, value := range source {
		n := slices.IndexFunc(all, func(r rule) bool { return r.path.MatchString(path) })
		if n >= 0 && all[n].key != "" {
			t[all[n].path.ReplaceAllString(path, all[n].key)] = value
		}
	}
	return t
}
