package js_test

import (
	"reflect"
	"testing"

	"github.com/headroom/headroom/internal/vtable"
	"github.com/headroom/headroom/internal/vtable/vtabletest"
	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/js"
)

func TestNoInternalMethodIsNil(t *testing.T) {
	engine, err := builtins.Engine(false)
	if err != nil {
		t.Fatal(err)
	}
	vtabletest.NoEntryIsNil(t, engine.Classes())
}

func TestEntriesFollowTheFields(t *testing.T) {
	for field := range reflect.TypeFor[js.MoreMethods]().Fields() {
		if got, want := js.MoreEntries[field.Name], vtable.FirstMore<<field.Index[0]; got != want {
			t.Errorf("the entry of %s is %#x, not %#x", field.Name, got, want)
		}
	}
}
