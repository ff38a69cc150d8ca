package peers

import (
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

var (
	qjsProgram   = flag.String("qjs", "", "the qjs program of QuickJS in C")
	corpusFolder = flag.String("corpus", "", "the folder that corpus/bundle.mjs has filled")
)

// The columns of a table beside QuickJS in C, which is the last contender.
var besideC = []string{"Headroom", "interpreted", "node --jitless"}

// A speedTable gathers the speeds of some programs, in any one unit for each.
type speedTable struct {
	rows   []string
	speeds map[string]*[4][]float64
}

func (t *speedTable) note(row string, engine int, speed float64) {
	if t.speeds == nil {
		t.speeds = map[string]*[4][]float64{}
	}
	if t.speeds[row] == nil {
		t.rows, t.speeds[row] = append(t.rows, row), new([4][]float64)
	}
	t.speeds[row][engine] = append(t.speeds[row][engine], speed)
}

// print gives each contender's median speed over that of QuickJS.
func (t *speedTable) print(title string) {
	line := func(name string, of func(engine int) float64) {
		fmt.Printf("%-26s %11.2f %11.2f %14.2f\n", name, of(0), of(1), of(2))
	}
	fmt.Printf("%-26s %11s %11s %14s\n", title, besideC[0], besideC[1], besideC[2])
	var ratios [3][]float64
	for _, row := range t.rows {
		line(row, func(engine int) float64 {
			ratio := median(t.speeds[row][engine]) / median(t.speeds[row][len(besideC)])
			ratios[engine] = append(ratios[engine], ratio)
			return ratio
		})
	}
	line("geometric mean", func(engine int) float64 { return geometricMean(ratios[engine]) })
	line("median", func(engine int) float64 { return median(ratios[engine]) })
	line("worst", func(engine int) float64 { return slices.Min(ratios[engine]) })
}

// contendersBesideC returns how to start a script in each.
func contendersBesideC(b *testing.B) [][]string {
	if *qjsProgram == "" {
		b.Skip("needs -qjs PROGRAM")
	}
	own := []string{buildCommand(b, "../..", "./tools/headroom"), "run", "--budget", "1GiB"}
	return [][]string{own, append(slices.Clone(own), "--no-native-code"), {must(exec.LookPath("node")), "--jitless"}, {*qjsProgram}}
}

// selfTimed runs a script that prints a name and a figure on each line.
func selfTimed(b *testing.B, script string, speedOf func(figure float64) float64) {
	contenders, line := contendersBesideC(b), regexp.MustCompile(`(?m)^([^:(\n]+): ([\d.e+]+)$`)
	var table speedTable
	for b.Loop() {
		for engine, start := range contenders {
			for _, figure := range line.FindAllStringSubmatch(string(must(command(start, script).Output())), -1) {
				table.note(figure[1], engine, speedOf(must(strconv.ParseFloat(figure[2], 64))))
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	table.print(filepath.Base(script))
}

func BenchmarkBesideCV8(b *testing.B) {
	if *v8File == "" {
		b.Skip("needs -v8 FILE")
	}
	selfTimed(b, *v8File, func(score float64) float64 { return score })
}

func BenchmarkBesideCIdioms(b *testing.B) {
	selfTimed(b, "corpus/idioms.js", func(nanoseconds float64) float64 { return 1 / nanoseconds })
}

// Each workload is timed as a whole process, and all contenders must print the same.
func BenchmarkBesideCWorkloads(b *testing.B) {
	if *corpusFolder == "" {
		b.Skip("needs -corpus FOLDER")
	}
	contenders, groups := contendersBesideC(b), []string{"workloads", "held-out"}
	tables := make([]speedTable, len(groups))
	for b.Loop() {
		for n, group := range groups {
			for _, script := range must(filepath.Glob(filepath.Join(*corpusFolder, group, "*.js"))) {
				var outputs []string
				for engine, start := range contenders {
					began := time.Now()
					outputs = append(outputs, string(must(command(start, script).Output())))
					tables[n].note(strings.TrimSuffix(filepath.Base(script), ".js"), engine, 1/time.Since(began).Seconds())
				}
				if len(slices.Compact(outputs)) != 1 {
					b.Errorf("%s: the contenders print %q", script, outputs)
				}
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	for n, group := range groups {
		tables[n].print(group)
	}
}
