package peers

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/headroom/headroom/test/internal/resident"
)

var v8File = flag.String("v8", "", "the V8 benchmark suite, version 7, as one script")

// buildCommand builds a package of the module in the folder from, and returns the program's path.
func buildCommand(b *testing.B, from, pkg string, environment ...string) string {
	program := filepath.Join(b.TempDir(), filepath.Base(pkg)+".exe")
	build := exec.Command("go", "build", "-o", program, pkg)
	build.Dir, build.Env = from, append(os.Environ(), environment...)
	if output, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	return program
}

// buildCommands returns how to start a script in Headroom, goja and quickjs.
func buildCommands(b *testing.B, environment ...string) [3][]string {
	return [3][]string{
		{buildCommand(b, "../..", "./tools/headroom", environment...), "run"},
		{buildCommand(b, ".", "./cmd/goja", environment...)},
		{buildCommand(b, ".", "./cmd/quickjs", environment...)},
	}
}

func command(start []string, args ...string) *exec.Cmd {
	return exec.Command(start[0], slices.Concat(start[1:], args)...)
}

// residentBytes reads VmRSS or VmHWM of a process. It is 0 once that has ended, and off Linux.
func residentBytes(pid int, field string) float64 {
	return float64(resident.Status(pid, field))
}

// watch runs a command. Its peak is polled, since rusage would count that of this process too.
func watch(c *exec.Cmd) (output string, peak float64) {
	var out bytes.Buffer
	c.Stdout, c.Stderr = &out, os.Stderr
	check(c.Start())
	done := make(chan error)
	go func() { done <- c.Wait() }()
	for {
		select {
		case err := <-done:
			check(err)
			return out.String(), peak
		case <-time.After(50 * time.Millisecond):
			peak = max(peak, residentBytes(c.Process.Pid, "VmHWM"))
		}
	}
}

// The suite times itself. With -benchtime 3x, each figure is the median of three.
func BenchmarkV8(b *testing.B) {
	if *v8File == "" {
		b.Skip("needs -v8 FILE")
	}
	const peakRow = "peak resident MiB"
	commands, figures := buildCommands(b), map[string]*[3][]float64{}
	commands[0] = append(commands[0], "--budget", "1GiB")
	var rows []string
	note := func(row string, engine int, figure float64) {
		if figures[row] == nil {
			rows, figures[row] = append(rows, row), new([3][]float64)
		}
		figures[row][engine] = append(figures[row][engine], figure)
	}
	for b.Loop() {
		for engine, start := range commands {
			output, peak := watch(command(start, *v8File))
			for _, score := range regexp.MustCompile(`(?m)^(\w+).*: ([\d.]+)$`).FindAllStringSubmatch(output, -1) {
				note(score[1], engine, must(strconv.ParseFloat(score[2], 64)))
			}
			note(peakRow, engine, peak/(1<<20))
		}
	}
	b.ReportMetric(0, "ns/op")
	fmt.Printf("%-18s %9s %9s %9s %9s %9s\n", "", "Headroom", "goja", "quickjs", "x goja", "x quickjs")
	for _, row := range rows {
		own, goja, quickjs := median(figures[row][0]), median(figures[row][1]), median(figures[row][2])
		fmt.Printf("%-18s %9.0f %9.0f %9.0f %9.2f %9.2f\n", row, own, goja, quickjs, own/goja, own/quickjs)
	}
}

// The command's flags library imports net, for which Go links the C library if cgo is on.
func BenchmarkProcessStart(b *testing.B) {
	for _, cgo := range []string{"CGO_ENABLED=0", "CGO_ENABLED=1"} {
		b.Run(cgo, func(b *testing.B) {
			var contenders []func() time.Duration
			for _, start := range buildCommands(b, cgo) {
				contenders = append(contenders, timed(func() { check(command(start, "-e", "0").Run()) }))
			}
			times := race(b, contenders...)
			b.ReportMetric(times[0]/1e6, "ms")
			b.ReportMetric(times[1]/times[0], "x-goja")
			b.ReportMetric(times[2]/times[0], "x-quickjs")
		})
	}
}
