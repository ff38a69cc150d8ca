package resolve

import (
	"reflect"
	"testing"

	"github.com/headroom/headroom/vm/internal/syntax"
)

func script(source string, opts syntax.Options) (*syntax.Program, error) {
	prog, err := syntax.ParseScript(source, opts)
	if err != nil {
		return nil, err
	}
	return prog, Program(prog, nil)
}

func mustScript(t *testing.T, source string) *syntax.Program {
	t.Helper()
	prog, err := script(source, syntax.Options{})
	if err != nil {
		t.Fatalf("%.80q: %v", source, err)
	}
	return prog
}

func evalAt(stored []byte, source string) (*syntax.Program, error) {
	site, err := Decode(stored)
	if err != nil {
		return nil, err
	}
	prog, err := syntax.ParseEval(source, site.Options, syntax.Options{})
	if err != nil {
		return nil, err
	}
	return prog, Program(prog, site)
}

// walk visits each node under root once, and returns the height of the tree. It finds them by
// reflection, so as not to share a blind spot with the resolver.
func walk(root syntax.Node, visit func(syntax.Node)) (height int) {
	var under func(v reflect.Value) int
	under = func(v reflect.Value) (height int) {
		switch v.Kind() {
		case reflect.Interface:
			return under(v.Elem())
		case reflect.Slice:
			for i := range v.Len() {
				height = max(height, under(v.Index(i)))
			}
		case reflect.Struct:
			for field, value := range v.Fields() {
				if field.IsExported() {
					height = max(height, under(value))
				}
			}
		case reflect.Pointer:
			if v.IsNil() {
				return 0
			}
			switch n := v.Interface().(type) {
			case *syntax.Break, *syntax.Continue:
				return 1
			case *syntax.InitMember:
				if n.Member.Kind == syntax.PropValue {
					return 1 + under(reflect.ValueOf(n.Member.Value))
				}
			case *syntax.ClassMember:
				if height = under(reflect.ValueOf(n.Key)); n.Kind != syntax.PropValue {
					height = max(height, under(reflect.ValueOf(n.Value)))
				}
			case syntax.Node:
				visit(n)
				return 1 + under(v.Elem())
			}
		}
		return height
	}
	return under(reflect.ValueOf(root))
}

func all[N syntax.Node](prog *syntax.Program) (nodes []N) {
	walk(prog.Func, func(n syntax.Node) {
		if n, ok := n.(N); ok {
			nodes = append(nodes, n)
		}
	})
	return nodes
}

func evalSites(prog *syntax.Program) (sites []*syntax.EvalSite) {
	for _, call := range all[*syntax.Call](prog) {
		if call.Eval != nil {
			sites = append(sites, call.Eval)
		}
	}
	return sites
}
