package heads_test

import (
	"fmt"
	"testing"

	"github.com/headroom/headroom/heads"
)

func ExampleBitmap() {
	ids, _ := heads.NewBitmap(1000)
	for range 5 {
		ids.Take()
	}
	ids.Free(3)
	ids.Free(1)
	for range 3 {
		fmt.Println(ids.Take())
	}
	// Output:
	// 1 true
	// 3 true
	// 5 true
}

func TestGrowKeepsIDs(t *testing.T) {
	var b heads.Bitmap
	for _, capacity := range []int{0, 1, 31, 32, 33, 1024, 1025, 40_000} {
		if err := b.Grow(capacity); err != nil {
			t.Fatal(err)
		}
		for want := b.Len(); want < capacity; want++ {
			if id, ok := b.Take(); !ok || id != want {
				t.Fatalf("took %d, %v; want %d", id, ok, want)
			}
		}
		if id, ok := b.Take(); ok || b.Cap() != capacity {
			t.Fatalf("took %d of %d", id, b.Cap())
		}
	}
}

func TestBadArguments(t *testing.T) {
	for _, capacity := range []int{-1, heads.MaxIDs + 1} {
		if _, err := heads.NewBitmap(capacity); err == nil {
			t.Errorf("a capacity of %d was accepted", capacity)
		}
	}
	b, _ := heads.NewBitmap(10)
	for _, id := range []int{-1, 0, 10} {
		func() {
			defer func() {
				if got, want := recover(), fmt.Sprintf("heads: id %d is not taken", id); got != want {
					t.Errorf("got the panic %v, want %q", got, want)
				}
			}()
			b.Free(id)
		}()
	}
}
