package peers

import (
	"encoding/json"
	"math"
	"os/exec"
	"strconv"
	"testing"
)

func runCache(program, name string, mib int, workload string) (figures map[string]float64) {
	check(json.Unmarshal(must(exec.Command(program, name, strconv.Itoa(mib), workload).Output()), &figures))
	return figures
}

// The example cache gets as its budget what the peer, set to 64 MiB, is found to keep resident.
func BenchmarkCache(b *testing.B) {
	program := buildCommand(b, ".", "./cmd/cache")
	for _, workload := range []string{"reads", "changes"} {
		for _, peer := range []string{"fastcache", "bigcache"} {
			b.Run(workload+"/"+peer, func(b *testing.B) {
				all := map[string][]float64{}
				for b.Loop() {
					theirs := runCache(program, peer, 64, workload)
					for unit, own := range runCache(program, "example", int(math.Floor(theirs["MiB"])), workload) {
						all[unit], all["peer-"+unit] = append(all[unit], own), append(all["peer-"+unit], theirs[unit])
					}
				}
				for unit, figures := range all {
					b.ReportMetric(median(figures), unit)
				}
			})
		}
	}
}

func BenchmarkFullCachePut(b *testing.B) {
	program := buildCommand(b, ".", "./cmd/cache")
	var room, full []float64
	for b.Loop() {
		figures := runCache(program, "example", 64, "puts")
		room, full = append(room, figures["ns/room"]), append(full, figures["ns/full"])
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(room), "ns/room")
	b.ReportMetric(median(full), "ns/full")
	b.ReportMetric(median(full)/median(room), "full/room")
}
