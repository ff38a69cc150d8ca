package resolve

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/vm/internal/syntax"
)

var kindNames = [...]string{
	syntax.BindVar: "var", syntax.BindFunction: "function", syntax.BindParam: "param",
	syntax.BindArguments: "arguments", syntax.BindCatch: "catch", syntax.BindFunctionName: "self",
	syntax.BindBlockFunction: "blockfunction", syntax.BindLet: "let", syntax.BindClass: "class",
	syntax.BindConst: "const", syntax.BindClassName: "classname", syntax.BindPrivate: "private",
	syntax.BindThis: "this", syntax.BindNewTarget: "new.target", syntax.BindHome: "home",
	syntax.BindCallee: "callee", syntax.BindFields: "fields", syntax.BindStash: "stash",
	syntax.BindWithObject: "with", syntax.BindEvalVars: "evalvars",
}

func when(cond bool, text string) string {
	if cond {
		return text
	}
	return ""
}

func describe(b *syntax.Binding) string {
	if b == nil {
		return "global"
	}
	return kindNames[b.Kind] + when(b.Captured, " captured") + when(b.Assigned, " assigned") +
		when(!b.Used, " unused") + when(b.InitFrom != nil, " copied") + when(b.Scope.PerIteration, " per-iteration")
}

// describeAt describes the name or this at pos.
func describeAt(prog *syntax.Program, pos int) (facts string) {
	walk(prog.Func, func(n syntax.Node) {
		if int(n.Position()) != pos {
			return
		}
		switch n := n.(type) {
		case *syntax.Ident:
			facts = describe(n.Binding) + when(n.CheckTDZ, " tdz") + when(n.Dynamic, " dynamic")
		case *syntax.This:
			facts = describe(n.Binding) + when(n.CheckTDZ, " tdz")
		}
	})
	return facts
}

// unmark removes the § from a source, and returns where it stood.
func unmark(marked string) (source string, pos int) {
	return strings.Replace(marked, "§", "", 1), strings.Index(marked, "§")
}

func TestUses(t *testing.T) {
	for marked, want := range map[string]string{
		"var a; §a": "global", "let a; () => §a": "global", "() => §this": "global", "§arguments": "global",
		"(a) => §a": "param", "(§a) => 0": "param unused", "(a) => () => §a++": "param captured assigned",
		"() => { §a; { var a } }": "var", "() => { var §a = 1 }": "var assigned unused",
		"() => { §f; function f() {} }": "function", "(f) => { §f; function f() {} }": "param assigned",

		"{ let a; §a }": "let", "{ §a; let a }": "let tdz", "{ let a = §a }": "let tdz",
		"{ const a = 1; §a = 2 }": "const", "{ let [a, b = §a] = c }": "let", "{ let [a = §b, b] = c }": "let tdz",
		"{ let a; () => §a }": "let captured", "{ () => §a; let a }": "let captured tdz",
		"{ let a; function f() { §a } }": "let captured tdz", "{ let a; { function f() { §a } } }": "let captured",
		"{ const f = () => §f }": "const captured", "{ const f = g(() => §f) }": "const captured tdz",
		"switch (x) { case 0: let a; §a }": "let", "switch (x) { case 0: let a; case 1: §a }": "let tdz",
		"switch (§a) { case 0: let a }": "global",
		"for (let a of §a);":            "let tdz", "for (const a of b) () => §a": "const captured",
		"for (let a;;) () => §a": "let captured per-iteration", "for (let a;; §a++);": "let assigned",
		"try {} catch (a) { var §a = 1 }": "catch assigned unused", "try {} catch ([a = §a]) {}": "let tdz",

		"(a = §b, b) => 0": "param tdz", "(a, b = §a) => 0": "param", "(a = §b) => { var b }": "global",
		"(a = 1) => { var a; §a }": "var copied", "([a]) => { var a; §a }": "param",
		"(function f() { §f = 1 })": "self", "(function f() { var f; §f })": "var",
		"function f() { () => §arguments }": "arguments captured", "function f(arguments) { §arguments }": "param",
		"function f() { var arguments; §arguments }": "arguments", "(function arguments() { §arguments })": "arguments",
		"function f(a = 1) { var arguments; §arguments }": "var copied",
		"function f(§a) { arguments }":                    "param captured assigned", "function f(§a, ...b) { arguments }": "param unused",
		"function f(§a) { 'use strict'; arguments }": "param unused",

		"() => { { function f() {} } §f }": "var assigned", "() => { { function f() {} §f } }": "blockfunction",
		"() => { 'use strict'; { function f() {} } §f }": "global", "() => { { async function f() {} } §f }": "global",
		"() => { { let f; { function f() {} } } §f }": "global", "(f) => { { function f() {} } §f }": "param",
		"() => { try {} catch (f) { { function f() {} } } §f }": "var assigned",

		"with (o) §a": "global dynamic", "(a) => { with (o) §a }": "param dynamic", "with (o) { let a; §a }": "let",
		"with (o) () => §a": "global dynamic", "() => { §a; eval(s) }": "global dynamic",
		"(a) => { §a; eval(s) }": "param captured assigned", "(a) => { §a; eval?.(s) }": "param",
		"() => { 'use strict'; §a; eval(s) }": "global", "() => { (b = eval(s)) => 0; §a }": "global",
		"(b = eval(s)) => §a": "global dynamic", "(b = §a) => eval(s)": "global",
		"() => { { let a; §a } eval(s) }": "let",

		"function f() { §this }": "this", "function f() { () => §this }": "this captured",
		"(class extends B { constructor() { if (a) super(); §this } })": "this tdz",
		"(class extends B { constructor() { super(); () => §this } })":  "this captured",
		"(class extends B { constructor() { super(§this) } })":          "this tdz",
		"(class { static { §this } })":                                  "this captured", "(class { [§this] })": "global",
		"class A extends §A {}": "classname tdz", "class A { [§A]() {} }": "classname tdz",
		"class A { m() { §A } }": "classname captured", "{ class A {} §A }": "class",
	} {
		source, pos := unmark(marked)
		if got := describeAt(mustScript(t, source), pos); got != want {
			t.Errorf("%s: got %q, want %q", marked, got, want)
		}
	}
}

