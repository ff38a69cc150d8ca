package syntax

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
)

// sketch writes a tree as (Type fields...), leaving out positions and whatever is zero.
func sketch(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if v.IsNil() {
			return "_"
		}
		return sketch(v.Elem())
	case reflect.Slice:
		items := make([]string, v.Len())
		for i := range items {
			items[i] = sketch(v.Index(i))
		}
		return "[" + strings.Join(items, " ") + "]"
	case reflect.Struct:
		return sketchStruct(v)
	}
	return fmt.Sprint(v)
}

func sketchStruct(v reflect.Value) string {
	switch n := v.Interface().(type) {
	case Ident:
		return n.Name
	case Number:
		return fmt.Sprint(n.Value)
	case String:
		return fmt.Sprintf("'%s'", n.Value)
	case ExprStmt:
		return sketch(reflect.ValueOf(n.X))
	case Break:
		return fmt.Sprintf("break@%d", n.Target.Position())
	case Continue:
		return fmt.Sprintf("continue@%d", n.Target.Position())
	}
	parts := []string{v.Type().Name()}
	for field, value := range v.Fields() {
		switch {
		case !field.IsExported(), value.IsZero(), field.Type == reflect.TypeFor[Pos]():
		case field.Name == "Kind", field.Name == "SimpleParams", field.Name == "Length", field.Name == "Strict":
		case value.Kind() == reflect.Bool:
			parts = append(parts, field.Name)
		default:
			parts = append(parts, sketch(value))
		}
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func mustParse(t *testing.T, source string) []Stmt {
	t.Helper()
	prog, err := ParseScript(source, Options{})
	if err != nil {
		t.Fatalf("%.80q: %v", source, err)
	}
	return prog.Func.Body
}

func mustParseExpr(t *testing.T, source string) Expr {
	t.Helper()
	return mustParse(t, source)[0].(*ExprStmt).X
}

func TestTree(t *testing.T) {
	for source, want := range map[string]string{
		"a + b * c - d":                   "(Binary - (Binary + a (Binary * b c)) d)",
		"a ** b ** -c":                    "(Binary ** a (Binary ** b (Unary - c)))",
		"a || b && c || d":                "(Logical || [a (Logical && [b c]) d])",
		"(a || b) ?? c | d":               "(Logical ?? [(Logical || [a b]) (Binary | c d)])",
		"a ? b : c ? d : e":               "(Conditional a b (Conditional c d e))",
		"a?.5:b":                          "(Conditional a 0.5 b)",
		"a = b >>>= c ??= d":              "(Assign a (Assign >>> b (Assign ?? c d)))",
		"a\n++\nb":                        "a (Update + Prefix b)",
		"a\n/b/c":                         "(Binary / (Binary / a b) c)",
		"{}/=[/]/g":                       "(Block) (RegExp =[/] g)",
		"new new a.b()(c).d":              "(Member (New (New (Member a b)) [c]) d)",
		"a?.b.c?.(d)":                     "(OptionalChain (Call Optional (Member (Member Optional a b) c) [d]))",
		"(a?.b).c":                        "(Member (OptionalChain (Member Optional a b)) c)",
		"async(a, ...b)":                  "(Call async [a (Spread b)])",
		"async\nx => y":                   "async (Function [(Element x)] [(Return y)])",
		"async (a, ...b) => c":            "(Function Async [(Element a)] b [(Return c)])",
		"[a, , b.c = 1] = d":              "(Assign (ArrayPattern [(Element a) (Element) (Element (Member b c) 1)]) d)",
		"({a = 1, ...b} = c)":             "(Assign (ObjectPattern [(PatternProperty 'a' (Element a 1))] b) c)",
		"({1: a, get: b})":                "(Object [(Property Computed 1 a) (Property 'get' b)])",
		"`a${b}c${`d`}`":                  "(Template [(Chunk a) (Chunk c) (Chunk)] [b (Template [(Chunk d)])])",
		"a`\\u${b}\r\n`":                  "(TaggedTemplate a (Template [(Chunk \\u NoCooked) (Chunk \n \n)] [b]))",
		"0x1_Fn":                          "(BigInt 16 1F)",
		`\u0061.\u{69}f`:                  "(Member a if)",
		"#!x\na<!--b\n-->c\nd":            "a d",
		"a-->b":                           "(Binary > (Update - a) b)",
		"let\nif (a);":                    "let (If [(Branch a (Empty))])",
		"if(a)b;else if(c)d":              "(If [(Branch a b) (Branch c d)])",
		"if(a) function f(){}":            "(If [(Branch a (Block [(FunctionDecl f (Function f))]))])",
		"l: function f(){}":               "(FunctionDecl f (Function f))",
		"for(var a=1 in b);":              "(ForEach a 1 b (Empty))",
		"for({a} of b);":                  "(ForEach Of (ObjectPattern [(PatternProperty 'a' (Element a))]) b (Empty))",
		"do;while(a)b":                    "(DoWhile (Empty) a) b",
		"a:b:for(;;)continue a":           "(Labeled a (Labeled b (For continue@4)))",
		"a:while(b){break a}":             "(Labeled a (For b (Block [break@0])))",
		"for(;;)switch(a){default:break}": "(For (Switch a [(Case [break@7])]))",
	} {
		got := sketch(reflect.ValueOf(mustParse(t, source)))
		if got != "["+want+"]" {
			t.Errorf("%q:\n got %s\nwant [%s]", source, got, want)
		}
	}
}

func TestNumbers(t *testing.T) {
	for source, want := range map[string]float64{
		"0": 0, "1_000": 1000, ".5e1": 5, "5.": 5, "1E-2": 0.01, "0b101": 5, "0O17": 15, "017": 15,
		"019": 19, "08.5": 8.5, "1e999": math.Inf(1), "9007199254740993": 1 << 53,
		"0x20000000000001":               1 << 53,
		"0x2000000000000100000001":       0x20000000000002p32,
		"0x1" + strings.Repeat("0", 300): math.Inf(1),
	} {
		if got := mustParseExpr(t, source).(*Number).Value; got != want {
			t.Errorf("%.40s is %v, want %v", source, got, want)
		}
	}
}

func TestStrings(t *testing.T) {
	const high, low = "\xed\xa0\xbd", "\xed\xb8\x80"
	for source, want := range map[string]string{
		`'\b\f\n\r\t\v\0\q\''`: "\b\f\n\r\t\v\x00q'", `'\x41\101\400\8'`: "AA 08", `"é\xe9"`: "éé",
		"'a\\\r\nb\\\u2028'": "ab", "'\u2028\x00'": "\u2028\x00", "'\xff'": "\uFFFD",
		`'\ud83d\ude00'`: "😀", `'\u{1F600}'`: "😀", `'\ud83d` + low + `'`: "😀", "'" + high + "\\\n" + low + "'": "😀",
		`'\ude00\ud83d'`: low + high,
	} {
		if got := mustParseExpr(t, source).(*String).Value; got != want {
			t.Errorf("%q is %q, want %q", source, got, want)
		}
	}
}

// firstFunction follows an expression to the function that it defines.
func firstFunction(x Expr) *Function {
	switch x := x.(type) {
	case *Assign:
		return firstFunction(x.Value)
	case *Object:
		return firstFunction(x.Properties[0].Value)
	case *Class:
		return x.Constructor
	}
	return x.(*Function)
}

func TestFunctions(t *testing.T) {
	for _, c := range []struct {
		source, name, text string
		length             int
	}{
		{"a = function (b, c = 1, d) {} ", "a", "function (b, c = 1, d) {}", 1},
		{"a = function b() {}", "b", "function b() {}", 0},
		{"a ||= (async b => c)", "a", "async b => c", 1},
		{"a += () => {}", "", "() => {}", 0},
		{"(a) = ({b}, ...c) => `d` // e", "", "({b}, ...c) => `d`", 1},
		{"a.b = () => /c/g ", "", "() => /c/g", 0},
		{"({ set a(b) {} })", "set a", "set a(b) {}", 1},
		{"({ async *'a'() {} })", "a", "async *'a'() {}", 0},
		{"({ ['a']: () => 0 })", "", "() => 0", 0},
		{"({ __proto__: () => 0 })", "", "() => 0", 0},
		{"a = class { constructor(b) {} };", "a", "class { constructor(b) {} }", 1},
		{"(class A extends B {})", "A", "class A extends B {}", 0},
	} {
		fn := firstFunction(mustParseExpr(t, c.source))
		if text := c.source[fn.Pos:fn.End]; fn.Name != c.name || text != c.text || fn.Length != c.length {
			t.Errorf("%s: name %q, text %q, length %d", c.source, fn.Name, text, fn.Length)
		}
	}
}

func TestInitializerOrder(t *testing.T) {
	class := mustParseExpr(t, "(class { a; static b; m() {} #c() {} static {} #d; static get #e() {} })").(*Class)
	order := func(init *Function) (names string) {
		for _, s := range init.Body {
			name := "{}"
			if s, ok := s.(*InitMember); ok {
				name, _ = s.Member.name()
			}
			names += name
		}
		return names
	}
	if instance, static := order(class.InstanceInit), order(class.StaticInit); instance != "#ca#d" || static != "#eb{}" {
		t.Errorf("instances get %s, and the class %s", instance, static)
	}
}

// unstage puts each stage of a chain back in the place of its Carry.
func unstage(x, carried Expr) Expr {
	switch x := x.(type) {
	case *Carry:
		return carried
	case *Staged:
		for _, stage := range x.Stages {
			carried = unstage(stage, carried)
		}
		return carried
	case *Ident:
		return x
	}
	left := leftOperand(x)
	*left = unstage(*left, carried)
	return x
}

func TestStagesKeepTheChain(t *testing.T) {
	for _, c := range []struct{ link, before, after string }{
		{"+%d", "(Binary + ", " %d)"},
		{".m(%d)", "(Call (Member ", " m) [%d])"},
		{"(%d).m", "(Member (Call ", " [%d]) m)"},
	} {
		source, want := "a", "a"
		for i := range 200 {
			source += fmt.Sprintf(c.link, i)
			want = c.before + want + fmt.Sprintf(c.after, i)
		}
		x := mustParseExpr(t, source)
		staged := sketch(reflect.ValueOf(x))
		if !strings.Contains(staged, "(Carry)") {
			t.Errorf("%s is not cut", c.link)
		}
		if strings.Contains(staged, "(Call (Carry)") || strings.Contains(staged, "(Call (Staged") {
			t.Errorf("%s is cut between a method and its call", c.link)
		}
		if got := sketch(reflect.ValueOf(unstage(x, nil))); got != want {
			t.Errorf("%s:\n got %s\nwant %s", c.link, got, want)
		}
	}
}
