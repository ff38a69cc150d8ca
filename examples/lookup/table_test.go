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
	out.Reset()
	if err := run(&out, nil); err != nil || !strings.HasPrefix(out.String(), "E01: ") || strings.Contains(out.String(), "E02") {
		t.Errorf("no codes give %v, with:\n%s", err, &out)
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

	var group sync.WaitGroup
	for code, want := range faults {
		group.Go(func() {
			if got, err := Lookup(code); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("run go generate: %s is %+v (%v), and in the source %+v", code, got, err, want)
			}
		})
	}
	group.Wait()
	if codes, err := Codes(0); err != nil || len(codes) != len(faults) {
		t.Errorf("run go generate: the image has %d codes (%v), and the source %d", len(codes), err, len(faults))
	}
}
