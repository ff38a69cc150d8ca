package resolve

import "github.com/headroom/headroom/vm/internal/syntax"

// A module is linked before any has run, so the names that it can import from a CommonJS module
// have to be told from that one's form. These are the forms that people and compilers write:
//
//	exports.a = …    module.exports.a = …    Object.defineProperty(exports, "a", …)
//	module.exports = {a, b: …, ...require("c")}    module.exports = require("c")
//	__exportStar(require("c"), exports)
//	var c = require("c"); Object.keys(c).forEach(…)

// A linkFinder looks for them. A nil one does nothing.
type linkFinder struct {
	*syntax.CommonJS
	meter    *syntax.Meter
	required map[string]string // the specifier that each variable was last declared with
}

func newLinkFinder(prog *syntax.Program) *linkFinder {
	if prog.CommonJS == nil {
		return nil
	}
	return &linkFinder{prog.CommonJS, prog.Meter, map[string]string{}}
}

func isName(x syntax.Node, name string) bool {
	id, ok := x.(*syntax.Ident)
	return ok && id.Name == name
}

// namedProperty takes apart object.name and object["name"]. For all else the object is nil.
func namedProperty(node syntax.Node) (object syntax.Expr, name string) {
	switch x := node.(type) {
	case *syntax.Member:
		return x.X, x.Name
	case *syntax.Index:
		if name, ok := literalText(x.Key); ok {
			return x.X, name
		}
	}
	return nil, ""
}

func isPath(x syntax.Node, object, name string) bool {
	o, n := namedProperty(x)
	return n == name && isName(o, object)
}

func isExports(x syntax.Expr) bool { return isName(x, "exports") || isPath(x, "module", "exports") }

// requiredBy returns the specifier of a call of require with a literal.
func requiredBy(x syntax.Expr) (string, bool) {
	if call, ok := x.(*syntax.Call); ok && isName(call.Callee, "require") && len(call.Args) == 1 {
		return literalText(call.Args[0])
	}
	return "", false
}

func (f *linkFinder) export(key syntax.Expr) {
	if name, ok := literalText(key); ok {
		f.Exports = syntax.Append(f.meter, f.Exports, name)
	}
}

func (f *linkFinder) reexport(x syntax.Expr) {
	if specifier, ok := requiredBy(x); ok {
		f.Reexports = syntax.Append(f.meter, f.Reexports, specifier)
	}
}

func (f *linkFinder) assignment(x *syntax.Assign) {
	if f == nil {
		return
	}
	if object, name := namedProperty(x.Target); isExports(object) {
		f.Exports = syntax.Append(f.meter, f.Exports, name)
	}
	if !isPath(x.Target, "module", "exports") {
		return
	}
	f.reexport(x.Value)
	if literal, ok := x.Value.(*syntax.Object); ok {
		for _, property := range literal.Properties {
			if property.Kind == syntax.PropSpread {
				f.reexport(property.Value)
			} else {
				f.export(property.Key)
			}
		}
	}
}

func (f *linkFinder) declarator(d syntax.Declarator) {
	id, named := d.Target.(*syntax.Ident)
	if f == nil || !named {
		return
	}
	if call, ok := d.Init.(*syntax.Call); ok && isName(call.Callee, "_interopRequireWildcard") && len(call.Args) > 0 {
		d.Init = call.Args[0]
	}
	if specifier, ok := requiredBy(d.Init); ok {
		f.meter.Charge(syntax.MapEntryBytes)
		f.required[id.Name] = specifier
	}
}

func (f *linkFinder) call(x *syntax.Call) {
	if f == nil || len(x.Args) == 0 {
		return
	}
	if specifier, ok := requiredBy(x); ok {
		f.Requires = syntax.Append(f.meter, f.Requires, specifier)
	}
	switch object, method := namedProperty(x.Callee); {
	case isPath(x.Callee, "Object", "defineProperty") && len(x.Args) > 1 && isExports(x.Args[0]):
		f.export(x.Args[1])
	case method == "__exportStar", isName(x.Callee, "__exportStar"), isName(x.Callee, "__export"):
		f.reexport(x.Args[0])
	case method == "forEach":
		if keys, ok := object.(*syntax.Call); ok && isPath(keys.Callee, "Object", "keys") && len(keys.Args) == 1 {
			if id, ok := keys.Args[0].(*syntax.Ident); ok && f.required[id.Name] != "" {
				f.Reexports = syntax.Append(f.meter, f.Reexports, f.required[id.Name])
			}
		}
	}
}
