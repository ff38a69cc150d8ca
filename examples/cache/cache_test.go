package main

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
)

func open(t *testing.T, budget int) *Cache {
	c, err := NewCache(budget)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if stats := c.Stats(); stats.Peak > budget || c.memory.Stats().Live != stats.Entries+2 {
			t.Errorf("over the budget, or a block has leaked: %+v", stats)
		}
		if err := errors.Join(c.memory.Check(), c.Close()); err != nil {
			t.Error(err)
		}
	})
	return c
}

func TestOutput(t *testing.T) {
	var out strings.Builder
	if err := run(&out); err != nil {
		t.Fatal(err)
	}
	var kept, evicted, peak int
	_, err := fmt.Sscanf(out.String(), `wrote 5000 pages, 10210 KiB
kept %d and evicted %d, with a peak of %d of 1024 KiB
/page/0: found true, 100 bytes
/page/1: found false, 0 bytes
/page/4999: found true, 1063 bytes
`, &kept, &evicted, &peak)
	if err != nil || kept+evicted != 5000 || kept < 400 || peak < 900 || peak > 1024 {
		t.Errorf("%v in:\n%s", err, &out)
	}
}

// The model is a list in order of use, of which the cache must hold the newest part.
func TestEvictsTheLeastRecentlyUsed(t *testing.T) {
	c, random := open(t, 16<<10), rand.New(rand.NewPCG(1, 2))
	var order []string
	values := map[string][]byte{}
	for step := range 5000 {
		key := strings.Repeat("k", random.IntN(3)) + strings.TrimLeft(fmt.Sprint(random.IntN(40)), "0")
		at := slices.Index(order, key)
		if at >= 0 {
			order = slices.Delete(order, at, at+1)
		}
		switch random.IntN(8) {
		case 0:
			c.Delete(key)
		case 1, 2, 3:
			got, found := c.Get(nil, key)
			if found != (at >= 0) || found && !bytes.Equal(got, values[key]) {
				t.Fatalf("step %d: %q has %d bytes, found %v", step, key, len(got), found)
			}
			if found {
				order = append(order, key)
			}
		default:
			values[key] = bytes.Repeat([]byte{byte(step)}, random.IntN(1<<random.IntN(13)))
			before := c.Stats().Evictions
			if err := c.Set(key, values[key]); err != nil {
				t.Fatal(err)
			}
			order = append(order[c.Stats().Evictions-before:], key)
		}
	}
	if stats := c.Stats(); stats.Entries != len(order) || stats.Evictions == 0 || stats.Hits == 0 || stats.Misses == 0 {
		t.Errorf("%+v, with %d entries in the model", stats, len(order))
	}
}

func TestLargestEntry(t *testing.T) {
	c := open(t, 64<<10)
	for n := range 3000 {
		if err := c.Set(fmt.Sprint(n), nil); err != nil {
			t.Fatal(err)
		}
	}
	before := c.Stats()
	if err := c.Set("2999", make([]byte, c.largest)); !errors.Is(err, ErrTooLarge) || c.Stats() != before {
		t.Errorf("one too large: %v, and %+v became %+v", err, before, c.Stats())
	}
	if err := c.Set("", make([]byte, c.largest)); err != nil || c.largest < 56<<10 {
		t.Errorf("the largest, of %d bytes: %v", c.largest, err)
	}
}

func TestGoroutines(t *testing.T) {
	c := open(t, 64<<10)
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for n := range 1000 {
				key := fmt.Sprint((n*n + worker) % 301)
				want := bytes.Repeat([]byte(key), 300)
				if got, found := c.Get(nil, key); found && !bytes.Equal(got, want) {
					t.Errorf("%s has another's value", key)
				}
				if err := c.Set(key, want); err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
}
