package vtable_test

import (
	"reflect"
	"testing"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/vtable"
	"github.com/headroom/headroom/internal/vtable/vtabletest"
)

type more struct {
	Name          string
	First, Second func() string
}

type table = vtable.Table[int, string, int, int, more]

// answering returns a table whose functions that return a string return the given one.
func answering(answer string) table {
	return table{
		Dispose: func(int, []byte) {},
		Get:     func(int, string, int, string) string { return answer },
		Set:     func(int, string, int, string, string) bool { return true },
		Has:     func(int, string, int) bool { return true },
		Delete:  func(int, string, int) bool { return true },
		OwnKeys: func(int, string) []int { return nil },
		Call:    func(int, int) string { return answer },
		More:    more{First: func() string { return answer }, Second: func() string { return answer }},
	}
}

func TestEachEntryIsOverriddenAlone(t *testing.T) {
	for name, entry := range map[string]vtable.Entries{
		"Dispose": vtable.Dispose, "Get": vtable.Get, "Set": vtable.Set, "Has": vtable.Has, "Delete": vtable.Delete,
		"OwnKeys": vtable.OwnKeys, "Call": vtable.Call, "First": vtable.FirstMore, "Second": vtable.FirstMore << 1,
	} {
		var given table
		to, from := reflect.ValueOf(&given).Elem(), reflect.ValueOf(answering("own"))
		if entry >= vtable.FirstMore {
			to, from = to.FieldByName("More"), from.FieldByName("More")
		}
		to.FieldByName(name).Set(from.FieldByName(name))
		classes := vtable.NewClasses(answering("ordinary"))
		classes.Define(given, schema.Array)
		vtabletest.NoEntryIsNil(t, &classes)
		got := classes.Of(schema.Array)
		if !got.Overrides(entry) || got.Overrides(^entry) {
			t.Errorf("giving %s does not override just that", name)
		}
		if (got.Call(0, 0) == "own") != (name == "Call") || (got.More.Second() == "own") != (name == "Second") {
			t.Errorf("giving %s leaves the wrong functions", name)
		}
	}
}

func TestOnlyDefinedClassesHaveTheirOwnTable(t *testing.T) {
	original := vtable.NewClasses(answering("ordinary"))
	original.Define(answering("own"), schema.Function)
	classes := original
	classes.Define(answering("own"), schema.FirstHostClass+1)
	for class := range 2 * schema.FirstHostClass {
		own := class == schema.Function || class == schema.FirstHostClass+1
		if got := classes.Of(class); (got != classes.Ordinary()) != own || got.Overrides(vtable.Call) != own {
			t.Errorf("class %d has the wrong table", class)
		}
	}
	if original.Hosts() != 0 || classes.Hosts() != 2 {
		t.Errorf("the original has %d host classes, and its copy %d", original.Hosts(), classes.Hosts())
	}
}

func TestAnOrdinaryTableMustBeWhole(t *testing.T) {
	defer func() {
		if got := recover(); got != "headroom: the ordinary table has no Second" {
			t.Errorf("got %v", got)
		}
	}()
	ordinary := answering("")
	ordinary.More.Second = nil
	vtable.NewClasses(ordinary)
}
