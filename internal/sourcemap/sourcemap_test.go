package sourcemap

import (
	"io/fs"
	"strings"
	"testing"
)

const plainMap = `{"version": 3, "sourceRoot": "src", "sources": ["a.ts", "b.ts"], "sourcesContent": ["secret", null],
	"mappings": "AAAA,IAgBEA,E;;ECfD"}`

const indexMap = `{"version": 3, "sections": [{"offset": {"line": 0, "column": 0}, "map": ` + plainMap + `},
	{"offset": {"line": 5, "column": 10}, "map": {"version": 3, "sources": ["c.ts"], "mappings": "CAAA;AACA"}}]}`

func noPoll() {}

func TestFind(t *testing.T) {
	m, err := Parse(")]}'\n"+indexMap, noPoll)
	if err != nil {
		t.Fatal(err)
	}
	for at, want := range map[[2]uint32]Origin{
		{1, 1}: {0, 1, 1}, {1, 4}: {0, 1, 1}, {1, 5}: {0, 17, 3}, {1, 7}: {}, {2, 1}: {}, {3, 2}: {}, {3, 9}: {1, 2, 2},
		{6, 11}: {}, {6, 12}: {2, 1, 1}, {7, 1}: {2, 2, 1},
	} {
		if got, found := m.Find(at[0], at[1]); got != want || found != (want != Origin{}) {
			t.Errorf("%v: got %v, want %v", at, got, want)
		}
	}
	if m.Sources[0] != (Source{"src/a.ts", 17}) {
		t.Errorf("got %v", m.Sources[0])
	}
}

func TestDamagedMaps(t *testing.T) {
	for _, mappings := range []string{"AA", "AAA", "AAAAAA", "AEAA", "AADA", "g", "A!AA", "ggggggggggA", "D"} {
		if _, err := Parse(`{"version": 3, "sources": ["a"], "mappings": "`+mappings+`"}`, noPoll); err == nil {
			t.Errorf("%s is accepted", mappings)
		}
	}
}

func TestSplit(t *testing.T) {
	for source, want := range map[string]string{
		"f()\n//# sourceMappingURL=a.map":                        "a.map",
		"f()\r\n//@ sourceMappingURL=a.map \r\n\r\n// later\r\n": "a.map",
		"f();//# sourceMappingURL=a.map":                         "a.map",
		"f()\n/*# sourceMappingURL=a.map */":                     "a.map",
		"//# sourceMappingURL=a.map\nf()":                        "",
		"`\n//# sourceMappingURL=a.map`":                         "",
		"/*\n//# sourceMappingURL=a.map */":                      "",
		"f('//# sourceMappingURL=a.map')":                        "",
		"":                                                       "",
	} {
		if code, got := Split(source); got != want || want != "" && !strings.HasPrefix(code, "f()") {
			t.Errorf("%q: got %q and %q", source, code, got)
		}
	}
}

func TestInline(t *testing.T) {
	source, err := Inline("f()\n//# sourceMappingURL=../my%20maps/a.map", func(name string) (string, error) {
		if name != "../my maps/a.map" {
			return "", fs.ErrNotExist
		}
		return plainMap, nil
	})
	code, url := Split(source)
	m, failure := FromURL(url, noPoll)
	if err != nil || failure != nil || code != "f()\n" || m.Sources[1] != (Source{"../my maps/src/b.ts", 2}) {
		t.Fatalf("got %q, %v, %v", source, err, failure)
	}
}

// A map that is accepted names only its own sources, and says the same once it is inline.
func FuzzParse(f *testing.F) {
	f.Add(plainMap, uint32(1), uint32(5))
	f.Add(indexMap, uint32(6), uint32(12))
	f.Fuzz(func(t *testing.T, text string, line, column uint32) {
		Split(text)
		m, err := Parse(text, noPoll)
		if err != nil {
			return
		}
		origin, found := m.Find(line, column)
		if found && origin.Line > m.Sources[origin.Source].Lines {
			t.Fatalf("%v is outside its source", origin)
		}
		source, _ := Inline("//# sourceMappingURL=a.map", func(string) (string, error) { return text, nil })
		_, url := Split(source)
		inline, err := FromURL(url, noPoll)
		if err != nil {
			t.Fatal(err)
		}
		if again, _ := inline.Find(line, column); again != origin {
			t.Fatalf("got %v, and inline %v", origin, again)
		}
	})
}
