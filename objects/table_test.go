package objects

import (
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/vtable/vtabletest"
	"github.com/headroom/headroom/models"
)

func TestNoVirtualFunctionIsNil(t *testing.T) {
	m, err := headroom.New[models.Large](headroom.Options{Budget: 1 << 16})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	h, err := New(m, Options{Kinds: []Kind{{}, {Get: ordinaryGet}, Ordinary()}})
	if err != nil {
		t.Fatal(err)
	}
	vtabletest.NoEntryIsNil(t, &h.classes)
}
