// Cache puts far more pages through a byte cache than its budget holds, and
// shows that the page in demand stays and the budget is kept.
package main

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"os"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) error {
	const budget, pages = 1 << 20, 5000
	cache, err := NewCache(budget)
	if err != nil {
		return err
	}
	defer cache.Close()

	var buffer []byte
	written := 0
	for n := range pages {
		page := bytes.Repeat([]byte{byte(n)}, 100+n*37%4000)
		if err := cache.Set(fmt.Sprint("/page/", n), page); err != nil {
			return err
		}
		written += len(page)
		buffer, _ = cache.Get(buffer[:0], "/page/0")
	}

	stats := cache.Stats()
	fmt.Fprintf(out, "wrote %d pages, %d KiB\n", pages, written>>10)
	fmt.Fprintf(out, "kept %d and evicted %d, with a peak of %d of %d KiB\n", stats.Entries, stats.Evictions, stats.Peak>>10, budget>>10)
	for _, key := range []string{"/page/0", "/page/1", "/page/4999"} {
		page, found := cache.Get(buffer[:0], key)
		fmt.Fprintf(out, "%s: found %v, %d bytes\n", key, found, len(page))
	}
	return nil
}
