// Command cache puts one workload through one cache, and prints what it measured as JSON.
// Its arguments are the cache, its size in MiB and the workload. The file cache.go is a link to the example's.
package main

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"syscall"
	"time"

	"github.com/VictoriaMetrics/fastcache"
	"github.com/allegro/bigcache/v3"

	"github.com/headroom/headroom/test/internal/resident"
)

const (
	keyCount     = 500_000
	longestValue = 4 << 10
	operations   = 2_000_000
)

type key struct {
	text   string
	bytes  []byte
	length int // of its value
}

type contender struct {
	get    func(k *key) bool
	set    func(k *key, value []byte)
	remove func(k *key)
}

func open(name string, mib int) contender {
	buffer := make([]byte, 0, longestValue)
	switch name {
	case "fastcache":
		c := fastcache.New(mib << 20)
		return contender{
			func(k *key) bool { _, found := c.HasGet(buffer, k.bytes); return found },
			func(k *key, value []byte) { c.Set(k.bytes, value) },
			func(k *key) { c.Del(k.bytes) },
		}
	case "bigcache":
		// The shards start at their full size, so that growing them leaves no garbage.
		c := must(bigcache.New(context.Background(), bigcache.Config{
			Shards: 64, LifeWindow: time.Hour, MaxEntriesInWindow: mib << 10, MaxEntrySize: 1 << 10, HardMaxCacheSize: mib,
		}))
		return contender{
			func(k *key) bool { _, err := c.Get(k.text); return err == nil },
			func(k *key, value []byte) { must(0, c.Set(k.text, value)) },
			func(k *key) { _ = c.Delete(k.text) }, // The key may be absent.
		}
	}
	c := must(NewCache(mib << 20))
	return contender{
		func(k *key) bool { _, found := c.Get(buffer, k.text); return found },
		func(k *key, value []byte) { must(0, c.Set(k.text, value)) },
		func(k *key) { c.Delete(k.text) },
	}
}

// The lengths are from 16 bytes to 4 KiB, with as many in each doubling.
func valueLength(random *rand.Rand) int {
	least := 16 << random.IntN(8)
	return least + random.IntN(least)
}

// serve reads keys, of which a few are in much demand, and stores those that it misses.
// Of each 100 operations, some overwrite a key instead and some delete one.
func serve(c contender, keys []key, order []uint32, overwrites, deletes int) (hitRate float64) {
	random, value, hits, reads := rand.New(rand.NewPCG(3, 4)), make([]byte, longestValue), 0, 0
	for _, i := range order {
		switch k, dice := &keys[i], random.IntN(100); {
		case dice < overwrites:
			k.length = valueLength(random)
			c.set(k, value[:k.length])
		case dice < overwrites+deletes:
			c.remove(k)
		case c.get(k):
			hits, reads = hits+1, reads+1
		default:
			reads++
			c.set(k, value[:k.length])
		}
	}
	return float64(hits) / float64(reads)
}

// processorTime counts Go's collector too, and not the time that other processes take.
func processorTime() time.Duration {
	var usage syscall.Rusage
	must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// put stores new keys, and returns the nanoseconds for each.
func put(c contender, keys []key) float64 {
	value, start := make([]byte, longestValue), processorTime()
	for i := range keys {
		c.set(&keys[i], value[:keys[i].length])
	}
	return float64(processorTime()-start) / float64(len(keys))
}

func main() {
	random, keys, order := rand.New(rand.NewPCG(1, 2)), make([]key, keyCount), make([]uint32, 2*operations)
	for i := range keys {
		text := "/page/" + strconv.Itoa(i)
		keys[i] = key{text, []byte(text), valueLength(random)}
	}
	demand := rand.NewZipf(random, 1.01, 10, keyCount-1)
	for i := range order {
		order[i] = uint32(demand.Uint64())
	}
	debug.FreeOSMemory()
	before := resident.Status(os.Getpid(), "RssAnon")
	c, figures := open(os.Args[1], must(strconv.Atoi(os.Args[2]))), map[string]float64{}
	if workload := os.Args[3]; workload == "puts" {
		// So many entries take about two thirds of 64 MiB. The first round touches the pages.
		const some = 50_000
		put(c, keys[:some])
		for i := range some {
			c.remove(&keys[i])
		}
		figures["ns/room"] = put(c, keys[:some])
		serve(c, keys, order[:operations/2], 25, 5) // This fills it, and shuffles the order of eviction.
		for i := range keys {
			keys[i].text += "?"
			keys[i].bytes = []byte(keys[i].text)
		}
		figures["ns/full"] = put(c, keys)
	} else {
		overwrites, deletes := 0, 0
		if workload == "changes" {
			overwrites, deletes = 25, 5
		}
		serve(c, keys, order[:operations], overwrites, deletes)
		start := processorTime()
		figures["%-hits"] = 100 * serve(c, keys, order[operations:], overwrites, deletes)
		figures["ns/op"] = float64(processorTime()-start) / operations
		debug.FreeOSMemory() // Go's garbage is not held against a peer.
		figures["MiB"] = float64(resident.Status(os.Getpid(), "RssAnon")-before) / (1 << 20)
		runtime.KeepAlive([]any{c, keys, order})
	}
	must(0, json.NewEncoder(os.Stdout).Encode(figures))
}
