package compile

import (
	"errors"
	"fmt"
	"math/big"
	"runtime"
	"strconv"
	"strings"
	"testing"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
)

// verify checks f and all the functions within it.
func verify(t *testing.T, f *bc.Function) {
	t.Helper()
	if err := bc.Verify(f.Encode(nil), len(f.Constants), func(n int) bc.ConstantKind { return f.Constants[n].Kind }); err != nil {
		t.Fatal(err)
	}
	for _, k := range f.Constants {
		if k.Kind == bc.Nested {
			verify(t, k.Function)
		}
	}
}

func mustCompile(t *testing.T, source string) *bc.Function {
	t.Helper()
	f, err := Script(source, Options{})
	if err != nil {
		t.Fatalf("%.60s: %v", source, err)
	}
	verify(t, f)
	return f
}

func firstConstant(t *testing.T, f *bc.Function, kind bc.ConstantKind) bc.Constant {
	t.Helper()
	for _, k := range f.Constants {
		if k.Kind == kind {
			return k
		}
	}
	t.Fatalf("no constant is of kind %d", kind)
	return bc.Constant{}
}

func innerFunction(t *testing.T, source string) *bc.Function {
	t.Helper()
	return firstConstant(t, mustCompile(t, "("+source+")"), bc.Nested).Function
}

// listing returns the instructions of f on one line.
func listing(t *testing.T, f *bc.Function) string {
	t.Helper()
	var text strings.Builder
	if err := bc.Disassemble(&text, f.Encode(nil), func(n int) string { return "'" + f.Constants[n].Text + "'" }); err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(text.String(), "\n")[1:][:len(f.Code)]
	for n, line := range lines {
		lines[n] = strings.Join(strings.Fields(line)[1:], " ")
	}
	return strings.Join(lines, "; ")
}

func TestCode(t *testing.T) {
	for source, want := range map[string]string{
		"(a, b) => a + b":           "Add r4 r2 r3; Return r4",
		"a => a + (a = 1)":          "Move r3 r2; LoadInt r2 1; Add r3 r3 r2; Return r3",
		"a => a - (1 << 4)":         "SubInt r3 r2 16; Return r3",
		"a => a == null ? 1 : a":    "JumpNullish if-not r2 @3; LoadInt r3 1; Return r3; Move r3 r2; Return r3",
		"a => a.b.c(a)":             "GetProp r3 r2 'b'; GetMethod r3 r3 'c'; Move r5 r2; Call r3 r3 1; Return r3",
		"a => () => a":              "NewFrame r4 r3 1; SetVar r2 r4 1; Closure r5 r4 ''; Return r5",
		"(a, b) => (a = b || a, a)": "Move r5 r3; JumpTruthy if r5 @3; Move r5 r2; Move r2 r5; Move r4 r2; Return r4",
		"a => { for (let i = 0; i < 9; i++) { if (!i) continue; a[i] &= 9 } return a }": "LoadInt r3 0; LoadInt r4 9; Jump @8; " +
			"JumpTruthy if-not r3 @7; GetElem r5 r2 r3; BitAnd r5 r5 r4; SetElem r2 r3 r5; Inc r3 r3; JumpLt if r3 r4 @3; Return r2",
	} {
		if got := listing(t, innerFunction(t, source)); got != want {
			t.Errorf("%s\n got %s\nwant %s", source, got, want)
		}
	}
}

func TestFieldsAreCounted(t *testing.T) {
	if got := innerFunction(t, "class { a; #b; constructor() { this.c = 1; this.d = 2; this.c++ } }").Fields; got != 4 {
		t.Errorf("got %d", got)
	}
}

func TestPositionOfCall(t *testing.T) {
	f := mustCompile(t, "\n  a.b[i].c(1)")
	last := f.Positions[len(f.Positions)-1]
	if f.Code[last.PC].Op != bc.Call || last.Line != 2 || last.Column != 10 || f.Constants[last.Subject-1].Text != "a.b[i].c" {
		t.Errorf("got %+v", last)
	}
}

func TestLongBigInt(t *testing.T) {
	digits := strings.Repeat("9000000001", 700)
	want, _ := new(big.Int).SetString(digits, 10)
	if got := firstConstant(t, mustCompile(t, digits+"n"), bc.BigInt).BigInt; got.Cmp(want) != 0 {
		t.Error("the value is wrong")
	}
}

