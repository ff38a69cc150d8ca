package peers

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/test/internal/resident"
)

// Each load is a process of its own. The sizes stand on both sides of where huge pages begin.
func BenchmarkResident(b *testing.B) {
	program := buildCommand(b, ".", "./cmd/resident")
	for _, kB := range []int{400, 550, 1100, 2200, 4400, 6400, 7000, 7800, 8500, 11_000, 17_000} {
		b.Run(fmt.Sprint(kB, "KB"), func(b *testing.B) {
			var ratios []float64
			loads := resident.Loads(100, kB*1000)
			for b.Loop() {
				for _, load := range loads {
					output := must(exec.Command(program, string(must(json.Marshal(load)))).Output())
					ratios = append(ratios, must(strconv.ParseFloat(string(output), 64)))
				}
			}
			worst := slices.Max(ratios)
			b.Logf("the worst is %+v", loads[slices.Index(ratios, worst)%len(loads)])
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(ratios), "median")
			b.ReportMetric(worst, "worst")
		})
	}
}

// A memory grows to 2 GiB. The calls that move it are those after which a block has a new address.
func BenchmarkGrowingMemory(b *testing.B) {
	const size, block = 2 << 30, 64 << 10
	var moves, others []time.Duration
	for b.Loop() {
		m := must(headroom.New[models.Large](headroom.Options{Budget: 15 << 30}))
		first := must(m.Alloc(1))
		var longestMove, longestOther time.Duration
		for m.Stats().Used < size {
			was, start := &m.Bytes(first)[0], time.Now()
			must(m.Alloc(block))
			if took := time.Since(start); &m.Bytes(first)[0] != was {
				longestMove = max(longestMove, took)
			} else {
				longestOther = max(longestOther, took)
			}
		}
		moves, others = append(moves, longestMove), append(others, longestOther)
		check(m.Close())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(moves).Seconds()*1e3, "ms/longest-move")
	b.ReportMetric(median(others).Seconds()*1e3, "ms/longest-other")
	b.ReportMetric(float64(resident.Status(os.Getpid(), "VmHWM"))/size, "peak/used")
}
