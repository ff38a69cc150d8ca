package syntax

import (
	"errors"
	"strings"
	"testing"
)

func TestAccepted(t *testing.T) {
	for _, source := range []string{
		"", "var let, yield, await, async, of, static; let = yield + await",
		"for (let in a); for (let of of a); for (async of => 0;;); for ((async) of a);",
		"async function f() { for await (async of a) await b; }",
		"function* g() { yield\n/a/; yield /a/; yield* b; [yield, yield]; (function yield() {}) }",
		"({__proto__: a, __proto__: b} = c); ({__proto__: a, __proto__, ['__proto__']: b})",
		"({a = 1}, [{b = 2}]) => 0; [{a = 1}] = b; for ({a = 1} of b);",
		"[(a), (b.c) = 1] = d; (a) = 1; (-a) ** ++b ** c",
		"({get, set, async, get get() {}, async async() {}, if: 1, 1n() {}})",
		"class A { get; set\n*a() {} static; static static() {} async\nb() {} static async *#c() {} }",
		"class A { a() { class B { b(o) { return #x in o && o?.#x } } } get #x() {} set #x(v) {} }",
		"class A extends B { constructor(a = super()) { () => super.b(new.target) } static constructor() {} }",
		"class A { a = function () { arguments }; static { () => { let await } } }",
		"'use strict', 010; '\\01'", "('use strict'); with (a);", "if (a) let\nb",
		"try {} catch {} try {} catch ([a]) {} finally {}", "a: { break a } a: ;",
		"var ℘, a\u200d, 𐐀\u00a0=\ufeff1", "for (var a = (b in c), d = e ? f in g : h;;);",
	} {
		mustParse(t, source)
	}
}

// In each source, § stands where the error must be.
func TestRefused(t *testing.T) {
	for marked, message := range map[string]string{
		"a §b": "expected ';' or a new line but found name 'b'", "a(§": "end of input", "§}": "unexpected '}'",
		"§'a\n'": "not closed", "§/* a": "never closed", "§`a${b}": "never closed", "§/a\n/": "not closed",
		"§@": "unexpected character", "a§€": "unexpected character", "§# a": "followed by a name",
		`§\u0030`: "cannot stand here", `a§\x41`: "escape in a name", `§v\u0061r a`: "reserved word",
		"1§a": "directly followed", "1_§_0": "digit", "0b§2": "base 2", "§01n": "leading 0", "1.5§n": "directly",
		`'§\u{110000}'`: "malformed", "`§\\01`": "octal",
		"'use strict'; §010": "leading 0", `§'\01'; 'use strict'`: "octal", "'use strict'; §with (a);": "strict",
		"'use strict'; delete (§a)": "deleted", "'use strict'; [§eval] = a": "assigned",
		"function §static() { 'use strict' }": "reserved", "(§eval) => { 'use strict' }": "declared",
		"function f(a = 1) { §'use strict' }": "cannot say",
		"§import a from 'a'":                  "only be used in a module", "§export {}": "in a module", "a = §import()": "takes a specifier",
		"a = §import.meta": "in a module",
		"a ?? b §|| c":     "mixed", "a && b §?? c": "mixed", "-a §** b": "parentheses",
		"'use strict'; §a() = 1": "assigned", "a?.§b++": "assigned", "(§[a]) = 1": "assigned", "[(a §= 1)] = b": "assigned",
		"({a §= 1})": "':'", "[{a §= 1}.b] = c": "':'", "f({a §= 1})": "':'", "({if§})": "':'",
		"({__proto__: a, §'__proto__': b})": "only once",
		"[§...a,] = b":                      "last", "({...§{a}} = b)": "pattern", "(a, §)": "expression", "(§...a)": "expression",
		"((§a)) => 0": "parameter", "([a.§b] = c) => 0": "parameter", "a\n§=> 0": "same line",
		"a + () §=> 0": "operand", "() => {} §+ 1": "';'", "async (§await) => 0": "await",
		"function* g(a = §yield) {}": "cannot yield", "function* g() { (a = §yield) => 0 }": "cannot yield",
		"function f() { §await a }": "async function", "for §await (a of b);": "async function",
		"new a§?.b": "optional", "a?.b§`c`": "tag", "§new.target": "function", "§super.a": "method",
		"({ a() { §super() } })": "constructor", "({ get a§(b) {} })": "getter", "({ set a§(...b) {} })": "setter",
		"const §a": "value", "var §[a]": "value", "let §let": "'let'", "if (a) §let [b] = c": "block",
		"while (a) §function f() {}": "block", "if (a) b: §function f() {}": "block", "a: §class A {}": "block",
		"for (let §a = 1 in b);": "initial", "for (var a, §b of c);": "only one", "for (§let.a of b);": "'let'",
		"§break": "outside", "switch (a) { case 1: §continue }": "outside", "§return": "outside",
		"a: { for (;;) continue §a }": "loop", "a: (function () { break §a })": "label", "a: §a: ;": "already",
		"§throw\na": "same line", "try {} §a": "catch", "switch (a) { default: §default: }": "one default",
		"class A { constructor() {} §constructor() {} }": "only one", "class A { §constructor }": "plain method",
		"class A { static §prototype() {} }": "prototype", "class A { #a; §#a }": "already",
		"class A { get #a() {} static set §#a(b) {} }": "already", "class A { a = b.§#c }": "no enclosing",
		"class A extends a.§#b { #b }": "no enclosing", "class A { #a; b = delete c?.§#a }": "deleted",
		"class A { #a; b = 1 + §#a in c }": "private name", "class A { a = () => §arguments }": "arguments",
		"class A { static { §await } }": "await", "class A { static { §return } }": "outside",
	} {
		before, after, _ := strings.Cut(marked, "§")
		_, err := ParseScript(before+after, Options{})
		var e *Error
		if !errors.As(err, &e) || int(e.Pos) != len(before) || !strings.Contains(e.Message, message) {
			t.Errorf("%q: got %v, want %q", marked, err, message)
		}
	}
}

