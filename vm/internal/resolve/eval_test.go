package resolve

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/headroom/headroom/vm/internal/syntax"
)

func storedSite(t *testing.T, caller string) []byte {
	t.Helper()
	return Encode(evalSites(mustScript(t, caller))[0])
}

// Each case wants the facts of the name at §, or else the declarations of the code, or an error.
func TestEval(t *testing.T) {
	const derived = "(class extends B { #p; constructor() { () => eval(s) } })"
	for _, c := range []struct{ caller, code, want string }{
		{"(a) => eval(s)", "§a", "param captured assigned"},
		{"{ eval(s); const a = 1 }", "() => §a", "const captured tdz"},
		{"function f() { eval(s) }", "§arguments", "arguments captured assigned"},
		{"function f() { eval(s) }", "§this", "this captured"},
		{"(function f() { eval(s) })", "§f", "self captured dynamic"},
		{"() => eval(s)", "§this", "global"},
		{"with (o) eval(s)", "§a", "global dynamic"},
		{"() => eval(s)", "var a; §a", "global dynamic"},
		{"() => eval(s)", "'use strict'; var a; §a", "var"},
		{"eval(s)", "let a; §a", "let"},
		{derived, "super(); super.a; new.target; §this.#p", "this captured tdz"},
		{derived, "this.#q", "error"},
		{"(class { a = eval(s) })", "arguments", "error"},
		{"(class { [eval(s)]() {} })", "with (a);", "error"},

		{"eval(s)", "var a; function f() {} { function g() {} }", "[] [f] [a] [g]"},
		{"(a, f) => eval(s)", "var a, b; function f() {} function g() {}", "[] [f bound g] [b] []local"},
		{"(a = 1) => eval(s)", "var a", "[] [] [a] []local"},
		{"() => { 'use strict'; eval(s) }", "var a; function f() {}", "[] [] [] []"},
		{"() => { let f; eval(s) }", "{ function f() {} }", "[] [] [] []local"},
		{"try {} catch (a) { eval(s) }", "var a", "[] [] [a] []"},
		{"{ let a; () => eval(s) }", "var a", "[] [] [a] []local"},
		{"() => { let a; eval(s) }", "var a", "error"},
		{"{ function f() {} eval(s) }", "function f() {}", "error"},
		{"(a = eval(s)) => 0", "var a", "error"},
		{"function f(a = eval(s)) {}", "var arguments", "error"},
	} {
		code, pos := unmark(c.code)
		prog, err := evalAt(storedSite(t, c.caller), code)
		got := "error"
		switch _, refused := errors.AsType[*syntax.Error](err); {
		case refused:
		case err != nil:
			t.Fatal(err)
		case pos >= 0:
			got = describeAt(prog, pos)
		default:
			got = declarations(prog)
		}
		if got != c.want {
			t.Errorf("%s in %s: got %q (%v), want %q", c.code, c.caller, got, err, c.want)
		}
	}
}

func TestSlotsSurviveNestedEvals(t *testing.T) {
	site := evalSites(mustScript(t, "(class extends B { x; constructor(a) { { let b; eval(s) } } })"))[0]
	params := site.Scope.Parent
	params.HasFrame, params.Bindings[1].Slot = true, 70000
	outer, err := evalAt(Encode(site), "eval(s)")
	if err != nil {
		t.Fatal(err)
	}
	inner, err := evalAt(Encode(evalSites(outer)[0]), "super(a, b)")
	if err != nil {
		t.Fatal(err)
	}
	call := all[*syntax.SuperCall](inner)[0]
	a, b := call.Args[0].(*syntax.Ident).Binding, call.Args[1].(*syntax.Ident).Binding
	if a.Slot != 70000 || !a.Scope.HasFrame || b.Scope.HasFrame || b.Scope.Parent != a.Scope || call.Fields == nil {
		t.Errorf("a is %+v, b is %+v, and the call %+v", a, b, call)
	}
}

const (
	richCaller = "with (o) (function f(p = 1) { eval(s); (class A extends B { #x; constructor(a) { let b; eval(s) } }) })"
	richCode   = "var a, v; { function p() {} } this; arguments; b = f; eval(s)"
)

