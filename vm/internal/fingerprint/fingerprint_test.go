package fingerprint

import (
	"maps"
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

var sample = map[string]string{
	"go.mod": "module example.com/m\n\ngo 1.26.0\n\nrequire (\n\texample.com/used v1.0.0\n\texample.com/idle v1.0.0\n)\n\n" +
		"require example.com/alone v0.1.0 // indirect\n",
	"root.go": "package m\n\nconst Width = 16\n",
	"vm/vm.go": `// Package vm is a sample.
package vm

import (
	_ "embed"

	"example.com/m/near"
	"example.com/used/part"
)

//go:embed table.bin "hash.txt" all:data
var table string

// sum adds.
//
//go:noinline
func sum(a, b int) int { return near.Add(a, b) + len("a // b") + part.N }

func pair() { f(); g() }
`,
	"vm/table.bin":        "table",
	"vm/hash.txt":         "old",
	"vm/data/deep/a.txt":  "deep",
	"vm/notes.txt":        "notes",
	"vm/vm_test.go":       "package vm\n\nimport _ \"example.com/m/tool\"\n",
	"vm/gen.go":           "//go:build ignore\n\npackage main\n\nimport _ \"example.com/m/tool\"\n",
	"vm/enter_arm64.s":    "// enter jumps.\nTEXT ·enter(SB), $0-8\n\tMOVD $1, R0\n",
	"near/near.go":        "package near\n\nimport _ \"example.com/m\"\n",
	"near/other.go":       "//go:build plan9\n\npackage near\n\nimport (\n\t_ \"example.com/alone\"\n\t_ \"example.com/m/far\"\n)\n",
	"far/far.go":          "package far\n\ntype Head struct{ first, second uint16 }\n",
	"far/below/unused.go": "package below\n\nconst N = 1\n",
	"tool/tool.go":        "package tool\n\nconst N = 1\n",
}

// An edit replaces old in a file of the sample, or adds a file.
type edit struct{ file, old, new string }

func (e edit) fingerprint(t *testing.T) (string, error) {
	t.Helper()
	texts := maps.Clone(sample)
	if !strings.Contains(texts[e.file], e.old) {
		t.Fatalf("%s has no %q", e.file, e.old)
	}
	texts[e.file] = strings.Replace(texts[e.file], e.old, e.new, 1)
	module := fstest.MapFS{}
	for name, text := range texts {
		module[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return Of(module, "vm", "vm/hash.txt")
}

func expectChange(t *testing.T, want bool, edits map[string]edit) {
	t.Helper()
	before, err := edit{file: "go.mod"}.fingerprint(t)
	if err != nil {
		t.Fatal(err)
	}
	for name, e := range edits {
		if after, err := e.fingerprint(t); err != nil || (after != before) != want {
			t.Errorf("%s: %s became %s, %v", name, before, after, err)
		}
	}
}

func TestWhatChangesIt(t *testing.T) {
	expectChange(t, true, map[string]edit{
		"an operator":                 {"vm/vm.go", "+ part", "- part"},
		"a string":                    {"vm/vm.go", "a // b", "a // c"},
		"space in a string":           {"vm/vm.go", "a // b", "a  // b"},
		"a separator":                 {"vm/enter_arm64.s", "$1, R0", "$1; R0"},
		"a line break with a meaning": {"vm/vm.go", "return near", "return\nnear"},
		"a directive":                 {"vm/vm.go", "go:noinline", "go:nosplit"},
		"a directive made a comment":  {"vm/vm.go", "//go:noinline", "// go:noinline"},
		"a build constraint":          {"near/other.go", "plan9", "!plan9"},
		"an old build constraint":     {"near/near.go", "", "// +build linux\n\n"},
		"a new file":                  {"near/new.go", "", "package near\n\nvar n int\n"},
		"the module's root package":   {"root.go", "16", "32"},
		"another system's import":     {"far/far.go", "first, second", "second, first"},
		"assembly":                    {"vm/enter_arm64.s", "$1", "$2"},
		"an embedded file":            {"vm/table.bin", "table", "table "},
		"an embedded folder":          {"vm/data/deep/a.txt", "deep", "deeper"},
		"a module's version":          {"go.mod", "used v1.0.0", "used v1.0.1"},
		"a version on its own line":   {"go.mod", "v0.1.0", "v0.2.0"},
		"the language's version":      {"go.mod", "1.26.0", "1.27.0"},
	})
}

func TestWhatLeavesItAlone(t *testing.T) {
	expectChange(t, false, map[string]edit{
		"a comment":              {"vm/vm.go", "sum adds.", "sum is\n// the total."},
		"a comment in a line":    {"vm/vm.go", "(a, b)", "(a, /* and */ b)"},
		"a comment after a line": {"vm/vm.go", "var table string", "var table string // why"},
		"a comment in assembly":  {"vm/enter_arm64.s", "jumps", "leaps"},
		"a file of comments":     {"near/doc.go", "", "// Package near is near.\npackage near\n"},
		"blank lines":            {"vm/vm.go", "\"embed\"\n\n", "\"embed\"\n"},
		"a wrapped list":         {"vm/vm.go", "Add(a, b)", "Add(\n\ta,\n\tb,\n)"},
		"a wrapped block":        {"vm/vm.go", "{ f(); g() }", "{\n\tf()\n\tg()\n}"},
		"a test":                 {"vm/vm_test.go", "package vm", "package vm_test"},
		"a package not imported": {"tool/tool.go", "1", "2"},
		"a folder below":         {"far/below/unused.go", "1", "2"},
		"a file not embedded":    {"vm/notes.txt", "notes", "more"},
		"a module not imported":  {"go.mod", "idle v1.0.0", "idle v1.0.1"},
		"its own file":           {"vm/hash.txt", "old", "new"},
	})
}

func TestWhatItCannotFollowIsAnError(t *testing.T) {
	for _, e := range []edit{
		{"vm/vm.go", "m/near", "m/absent"}, {"vm/vm.go", "used/part", "unknown/part"},
		{"vm/vm.go", "table.bin", "absent.bin"}, {"far/far.go", "struct{", "struct"},
	} {
		if _, err := e.fingerprint(t); err == nil {
			t.Errorf("%+v passes", e)
		}
	}
}

func TestEngineIsCovered(t *testing.T) {
	inputs, err := inputsOf(os.DirFS("../../.."), "vm", "")
	if err != nil {
		t.Fatal(err)
	}
	names := "\n"
	for name := range inputs {
		names += name + "\n"
	}
	for prefix, want := range map[string]bool{
		"internal/storage/": true, "internal/schema/": true, "internal/region/": true, "internal/image/": true, "models/": true,
		"vm/image.go": true, "vm/internal/compile/": true, "vm/internal/builtins/small.rom": true, "golang.org/x/text": true,
		"tools/": false, "vm/internal/suite/": false, "vm/internal/fingerprint/": false, "github.com/spf13/pflag": false,
	} {
		if got := strings.Contains(names, "\n"+prefix); got != want {
			t.Errorf("%s is covered: %v", prefix, got)
		}
	}
}
