// Package vtabletest checks the tables of a runtime.
package vtabletest

import (
	"math"
	"reflect"
	"testing"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/vtable"
)

// NoEntryIsNil fails the test for each nil entry of any class that a shape can name.
func NoEntryIsNil[H, V, K, C, More any](t *testing.T, classes *vtable.Classes[H, V, K, C, More]) {
	t.Helper()
	seen := map[*vtable.Table[H, V, K, C, More]]bool{}
	for class := range math.MaxUint16 + 1 {
		table := classes.Of(schema.Class(class))
		if seen[table] {
			continue
		}
		seen[table] = true
		for _, part := range []reflect.Value{reflect.ValueOf(*table), reflect.ValueOf(table.More)} {
			for field, value := range part.Fields() {
				if value.Kind() == reflect.Func && value.IsNil() {
					t.Errorf("class %d has no %s", class, field.Name)
				}
			}
		}
	}
}