func TestIncomplete(t *testing.T) {
	for source, want := range map[string]bool{
		"f(a,": true, "{ a\n": true, "`a": true, "/* a": true, "a b": false, "'a": false, "0x": false, "break": false,
	} {
		_, err := ParseScript(source, Options{})
		if e, ok := errors.AsType[*Error](err); !ok || e.Incomplete != want {
			t.Errorf("%q: got %#v", source, err)
		}
	}
}

func TestEvalOptions(t *testing.T) {
	for _, c := range []struct {
		source          string
		allows, refuses EvalOptions
	}{
		{"with (a);", EvalOptions{}, EvalOptions{Strict: true}},
		{"() => new.target", EvalOptions{AllowNewTarget: true}, EvalOptions{}},
		{"super.a", EvalOptions{AllowSuper: true}, EvalOptions{AllowNewTarget: true}},
		{"super()", EvalOptions{AllowSuperCall: true}, EvalOptions{AllowSuper: true}},
		{"({arguments})", EvalOptions{}, EvalOptions{NoArguments: true}},
		{"a.#b", EvalOptions{PrivateNames: []string{"#b"}}, EvalOptions{PrivateNames: []string{"#a"}}},
	} {
		if _, err := ParseEval(c.source, c.allows, Options{}); err != nil {
			t.Errorf("%s with %+v: %v", c.source, c.allows, err)
		}
		if _, err := ParseEval(c.source, c.refuses, Options{}); err == nil {
			t.Errorf("%s is accepted with %+v", c.source, c.refuses)
		}
	}
}

func TestParseFunction(t *testing.T) {
	prog, err := ParseFunction("a, b // c", "yield await a // d", true, true, Options{})
	if err != nil {
		t.Fatal(err)
	}
	fn := prog.Func.Body[0].(*ExprStmt).X.(*Function)
	const want = "async function* anonymous(a, b // c\n) {\nyield await a // d\n}"
	if text := prog.Source[fn.Pos:fn.End]; text != want || fn.Name != "anonymous" || fn.IsNamedExpr || fn.Length != 2 {
		t.Errorf("got %q: %+v", text, fn)
	}
	for _, c := range [][2]string{
		{"/*", "*/) {"}, {"a = `", "`) {"}, {"a) { (b", "}"}, {"", "}; {"}, {"", "} //"}, {"eval", "'use strict'"},
	} {
		if _, err := ParseFunction(c[0], c[1], false, false, Options{}); err == nil {
			t.Errorf("%q is accepted", c)
		}
	}
}

func TestCheckRegExp(t *testing.T) {
	opts := Options{CheckRegExp: func(pattern, flags string) error { return errors.New(pattern + " " + flags) }}
	if _, err := ParseScript("a;\n  /b\\/[/]/gi", opts); err == nil || err.Error() != `2:3: b\/[/] gi` {
		t.Errorf("got %v", err)
	}
	opts.CheckRegExp = func(string, string) error { return &LimitError{Limit: LimitDepth} }
	if _, err := ParseScript("/a/", opts); !isLimit(err, LimitDepth) {
		t.Errorf("got %v", err)
	}
}

func TestLocator(t *testing.T) {
	type spot struct {
		pos          Pos
		line, column int
	}
	var source strings.Builder
	var spots []spot
	line, column := 1, 1
	for i := range 2000 {
		spots = append(spots, spot{Pos(source.Len()), line, column})
		if i%41 == 40 {
			source.WriteString([]string{"\n", "\r", "\r\n", "\u2028", "\u2029"}[i%5])
			line, column = line+1, 1
			continue
		}
		source.WriteString([]string{"a", "é", "😀", "\xed\xa0\x80"}[i%4])
		column += []int{1, 1, 2, 1}[i%4]
	}
	locator := NewLocator(source.String())
	for _, stride := range []int{777, 1, len(spots) - 1} {
		for i := range spots {
			want := spots[i*stride%len(spots)]
			if line, column := locator.Locate(want.pos); line != want.line || column != want.column {
				t.Fatalf("got %d:%d, want %+v", line, column, want)
			}
		}
	}
}

func isLimit(err error, limit Limit) bool {
	e, ok := errors.AsType[*LimitError](err)
	return ok && e.Limit == limit
}