// numbered repeats a pattern with each number below count in place of its %.
func numbered(pattern string, count int) string {
	var text strings.Builder
	for n := range count {
		text.WriteString(strings.ReplaceAll(pattern, "%", strconv.Itoa(n)))
	}
	return text.String()
}

func TestLargeSource(t *testing.T) {
	long := strings.Repeat("a();", 20000)
	for _, source := range []string{
		"while (a < b) {" + long + "}",
		"for (x of a) {" + long + "}",
		"x = [" + numbered("'s%',", 70000) + "]; x.last",
		"f(" + strings.Repeat("1,", 70000) + ")",
		"`" + strings.Repeat("${a}b", 70000) + "`",
		"a" + strings.Repeat(".b()", 20000),
		numbered("(a% => ", 300) + numbered("a%+", 300) + "0" + strings.Repeat(")", 300),
		strings.Repeat("try {", 500) + strings.Repeat("} finally { a() }", 500),
	} {
		if f := mustCompile(t, source); f.Registers > 32 && !strings.HasPrefix(source, "try") {
			t.Errorf("%.40s takes %d registers", source, f.Registers)
		}
	}
}

func TestLimits(t *testing.T) {
	stop := errors.New("stop")
	for _, c := range []struct {
		source string
		o      Options
		want   error
	}{
		{strings.Repeat("[", 5000), Options{}, ErrTooDeep},
		{"/" + strings.Repeat("(", 5000) + "/", Options{}, ErrTooDeep},
		{"0x1" + strings.Repeat("0", maxBigIntBits/4) + "n", Options{}, ErrTooLarge},
		{"{" + numbered("let a%;", 66000) + "}", Options{}, ErrTooLarge},
		{"{" + numbered("let a%;", 66000) + "eval()}", Options{}, ErrTooLarge},
		{numbered("a%;", 66000), Options{}, ErrTooLarge},
		{strings.Repeat("a;", 5000), Options{MaxScratch: 1 << 16}, ErrScratch},
		{strings.Repeat("a;", 5000), Options{Interrupt: func() error { return stop }}, stop},
	} {
		if _, err := Script(c.source, c.o); !errors.Is(err, c.want) {
			t.Errorf("%.20s: got %v, want %v", c.source, err, c.want)
		}
	}
}

func TestScratchIsCharged(t *testing.T) {
	const limit = 2 << 20
	for _, source := range []string{
		"async function* f() {" + strings.Repeat("yield* a;", 10000) + "}",
		strings.Repeat("with (a) ", 200) + "{" + strings.Repeat("b;", 2000) + "}",
		"{" + numbered("let a%;", 2000) + strings.Repeat("eval();", 2000) + "}",
		strings.Repeat("a=>a;", 4000),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Script(source, Options{MaxScratch: limit})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, ErrScratch) || used > 2*limit {
			t.Errorf("%.30s: got %v after %d bytes", source, err, used)
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	for source, want := range map[string]string{
		"\n let a, a": "2:9 false",
		"f(":          "1:3 true",
		"x = /(/":     "1:5 false",
		"x = /a/gg":   "1:5 false",
	} {
		_, err := Script(source, Options{})
		if e, ok := errors.AsType[*Error](err); !ok || fmt.Sprintf("%d:%d %v", e.Line, e.Column, e.Incomplete) != want {
			t.Errorf("%q: got %#v, want %s", source, err, want)
		}
	}
}

func TestEvalSeesItsCaller(t *testing.T) {
	site := firstConstant(t, innerFunction(t, "(a, b) => eval('')"), bc.Bytes).Text
	f, err := Eval("b", []byte(site), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := listing(t, f), "Env r2; GetVar r3 r2 3; Return r3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFunction(t *testing.T) {
	script, source, err := Function("a, b", "yield a", true, true, Options{})
	if err != nil {
		t.Fatal(err)
	}
	verify(t, script)
	f := firstConstant(t, script, bc.Nested).Function
	if f.Name != "anonymous" || f.Length != 2 || f.Flags != bc.Async|bc.Generator || source[f.Start:f.End] != source {
		t.Errorf("got %+v from %q", f, source)
	}
}
