package peers

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm"
)

const largeFile = 50e6

// A recordStyle writes record n of a compact JSON array. Every record has its position as "id".
type recordStyle struct {
	name  string
	write func(w io.Writer, n int, random *rand.Rand)
}

var recordStyles = []recordStyle{
	{"people", func(w io.Writer, n int, r *rand.Rand) {
		first, last := word(r, 2), word(r, 3)
		tags := make([]string, r.IntN(5))
		for i := range tags {
			tags[i] = fmt.Sprintf(`"topic-%d"`, r.IntN(200))
		}
		fmt.Fprintf(w, `{"id":%d,"name":"%s %s","email":"%s.%s%d@example.com","age":%d,"active":%t,"balance":%.2f,`+
			`"address":{"street":"%d %s Street","city":"City %d","zip":"%05d","lat":%.6f,"lon":%.6f},"tags":[%s]}`,
			n, first, last, first, last, n, 18+r.IntN(70), r.IntN(2) == 0, 1e5*r.Float64(),
			r.IntN(999), word(r, 3), r.IntN(2000), r.IntN(1e5), 180*r.Float64()-90, 360*r.Float64()-180, strings.Join(tags, ","))
	}},
	{"numbers", func(w io.Writer, n int, r *rand.Rand) {
		fmt.Fprintf(w, `{"id":%d,"time":%d,"sensor":%d,"x":%.6f,"y":%.6f,"z":%.6f,"celsius":%.1f}`,
			n, 1_700_000_000+n, r.IntN(500), r.NormFloat64(), r.NormFloat64(), r.NormFloat64(), 40*r.Float64())
	}},
	{"short-strings", func(w io.Writer, n int, r *rand.Rand) {
		fmt.Fprintf(w, `{"id":%d,"sku":"%08x","word":"%s","stem":"%s","lang":"%s","see":["%s","%s","%s"]}`,
			n, r.Uint32(), word(r, 4), word(r, 2), word(r, 1), word(r, 3), word(r, 3), word(r, 3))
	}},
	{"prose", func(w io.Writer, n int, r *rand.Rand) {
		words := make([]string, 10+r.IntN(40))
		for i := range words {
			words[i] = word(r, 1+r.IntN(4))
		}
		fmt.Fprintf(w, `{"id":%d,"author":"%s","stars":%d,"text":"%s"}`, n, word(r, 4), r.IntN(6), strings.Join(words, " "))
	}},
}

func word(r *rand.Rand, syllables int) string {
	var text []byte
	for range syllables {
		text = append(text, "bcdfghjklmnprstvwz"[r.IntN(18)], "aeiou"[r.IntN(5)])
	}
	return string(text)
}

// file writes records up to a size, and returns the path and their number.
func (s recordStyle) file(b *testing.B, size int) (path string, records int) {
	text, random := bytes.NewBufferString("["), rand.New(rand.NewPCG(1, 2))
	for ; text.Len() < size; records++ {
		s.write(text, records, random)
		text.WriteByte(',')
	}
	text.Bytes()[text.Len()-1] = ']'
	path = filepath.Join(b.TempDir(), "records.json")
	check(os.WriteFile(path, text.Bytes(), 0o600))
	return path, records
}

func buildImage(jsonPath string) (path string, size int) {
	text := must(os.Open(jsonPath))
	defer text.Close()
	image := must(rom.BuildFrom(text, rom.Input{}, rom.BuildOptions{}))
	check(os.WriteFile(jsonPath+".rom", image, 0o600))
	return jsonPath + ".rom", len(image)
}

// A loader opens a data set, reads the id of record n, and calls held before it lets go.
type loader func(n int, held func()) (id float64)

func loadImage(path string) loader {
	return func(n int, held func()) float64 {
		image := must(rom.Open(path))
		defer image.Close()
		id, _ := image.Data().At(n).Get("id").Float()
		held()
		return id
	}
}

