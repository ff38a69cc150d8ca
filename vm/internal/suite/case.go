// Package suite runs the tests of tc39/test262, from a copy that the user has.
package suite

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// outOfScope has the features that are proposals, or need threads, several realms, Temporal or tail calls.
var outOfScope = strings.Fields(`
	Atomics Atomics.pause Atomics.waitAsync IsHTMLDDA Iterator.prototype.join ShadowRealm SharedArrayBuffer
	Temporal await-dictionary cross-realm decorators error-stack-accessor export-defer immutable-arraybuffer
	import-bytes import-defer import-text nonextensible-applies-to-private source-phase-imports
	source-phase-imports-module-source tail-call-optimization`)

// Find returns the names of the tests at or under some paths, sorted. Names and
// paths are relative to the suite's test folder. No path means all that is in scope.
func Find(suite fs.FS, paths []string) ([]string, error) {
	if len(paths) == 0 {
		paths = []string{"annexB", "built-ins", "language"}
	}
	var names []string
	for _, root := range paths {
		err := fs.WalkDir(suite, path.Join("test", root), func(name string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(name, ".js") && !strings.Contains(name, "_FIXTURE") {
				names = append(names, strings.TrimPrefix(name, "test/"))
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// A testCase is a file of the suite.
type testCase struct {
	name, source              string
	includes, flags, features []string
	// A negative test has to throw an error of this type in this phase.
	phase, errorType string
}

// parseCase reads the little of YAML that the front matter's keys of interest use.
func parseCase(name, source string) (*testCase, error) {
	_, matter, opened := strings.Cut(source, "/*---")
	matter, _, closed := strings.Cut(matter, "---*/")
	if !opened || !closed {
		return nil, errors.New("the file has no front matter")
	}
	t := &testCase{name: name, source: source}
	lists := map[string]*[]string{"includes": &t.includes, "flags": &t.flags, "features": &t.features}
	var section string
	for line := range strings.FieldsFuncSeq(matter, func(r rune) bool { return r == '\n' || r == '\r' }) {
		key, rest, _ := strings.Cut(line, ":")
		if line[0] != ' ' && line[0] != '\t' && line[0] != '-' {
			section, line = key, rest
		}
		if list := lists[section]; list != nil {
			line, _, _ = strings.Cut(strings.TrimLeft(line, " \t-"), "#")
			*list = append(*list, strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune("[], \t", r) })...)
		} else if section == "negative" {
			switch strings.TrimSpace(key) {
			case "phase":
				t.phase = strings.TrimSpace(rest)
			case "type":
				t.errorType = strings.TrimSpace(rest)
			}
		}
	}
	return t, nil
}

func (t *testCase) has(flag string) bool { return slices.Contains(t.flags, flag) }

func (t *testCase) inScope() bool {
	return !slices.ContainsFunc(t.features, func(f string) bool { return slices.Contains(outOfScope, f) })
}

// harness returns the files that run before the test.
func (t *testCase) harness() []string {
	if t.has("raw") {
		return nil
	}
	files := []string{"assert.js", "sta.js"}
	if t.has("async") {
		files = append(files, "doneprintHandle.js")
	}
	return append(files, t.includes...)
}

// strictness returns whether each of the test's runs is strict.
func (t *testCase) strictness() []bool {
	switch {
	case t.has("raw"), t.has("noStrict"), t.has("module"):
		return []bool{false}
	case t.has("onlyStrict"):
		return []bool{true}
	}
	return []bool{false, true}
}
