package typeset

import (
	"sync"
	"testing"
)

func TestKeysTellTypesApart(t *testing.T) {
	type length int
	if KeyOf(1) != KeyOf(2) || KeyOf(1) == KeyOf(length(1)) || KeyOf((*int)(nil)) == KeyOf((*length)(nil)) {
		t.Error("a key depends on the value, or not on the type")
	}
}

func TestMoreKeysThanSlots(t *testing.T) {
	s := new(Set)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for n := range slots + 100 {
				key, earlier := (n+1)*spacing, (n/2+1)*spacing
				if s.Add(key); !s.Has(key) || !s.Has(earlier) || s.Has(key+1) || s.HasInFront(key) != (n < slots) {
					t.Errorf("after key %d, the set lacks one or has another", n)
				}
			}
		})
	}
	group.Wait()
}