func FuzzDecode(f *testing.F) {
	prog, err := script(richCaller, syntax.Options{})
	if err != nil {
		f.Fatal(err)
	}
	for _, site := range evalSites(prog) {
		f.Add(Encode(site))
	}
	f.Fuzz(checkDecode)
}

func checkDecode(t *testing.T, data []byte) {
	t.Helper()
	site, err := Decode(data)
	if err != nil {
		if !errors.Is(err, ErrCorrupt) {
			t.Fatal(err)
		}
		return
	}
	stored := Encode(site)
	if site, err = Decode(stored); err != nil || !bytes.Equal(Encode(site), stored) {
		t.Fatalf("%x does not survive a round trip: %v", stored, err)
	}
	for _, code := range []string{richCode, "super(super.a, new.target, this.#x)"} {
		if prog, err := evalAt(data, code); err == nil {
			checkTree(t, prog)
		}
	}
}

func TestDamagedSites(t *testing.T) {
	for _, site := range evalSites(mustScript(t, richCaller)) {
		stored := Encode(site)
		if _, err := Decode(stored[:len(stored)-1]); !errors.Is(err, ErrCorrupt) {
			t.Errorf("a site without its last byte gives %v", err)
		}
		for i := range stored {
			checkDecode(t, stored[:i])
			for bit := range 8 {
				damaged := bytes.Clone(stored)
				damaged[i] ^= 1 << bit
				checkDecode(t, damaged)
			}
		}
	}
}

// checkTree checks what the compiler relies on.
func checkTree(t *testing.T, prog *syntax.Program) {
	t.Helper()
	height := walk(prog.Func, func(n syntax.Node) {
		ok := int(n.Position()) <= len(prog.Source)
		switch n := n.(type) {
		case *syntax.Ident:
			ok = ok && (!n.CheckTDZ || n.Binding.CheckTDZ) && (n.Binding == nil || n.Binding.Name == n.Name)
		case *syntax.NewTarget:
			ok = ok && n.Binding != nil
		case *syntax.PrivateName:
			ok = ok && n.Binding != nil && n.Binding.Kind == syntax.BindPrivate
		case *syntax.SuperMember:
			ok = ok && n.Home != nil && n.This.Binding != nil
		case *syntax.SuperCall:
			ok = ok && n.This != nil && n.NewTarget != nil && n.Callee != nil
		case *syntax.Function:
			ok = ok && n.Pos <= n.End && n.Scope != nil && n.Scope.Func == n
			checkCaptures(t, n)
		}
		if !ok {
			t.Fatalf("%.200q has the node %#v", prog.Source, n)
		}
	})
	if height > 2*syntax.MaxDepth {
		t.Fatalf("%.200q has a height of %d", prog.Source, height)
	}
}

func checkCaptures(t *testing.T, fn *syntax.Function) {
	t.Helper()
	walk(fn, func(n syntax.Node) {
		id, ok := n.(*syntax.Ident)
		if !ok || id.Binding == nil || id.Binding.Captured {
			return
		}
		for s := fn.Scope.Parent; s != nil; s = s.Parent {
			if s == id.Binding.Scope && s.Func != fn {
				t.Fatalf("%s at %d is in an outer function, and is not captured", id.Name, id.Pos)
			}
		}
	})
}

func FuzzScript(f *testing.F) {
	for _, source := range []string{
		richCaller, richCode, "a" + strings.Repeat(".b(c)+d", 40),
		"l: for (let [a, {b = 1, ...c}] of d) switch (a) { case `e${f}`: continue l; default: function g() {} }",
		"async function* f(a, ...b) { try { for await (x of yield* a?.[0]) await /x/g } catch ({e}) { new.target } }",
		"class A { static #a = () => #a in this; static { var b = super.c } get [1n]() { return '\\u{1F600}' } }",
	} {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		prog, err := script(source, syntax.Options{})
		if err != nil {
			e, refused := errors.AsType[*syntax.Error](err)
			if refused && int(e.Pos) > len(source) || !refused && !isLimit(err, syntax.LimitDepth) {
				t.Fatalf("%#v", err)
			}
			return
		}
		checkTree(t, prog)
		for _, site := range evalSites(prog) {
			if _, err := evalAt(Encode(site), "this"); err != nil {
				t.Fatal(err)
			}
		}
	})
}
