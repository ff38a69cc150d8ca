package peers

import (
	"context"
	"flag"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/dop251/goja"
	"modernc.org/quickjs"

	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm"
)

var lodashFile = flag.String("lodash", "", "lodash.js, from the npm package")

const chunks = "_.chunk([1,2,3],2).length"

// lodashStarters returns for each engine a function that makes a realm with
// lodash, uses it once, and returns how to close it. All compile lodash beforehand.
func lodashStarters(b *testing.B) []func() func() error {
	if *lodashFile == "" {
		b.Skip("needs -lodash FILE")
	}
	ctx, source := context.Background(), string(must(os.ReadFile(*lodashFile)))
	image := must(rom.FromBytes(must(vm.Build(ctx, vm.Program{Source: source, Preinit: true, FixedClock: true}))))
	compiled, compiler := must(goja.Compile("lodash.js", source, false)), must(quickjs.NewVM())
	defer compiler.Close()
	bytecode := must(compiler.Compile(source, quickjs.EvalGlobal))
	expect := func(right bool) {
		if !right {
			b.Fatal("lodash gave a wrong result")
		}
	}
	return []func() func() error{
		func() func() error {
			m := must(vm.New(vm.Options{Budget: 64 << 20, Image: image}))
			expect(must(m.Eval(ctx, chunks)).String() == "2")
			return m.Close
		},
		func() func() error {
			engine := goja.New()
			must(engine.RunProgram(compiled))
			expect(must(engine.RunString(chunks)).String() == "2")
			return func() error { runtime.KeepAlive(engine); return nil }
		},
		func() func() error {
			engine := must(quickjs.NewVM())
			must(engine.EvalBytecode(bytecode))
			expect(must(engine.Eval(chunks, quickjs.EvalGlobal)) == 2)
			return engine.Close
		},
	}
}

func BenchmarkLodashStart(b *testing.B) {
	repeats := []float64{1000, 10, 10} // so that each pays for its share of Go's collections
	var contenders []func() time.Duration
	for n, start := range lodashStarters(b) {
		contenders = append(contenders, timed(func() {
			for range int(repeats[n]) {
				check(start()())
			}
		}))
	}
	times := race(b, contenders...)
	own := times[0] / repeats[0]
	b.ReportMetric(own/1e3, "µs")
	b.ReportMetric(times[1]/repeats[1]/own, "x-goja")
	b.ReportMetric(times[2]/repeats[2]/own, "x-quickjs")
}

// The figure is the growth of the process, with the garbage that Go has yet to collect.
func BenchmarkLodashAlive(b *testing.B) {
	counts, names := []int{10_000, 500, 500}, []string{"KiB/VM", "KiB/goja", "KiB/quickjs"}
	starters := lodashStarters(b)
	for b.Loop() {
		for n, start := range starters {
			debug.FreeOSMemory()
			before, closers := residentBytes(os.Getpid(), "VmRSS"), make([]func() error, counts[n])
			for i := range closers {
				closers[i] = start()
			}
			b.ReportMetric((residentBytes(os.Getpid(), "VmRSS")-before)/float64(counts[n])/1024, names[n])
			for _, closeRealm := range closers {
				check(closeRealm())
			}
		}
	}
	b.ReportMetric(0, "ns/op")
}

// Each contender is a process of its own, since a cycle stays dearer once Go's heap has been large.
func BenchmarkGoCollection(b *testing.B) {
	gctime := buildCommand(b, ".", "./cmd/gctime")
	cycle := func(place string) func() time.Duration {
		return func() time.Duration {
			return must(time.ParseDuration(string(must(exec.Command(gctime, place).Output())) + "ns"))
		}
	}
	times := race(b, cycle("vm"), cycle("go"), cycle("none"))
	b.ReportMetric(times[0]/1e6, "ms")
	b.ReportMetric(100*times[0]/times[1], "%-of-Go-objects")
	b.ReportMetric(times[2]/1e6, "ms/no-tree")
}
