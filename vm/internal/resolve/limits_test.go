package resolve

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sort"
	"strings"
	"testing"

	"github.com/headroom/headroom/vm/internal/syntax"
)

func isLimit(err error, limit syntax.Limit) bool {
	e, ok := errors.AsType[*syntax.LimitError](err)
	return ok && e.Limit == limit
}

func TestDepth(t *testing.T) {
	for _, c := range [][4]string{
		{"", "(", "a", ")"}, {"", "[", "a", "]"}, {"", "({a:", "a", "})"}, {"", "{", "", "}"}, {"", "!", "a", ""},
		{"", "a=", "a", ""}, {"", "a?b:", "a", ""}, {"", "a**", "a", ""}, {"", "a=>", "a", ""}, {"", "new ", "a", ""},
		{"", "f(", "", ")"}, {"", "a[", "a", "]"}, {"", "`${", "a", "}`"}, {"", "if(a)", ";", ""},
		{"", "for(let a;;)", ";", ""}, {"", "function f(){", "", "}"}, {"", "(a=", "a", ")=>a"},
		{"", "async(", "", ")"}, {"", "[", "a", "]=a"}, {"var ", "[", "a", "]=a"}, {"var ", "{a:", "a", "}=a"},
		{"a=", "class extends ", "a", "{}"}, {"a=", "class{a=", "a", "}"}, {"", "class A{static{", "", "}}"},
		{"a=", "{a(){return", "{}", "}}"}, {"a=", "{[", "a", "]:a}"}, {"a?.b", "", "", ".c"}, {"", "try{", "", "}catch{}"},
		{"", "if(a)function f(){", "", "}"}, {"", "a,f(...", "a", ")"}, {"", "switch(a){default:", "", "}"},
		{"", "(", "a", strings.Repeat(".b", 30) + strings.Repeat("+c", 70) + ")"},
	} {
		nest := func(n int) (*syntax.Program, error) {
			return script(c[0]+strings.Repeat(c[1], n)+c[2]+strings.Repeat(c[3], n), syntax.Options{})
		}
		// A goroutine that needs more stack than this ends the process.
		restore, done := debug.SetMaxStack(4<<20), make(chan int)
		go func() {
			done <- sort.Search(2*syntax.MaxDepth, func(n int) bool { _, err := nest(n + 1); return err != nil })
		}()
		deepest := <-done
		debug.SetMaxStack(restore)
		if _, err := nest(deepest + 1); !isLimit(err, syntax.LimitDepth) {
			t.Fatalf("%q, %d deep: %v", c, deepest+1, err)
		}
		prog, _ := nest(deepest)
		height := walk(prog.Func, func(syntax.Node) {})
		if height > 2*syntax.MaxDepth || deepest*len(c[1]+c[3]) < syntax.MaxDepth/2 {
			t.Errorf("%q nests %d deep, to a height of %d", c, deepest, height)
		}
	}
}

func TestLongChainsAreLow(t *testing.T) {
	for _, link := range []string{"+b", "*b.c", "||b", ",b", ".b()", "()", "[0]", ".b``", ";else if(a)a"} {
		prog := mustScript(t, "if(a)a"+strings.Repeat(link, 10_000))
		if height := walk(prog.Func, func(syntax.Node) {}); height > 100 {
			t.Errorf("a chain of %s has a height of %d", link, height)
		}
	}
}

func repeatNumbered(format string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

func TestMeter(t *testing.T) {
	for _, format := range []string{
		"a+%d;", "var a%d;", "{let a%d}", "function f%d(a,b){return a}", "({a:[%d]});", "'\\n%0100d';", "a`%d${b}`;",
		"class A%d{#a;b(){}}", "([a=%d])=>eval(a);", "(function(){%d});",
	} {
		source := repeatNumbered(format, 3000)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		used := mustScript(t, source).Meter.Used()
		runtime.ReadMemStats(&after)
		if allocated := int64(after.TotalAlloc - before.TotalAlloc); allocated > used*3/2 || used > allocated*2 {
			t.Errorf("%s: %d bytes charged, and %d allocated", format, used, allocated)
		}
		if _, err := script(source, syntax.Options{MaxScratch: used}); err != nil {
			t.Errorf("%s: %v with just enough", format, err)
		}
		for _, limit := range []int64{100, used - 1} {
			if _, err := script(source, syntax.Options{MaxScratch: limit}); !isLimit(err, syntax.LimitScratch) {
				t.Errorf("%s: %v with %d of %d bytes", format, err, limit, used)
			}
		}
	}
}

func TestInterrupt(t *testing.T) {
	source, stop := strings.Repeat("a;", 5000), errors.New("stop")
	pending := stop
	opts := syntax.Options{Interrupt: func() error { return pending }}
	if _, err := syntax.ParseScript(source, opts); !errors.Is(err, stop) {
		t.Errorf("the parser returns %v", err)
	}
	pending = nil
	prog, err := syntax.ParseScript(source, opts)
	if err != nil {
		t.Fatal(err)
	}
	pending = stop
	if err := Program(prog, nil); !errors.Is(err, stop) {
		t.Errorf("the resolver returns %v", err)
	}
}