func loadJSON(path string) loader {
	return func(n int, held func()) float64 {
		var data any
		check(json.Unmarshal(must(os.ReadFile(path)), &data))
		held()
		return data.([]any)[n].(map[string]any)["id"].(float64)
	}
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // The first leaves what pools hold.
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// heap returns the bytes of Go's heap that holding the data set takes.
func (load loader) heap() (held float64) {
	before := liveHeap()
	load(0, func() { held = liveHeap() - before })
	return held
}

// reading is a contender that starts with no garbage of the other's to collect.
func (load loader) reading(b *testing.B, n int) func() time.Duration {
	return func() time.Duration {
		runtime.GC()
		return timed(func() {
			if id := load(n, func() {}); id != float64(n) {
				b.Fatalf("record %d has the id %v", n, id)
			}
		})()
	}
}

// Open 50 MB of records, read one field and close, beside encoding/json into any.
// Both files are in the page cache.
func BenchmarkROMOpen(b *testing.B) {
	for _, style := range recordStyles {
		b.Run(style.name, func(b *testing.B) {
			jsonPath, records := style.file(b, largeFile)
			imagePath, imageSize := buildImage(jsonPath)
			peer, own := loadJSON(jsonPath), loadImage(imagePath)
			ownHeap, peerHeap := own.heap(), peer.heap()
			times := race(b, peer.reading(b, records/2), own.reading(b, records/2))
			b.ReportMetric(times[0]/1e6, "ms/json")
			b.ReportMetric(times[1]/1e6, "ms/image")
			b.ReportMetric(times[0]/times[1], "x-faster")
			b.ReportMetric(ownHeap, "B/image-heap")
			b.ReportMetric(peerHeap/1e6, "MB/json-heap")
			b.ReportMetric(float64(imageSize)/1e6, "MB/image")
			b.ReportMetric(float64(imageSize)/peerHeap, "image/json-heap")
		})
	}
}

// peakMemory returns the most RAM that a command has had, or NaN where there is no
// /proc. It looks while the command waits to write the rest of its output to a
// pipe. The figure from wait4 would include the RAM of this process.
func peakMemory(run *exec.Cmd) float64 {
	output := must(run.StdoutPipe())
	check(run.Start())
	must(output.Read(make([]byte, 1)))
	peak := residentBytes(run.Process.Pid, "VmHWM")
	must(io.Copy(io.Discard, output))
	check(run.Wait())
	if peak == 0 {
		return math.NaN()
	}
	return peak
}

// tableFile writes one object of 50 MB, whose values have a format, and returns its path.
func (s keyStyle) tableFile(b *testing.B, value string) string {
	text, random := bytes.NewBufferString("{"), rand.New(rand.NewPCG(1, 2))
	for n, seen := 0, map[string]bool{}; text.Len() < largeFile; n++ {
		if key := s.key(n, random); !seen[key] {
			seen[key] = true
			fmt.Fprintf(text, `"%s":%s,`, key, fmt.Sprintf(value, n))
		}
	}
	text.Bytes()[text.Len()-1] = '}'
	path := filepath.Join(b.TempDir(), "table.json")
	check(os.WriteFile(path, text.Bytes(), 0o600))
	return path
}

// Run the command on 50 MB, beside a process that only has encoding/json read it into an any.
func BenchmarkROMBuildScript(b *testing.B) {
	tool, peer := buildCommand(b, "../..", "./tools/headroom"), buildCommand(b, ".", "./cmd/unmarshal")
	measure := func(b *testing.B, path string) {
		starts := [][]string{{peer, path}, {tool, "rom", "build", "-o", "-", path}}
		peerPeak, ownPeak := peakMemory(command(starts[0])), peakMemory(command(starts[1]))
		times := race(b, timed(func() { check(command(starts[0]).Run()) }), timed(func() { check(command(starts[1]).Run()) }))
		b.ReportMetric(times[1]/1e6, "ms/build")
		b.ReportMetric(times[1]/times[0], "time-x-peer")
		b.ReportMetric(ownPeak/1e6, "peak-MB/build")
		b.ReportMetric(ownPeak/peerPeak, "peak-x-peer")
	}
	for _, style := range recordStyles {
		b.Run(style.name, func(b *testing.B) {
			path, _ := style.file(b, largeFile)
			measure(b, path)
		})
	}
	b.Run("names-to-texts", func(b *testing.B) { measure(b, keyStyles[0].tableFile(b, `"the description of part %d"`)) })
	b.Run("names-to-numbers", func(b *testing.B) { measure(b, keyStyles[0].tableFile(b, "%d")) })
	b.Run("integers-to-numbers", func(b *testing.B) { measure(b, keyStyles[3].tableFile(b, "%d")) })
}

// Mount 200,000 records in a VM of 128 KiB: the first time, which links them, and again. Then filter them.
func BenchmarkROMMount(b *testing.B) {
	const records = 200_000
	text, random := bytes.NewBufferString("["), rand.New(rand.NewPCG(1, 2))
	for n := range records {
		recordStyles[0].write(text, n, random)
		text.WriteByte(',')
	}
	text.Bytes()[text.Len()-1] = ']'
	data := must(rom.BuildFrom(text, rom.Input{}, rom.BuildOptions{}))
	var options vm.Options
	var m *vm.VM
	var held float64
	times := race(b, func() time.Duration {
		options = vm.Options{Budget: 128 << 10, Data: &vm.Data{"people": must(rom.FromBytes(data))}}
		before := liveHeap()
		defer func() { held = liveHeap() - before }()
		return timed(func() { m = must(vm.New(options)) })()
	}, settled(timed(func() { must(vm.New(options)).Close() })), func() time.Duration {
		defer func() { check(errors.Join(m.Close(), (*options.Data)["people"].Close())); m = nil }()
		return timed(func() { must(m.Eval(b.Context(), `people.filter(p => p.age == 40 && p.address.lat > 0).length`)) })()
	})
	b.ReportMetric(float64(len(data))/1e6, "MB/image")
	b.ReportMetric(held/float64(len(data)), "heap/image")
	b.ReportMetric(times[0]/1e6, "ms/first-VM")
	b.ReportMetric(times[1]/1e3, "µs/later-VM")
	b.ReportMetric(times[2]/1e6, "ms/filter")
}
