package vm

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/native"
)

var tiersFor = flag.Duration("tiers-for", 0, "how long TestTiersAgree goes on with random programs")

func init() {
	flag.Var(&js.TieringOfTests, "compile", "have every VM compile all functions: at-once or after-one-look; or never")
}

func needNativeCode(t testing.TB) {
	t.Helper()
	if !native.Supported() {
		t.Skip("there is no compiler for this machine")
	}
}

// newTiered returns a VM that compiles at the given times.
func newTiered(t testing.TB, options Options, tiering js.Tiering) *VM {
	t.Helper()
	m, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	m.inner.SetTiering(tiering)
	return m
}

// outputOf returns all that a script prints and throws, or false if it meets a limit.
func outputOf(t *testing.T, source string, tiering js.Tiering, prepare func(*js.VM)) (string, bool) {
	t.Helper()
	var out strings.Builder
	m := newTiered(t, Options{Budget: 8 << 20, Stdout: &out}, tiering)
	prepare(m.inner)
	limited := false
	m.inner.Handed = func(thrown js.Val) { limited = limited || m.inner.IsOutOfMemory(thrown) }
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
	defer cancel()
	_, err := m.Eval(ctx, source)
	fmt.Fprint(&out, err)
	if err := auditMemory(m); err != nil {
		t.Fatalf("%v: %v, after:\n%s", &tiering, err, source)
	}
	return out.String(), !limited && ctx.Err() == nil && !errors.Is(err, headroom.ErrOutOfMemory)
}

// compareTiers reports whether the script printed enough to compare, and stayed within the limits.
func compareTiers(t *testing.T, source string, variant uint8) bool {
	t.Helper()
	want, whole := outputOf(t, source, js.Never, func(*js.VM) {})
	if !whole || strings.Count(want, "\n") < 2 {
		return false
	}
	prepare := func(vm *js.VM) {
		switch allocations := 0; variant % 8 {
		case 1:
			vm.StepAlways(60)
		case 2:
			vm.SetProbe(func() core.Fate {
				if allocations++; allocations%97 == 0 {
					return core.MoveAll
				}
				return core.Proceed
			})
		}
	}
	for _, tiering := range [...]js.Tiering{js.AtOnce, js.AfterOneLook, js.AfterLooks} {
		if got, whole := outputOf(t, source, tiering, prepare); whole && got != want {
			if again, _ := outputOf(t, source, js.Never, func(*js.VM) {}); again != want {
				return false // It reads the clock, or draws random numbers.
			}
			gotLines, wantLines, n := strings.Split(got+"\n", "\n"), strings.Split(want+"\n", "\n"), 0
			for gotLines[n] == wantLines[n] {
				n++
			}
			t.Fatalf("%v, variant %d: line %d is\n%s\nand interpreted it is\n%s\nin:\n%s", &tiering, variant%8, n+1, gotLines[n], wantLines[n], source)
		}
	}
	return true
}

func TestTiersAgree(t *testing.T) {
	needNativeCode(t)
	hot, general := loadGrammar(t, "hot.txt"), loadGrammar(t, "grammar.txt")
	random, least := rand.NewChaCha8([32]byte{}), 60
	if *tiersFor != 0 {
		random = rand.NewChaCha8([32]byte([]byte(fmt.Sprintf("%032x", rand.Uint64()))))
	} else if testing.Short() {
		least = 20
	}
	programs, compared := 0, 0
	for start := time.Now(); programs < least || time.Since(start) < *tiersFor; programs++ {
		choices := make([]byte, 100+random.Uint64()%900)
		_, _ = random.Read(choices) // It cannot fail.
		g := hot
		if programs%5 == 4 {
			g = general
		}
		if compareTiers(t, g.generate("program", choices), choices[len(choices)-1]) {
			compared++
		}
	}
	if t.Logf("compared %d of %d programs", compared, programs); compared < programs*3/4 {
		t.Error("too many programs met a limit, or did not run")
	}
}

func FuzzTiers(f *testing.F) {
	needNativeCode(f)
	hot := loadGrammar(f, "hot.txt")
	f.Add([]byte("each byte chooses one alternative of a rule"), uint8(0))
	f.Fuzz(func(t *testing.T, choices []byte, variant uint8) {
		compareTiers(t, hot.generate("program", choices), variant)
	})
}