func TestRedeclarations(t *testing.T) {
	for _, marked := range []string{
		"let a, §a", "var a; let §a", "let a; { var §a }", "{ { var a } const §a = 1 }", "function f() {} class §f {}",
		"{ function f() {} var §f }", "{ function f() {} function* §f() {} }",
		"'use strict'; { function f() {} function §f() {} }", "switch (x) { case 0: let a; case 1: let §a }",
		"(a) => { let §a }", "(a = 1) => { let §a }", "(a, §a) => 0", "function f(a, [§a]) {}", "({ m(a, §a) {} })",
		"function f(a, §a) { 'use strict' }", "for (let a;;) var §a", "for (const [a, §a] of b);",
		"try {} catch (a) { let §a }", "try {} catch ([a]) { var §a }", "class A { static { let a; var §a } }",

		"var a, a; function a() {}", "{ function f() {} function f() {} }", "function f(a, a) { var a }",
		"try {} catch (a) { var a; { let a } }", "for (let a;;) { let a }", "(function f() { let f })",
		"let f; { function f() {} }", "function f(a = arguments) { let arguments }",
	} {
		source, pos := unmark(marked)
		_, err := script(source, syntax.Options{})
		got := -1
		if e, ok := errors.AsType[*syntax.Error](err); ok {
			got = int(e.Pos)
		}
		if got != pos {
			t.Errorf("%s: got %v", marked, err)
		}
	}
}

// declarations lists what a program declares outside itself.
func declarations(prog *syntax.Program) string {
	var lexicals, functions []string
	for _, b := range prog.Lexicals {
		lexicals = append(lexicals, kindNames[b.Kind]+" "+b.Name)
	}
	for _, decl := range prog.Functions {
		functions = append(functions, decl.Name.Name+when(decl.Name.Binding != nil, " bound"))
	}
	return fmt.Sprint(lexicals, functions, prog.Vars, prog.BlockFunctionVars, when(prog.VarScope != nil, "local"))
}

func TestGlobalDeclarations(t *testing.T) {
	prog := mustScript(t, `function f() {} function g() {} function f() {} var a, f, a; const c = 1; class D {}
		{ function a() {} function b() {} function c() {} }`)
	if got, want := declarations(prog), "[const c class D] [g f] [a] [b]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func kinds(s *syntax.Scope) string {
	var names []string
	for _, b := range s.Bindings {
		names = append(names, kindNames[b.Kind]+when(b.Captured, "^"))
	}
	return strings.Join(names, " ")
}

func TestClassBindings(t *testing.T) {
	prog := mustScript(t, "class A extends B { [k] = 1; get #a() { super.b } set #a(v) {} static #c; m() {} }")
	class := all[*syntax.Class](prog)[0]
	for got, want := range map[string]string{
		kinds(class.Scope):                                     "classname stash^ private^ stash^ stash^ private^ fields^",
		kinds(class.Constructor.Scope):                         "this new.target callee",
		kinds(class.Members[1].Value.(*syntax.Function).Scope): "this home",
		kinds(class.Members[4].Value.(*syntax.Function).Scope): "",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	a, c := class.Scope.Bindings[2], class.Scope.Bindings[5]
	if a.Private != syntax.PrivateAccessor || a.Static || c.Private != syntax.PrivateField || !c.Static {
		t.Errorf("#a is %+v, and #c %+v", a, c)
	}
	if call := all[*syntax.SuperCall](prog)[0]; call.Fields != class.Fields || !call.Forward {
		t.Errorf("the default constructor calls %+v", call)
	}
}

func TestEmptyScopesAreLeftOut(t *testing.T) {
	prog := mustScript(t, "(function f(a = 1) { for (var b;;) try { g(class {}) } catch { switch (a) {} { let c } } })")
	var chain []syntax.ScopeKind
	for s := all[*syntax.VarDecl](prog)[1].List[0].Target.(*syntax.Ident).Binding.Scope; s != nil; s = s.Parent {
		chain = append(chain, s.Kind)
	}
	want := []syntax.ScopeKind{syntax.ScopeBlock, syntax.ScopeBody, syntax.ScopeParams, syntax.ScopeScript}
	if !slices.Equal(chain, want) {
		t.Errorf("got %v, want %v", chain, want)
	}
}
