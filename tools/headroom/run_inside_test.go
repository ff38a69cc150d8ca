package main

import (
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestDevToolsReadsTheSnapshotOfAScript(t *testing.T) {
	prefix := os.Getenv("HEADROOM_NPM_PREFIX")
	if prefix == "" {
		t.Skip("needs node: run 'npm install --prefix DIR heap-snapshot-toolkit' and set HEADROOM_NPM_PREFIX=DIR, as .ci/run does")
	}
	t.Setenv("GOMEMLIMIT", "off") // The limit would outlast the test.
	const budget, source = 1 << 20, `
		class Key {} class Cache { 'é "😀" \ud800' = new ArrayBuffer(50000) } class Hoard { rows = [] } class Row {}
		const cache = new Cache, key = new Key, notes = new WeakMap;
		(() => { notes.set(key, new ArrayBuffer(70000)) })();
		(function fill() { const hoard = new Hoard; for (;;) hoard.rows.push(new Row) })()`
	file := filepath.Join(t.TempDir(), "full.heapsnapshot")
	var stderr strings.Builder
	if execute(newRoot(), []string{"run", "--budget=1MiB", "--heap-snapshot", file}, newConsole(strings.NewReader(source), io.Discard, &stderr)) != exitFailure {
		t.Fatalf("the script did not fail: %s", &stderr)
	}
	node := exec.CommandContext(t.Context(), "node", "testdata/devtools.mjs", prefix, file)
	stderr.Reset()
	node.Stderr = &stderr
	output, err := node.Output()
	// DevTools warns of nodes that it cannot reach.
	if err != nil || stderr.Len() > 0 {
		t.Fatalf("node: %v: %s", err, &stderr)
	}
	var got struct {
		Total   int
		Objects map[string]struct {
			Count, Retained int
			Retainers       []string
		}
	}
	if err := json.Unmarshal(output, &got); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	if got.Total > budget || got.Total < budget*9/10 || got.Objects["Row"].Count < 10_000 {
		t.Errorf("DevTools finds %d bytes, and %d rows", got.Total, got.Objects["Row"].Count)
	}
	for class, want := range map[string]struct {
		least, most int
		retainer    string
	}{
		"Hoard": {budget * 3 / 4, budget - 120_000, "hoard in fill() at <stdin>:5"},
		"Cache": {50_000, 51_000, "cache in global"},
		"Key":   {70_000, 71_000, "key in global"},
	} {
		if o := got.Objects[class]; o.Count != 1 || o.Retained < want.least || o.Retained > want.most || !slices.Contains(o.Retainers, want.retainer) {
			t.Errorf("%s is %+v, want %+v", class, o, want)
		}
	}
}
