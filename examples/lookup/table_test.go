package main

import (
	"encoding/json"
	"errors"
	"os"
	"reflect"
	"strings"
	"sync"
	"testing"
)

func TestOutput(t *testing.T) {
	var out strings.Builder
	err := run(&out, []string{"E14", "W02"})
	const want = `E14: Outlet is above 70 °C (severity 3)
  1. Let it cool
  2. Bleed the pump
W02: Frost protection is running (severity 0)
`
	if err != nil || out.String() != want {
		t.Errorf("%v, with:\n%s", err, &out)
	}
	if run(&out, nil) == nil {
		t.Error("no codes are no error")
	}
	for _, code := range []string{"E99", "", "7", "summary", "__proto__", "\xff", strings.Repeat("long", 1000)} {
		if err := run(&out, []string{code}); !errors.Is(err, ErrUnknown) {
			t.Errorf("%.20q: %v", code, err)
		}
	}
}

// Contents are compared, not bytes: an image stays valid when a later release would lay it out in another way.
func TestImageMatchesItsSource(t *testing.T) {
	source, err := os.Open("faults.json")
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	var faults map[string]Fault
	decoder := json.NewDecoder(source)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&faults); err != nil {
		t.Fatal(err)
	}
	table, err := OpenTable()
	if err != nil {
		t.Fatal(err)
	}
	defer table.Close()

	var group sync.WaitGroup
	for code, want := range faults {
		group.Go(func() {
			if got, err := table.Lookup(code); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("run go generate: %s is %+v (%v), and in the source %+v", code, got, err, want)
			}
		})
	}
	group.Wait()
	if live := table.memory.Stats().Live; live != 0 {
		t.Errorf("reading left %d allocations", live)
	}
	if codes, err := table.heap.Keys(table.root); err != nil || len(codes) != len(faults) {
		t.Errorf("run go generate: the image has %d codes (%v), and the source %d", len(codes), err, len(faults))
	}
}
