package peers

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/dop251/goja"
	"modernc.org/quickjs"

	"github.com/headroom/headroom/vm"
)

// An evaluator runs a script and its jobs in one realm, and returns its value as text.
type evaluator func(source string) string

func newHeadroom(tb testing.TB) evaluator {
	m := must(vm.New(vm.Options{Budget: 1 << 30}))
	tb.Cleanup(func() { check(m.Close()) })
	return func(source string) string { return must(m.Eval(context.Background(), source)).String() }
}

func newGoja(testing.TB) evaluator {
	engine := goja.New()
	return func(source string) string { return must(engine.RunString(source)).String() }
}

func newQuickJS(tb testing.TB) evaluator {
	engine := must(quickjs.NewVM())
	tb.Cleanup(func() { check(engine.Close()) })
	return func(source string) string {
		result := must(engine.Eval(source, quickjs.EvalGlobal))
		must(engine.ExecutePendingJobs())
		return fmt.Sprint(result)
	}
}

// engines has Headroom first.
var engines = []func(testing.TB) evaluator{newHeadroom, newGoja, newQuickJS}

// A program defines main(rounds), which returns a checksum or a promise of one.
type program struct{ name, source string }

func modernPrograms() (all []program) {
	for _, path := range must(filepath.Glob("testdata/modern/*.js")) {
		all = append(all, program{strings.TrimSuffix(filepath.Base(path), ".js"), string(must(os.ReadFile(path)))})
	}
	return all
}

// load returns a function that runs p and gives its checksum.
func (p program) load(eval evaluator) func(rounds int) string {
	eval(p.source + "\nvar checksum; 0")
	return func(rounds int) string {
		eval(fmt.Sprintf("checksum = undefined; Promise.resolve(main(%d)).then(sum => { checksum = sum }); 0", rounds))
		return eval("String(checksum)")
	}
}

func TestEnginesAgree(t *testing.T) {
	for _, p := range modernPrograms() {
		var sums []string
		for _, engine := range engines {
			sums = append(sums, p.load(engine(t))(3))
		}
		if sums[0] == "undefined" || sums[0] == "NaN" || sums[0] != sums[1] || sums[0] != sums[2] {
			t.Errorf("%s: Headroom, goja and quickjs give %q", p.name, sums)
		}
	}
}

func BenchmarkModern(b *testing.B) {
	const rounds = 100
	var overGoja, overQuickJS []float64
	for _, p := range modernPrograms() {
		b.Run(p.name, func(b *testing.B) {
			var contenders []func() time.Duration
			for _, engine := range engines {
				run := p.load(engine(b))
				contenders = append(contenders, func() time.Duration {
					runtime.GC() // No engine pays for the garbage of another.
					return timed(func() { run(rounds) })()
				})
			}
			times := race(b, contenders...)
			overGoja, overQuickJS = append(overGoja, times[1]/times[0]), append(overQuickJS, times[2]/times[0])
			b.ReportMetric(times[0]/1e6, "ms")
			b.ReportMetric(times[1]/times[0], "x-goja")
			b.ReportMetric(times[2]/times[0], "x-quickjs")
		})
	}
	fmt.Printf("geometric mean: %.2f x goja, %.2f x quickjs\n", geometricMean(overGoja), geometricMean(overQuickJS))
}
