package peers

import (
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

func BenchmarkArrow(b *testing.B) {
	// With an empty heap, Go would collect after every 4 MB from the default allocator, as in no real program.
	defer runtime.KeepAlive(make([]byte, 64<<20))
	stream := must(writeTrips(memory.DefaultAllocator, buildTrips(memory.DefaultAllocator, 0, 10_000)))
	values := make([]int64, 1000)
	pair := func(size int) func(memory.Allocator) {
		return func(mem memory.Allocator) {
			buffer := mem.Allocate(size)
			buffer[0] = 1
			mem.Free(buffer)
		}
	}
	for _, work := range []struct {
		name  string
		times int
		run   func(memory.Allocator)
	}{
		{"64B", 600_000, pair(64)},
		{"4KiB", 20_000, pair(4 << 10)},
		{"64KiB", 1200, pair(64 << 10)},
		{"1MiB", 80, pair(1 << 20)},
		{"doubling", 40, func(mem memory.Allocator) {
			buffer := memory.NewResizableBuffer(mem)
			for size := 64; size <= 1<<20; size *= 2 {
				buffer.Resize(size)
			}
			buffer.Release()
		}},
		{"rows-100", 1500, func(mem memory.Allocator) { buildTrips(mem, 0, 100).Release() }},
		{"rows-10000", 40, func(mem memory.Allocator) { buildTrips(mem, 0, 10_000).Release() }},
		{"bulk", 40, func(mem memory.Allocator) {
			column := array.NewInt64Builder(mem)
			for range 100 {
				column.AppendValues(values, nil)
			}
			column.NewArray().Release()
			column.Release()
		}},
		{"ipc-read", 200, func(mem memory.Allocator) { check(readTrips(mem, stream, func(arrow.RecordBatch) {})) }},
	} {
		for _, mode := range []struct {
			name       string
			goroutines int
		}{{"serial", 1}, {"parallel", 2 * runtime.GOMAXPROCS(0)}} {
			b.Run(work.name+"/"+mode.name, func(b *testing.B) {
				on := func(mem memory.Allocator) func() time.Duration {
					return settled(timed(func() {
						var group sync.WaitGroup
						for range mode.goroutines {
							group.Go(func() {
								for range work.times {
									work.run(mem)
								}
							})
						}
						group.Wait()
					}))
				}
				times := race(b, on(openPinned(b, 256<<20)), on(memory.DefaultAllocator))
				b.ReportMetric(times[0]/float64(work.times*mode.goroutines), "ns/run")
				b.ReportMetric(times[1]/times[0], "x-default")
			})
		}
	}
}
