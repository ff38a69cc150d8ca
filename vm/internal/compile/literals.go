package compile

import (
	"math"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// maxPiece is the most registers that the items of a literal take at once.
const maxPiece = 16

func isSpread(x syntax.Expr) bool {
	_, ok := x.(*syntax.Spread)
	return ok
}

// array makes an array of items, which may be holes or spread.
func (f *function) array(dst reg, items []syntax.Expr) {
	defer f.release(f.top)
	push := func(x syntax.Expr) reg {
		if x == nil {
			return f.pushSpecial(bc.Empty)
		}
		return f.push(x)
	}
	n := 0
	for n < min(len(items), maxPiece) && !isSpread(items[n]) {
		n++
	}
	array := dst
	if n < len(items) {
		array = f.scratch(dst)
	}
	first := f.top
	for _, x := range items[:n] {
		push(x)
	}
	f.op(bc.NewArray, 0, array, first*reg(bit(n > 0)), reg(n))
	for _, x := range items[n:] {
		f.release(first)
		if spread, ok := x.(*syntax.Spread); ok {
			target, source := f.pushCopy(array), f.push(spread.X)
			f.at(spread)
			f.perform(bc.Spread, target, source)
			f.describe(spread.X)
		} else {
			f.op(bc.ArrayPush, 0, array, push(x), 0)
		}
	}
	f.move(dst, array)
}

func (f *function) object(dst reg, x *syntax.Object) {
	object := f.scratch(dst)
	f.op(bc.NewObject, 0, object, 0, reg(min(len(x.Properties), math.MaxUint16)))
	for n := range x.Properties {
		f.property(object, &x.Properties[n])
	}
	f.move(dst, object)
}

func (f *function) property(object reg, p *syntax.Property) {
	defer f.release(f.top)
	name, named := plainName(p.Key)
	named = named && !p.Computed
	switch {
	case p.Kind == syntax.PropSpread:
		target, source := f.pushCopy(object), f.push(p.Value)
		f.at(p.Value)
		f.perform(bc.CopyProps, target, source)
	case p.Kind == syntax.PropProto:
		f.perform(bc.SetProto, f.pushCopy(object), f.push(p.Value))
	case p.Kind == syntax.PropValue && named:
		f.emit(bc.DefineProp, 0, object, f.value(p.Value), f.name(name))
	case p.Kind == syntax.PropValue:
		target, key := f.pushCopy(object), f.pushKey(p.Key)
		f.perform(bc.DefineField, target, key, f.pushNamed(p, key))
	case p.Kind == syntax.PropMethod && named:
		f.emit(bc.DefineProp, 0, object, f.pushMethod(p.Value.(*syntax.Function), object), f.name(name))
	default:
		f.defineMethod(object, p, bc.MethodEnumerable)
	}
}

// pushNamed pushes the value of p, named after key if it needs a name at run time.
func (f *function) pushNamed(p *syntax.Property, key reg) reg {
	if !p.Computed || !syntax.IsAnonymous(p.Value) {
		return f.push(p.Value)
	}
	r := f.temp()
	if class, ok := p.Value.(*syntax.Class); ok {
		f.class(r, class, key)
	} else {
		f.into(r, p.Value)
		f.runtime(r, bc.NameFunction, r, f.pushCopy(key))
	}
	f.release(r + 1)
	return r
}

func (f *function) pushMethod(node *syntax.Function, home reg) reg {
	r := f.push(node)
	if node.Home != nil {
		f.runtime(r, bc.SetHome, r, f.pushCopy(home))
		f.release(r + 1)
	}
	return r
}

func (f *function) defineMethod(object reg, p *syntax.Property, flags int) {
	switch p.Kind {
	case syntax.PropGetter:
		flags |= bc.MethodGetter
	case syntax.PropSetter:
		flags |= bc.MethodSetter
	}
	target, key := f.pushCopy(object), f.pushKey(p.Key)
	f.at(p.Key)
	f.perform(bc.DefineMethod, target, key, f.pushMethod(p.Value.(*syntax.Function), object), f.pushInt(flags))
}

func (f *function) template(dst reg, x *syntax.Template) {
	if len(x.Exprs) == 0 {
		f.emit(bc.LoadConst, 0, dst, 0, f.name(x.Chunks[0].Cooked))
		return
	}
	first := f.top
	for n, chunk := range x.Chunks {
		if f.top-first >= maxPiece {
			f.runtimeFrom(first, bc.Concat, first)
			f.release(first + 1)
		}
		if chunk.Cooked != "" {
			f.pushString(chunk.Cooked)
		}
		if n < len(x.Exprs) {
			r := f.temp()
			value := f.operand(r, x.Exprs[n])
			f.at(x.Exprs[n])
			f.unary(bc.ToPiece, r, value)
		}
	}
	f.runtimeFrom(dst, bc.Concat, first)
}

// templateObject sets dst, which is scratch, to the first argument of a tag.
func (f *function) templateObject(dst reg, x *syntax.Template) {
	defer f.release(f.top)
	site, ready := f.pushConstant(f.newSite()), f.newLabel()
	f.runtime(dst, bc.CachedTemplate, site)
	f.jumpIf(bc.JumpUndefined, false, dst, ready)
	cooked, raw := f.temp(), f.temp()
	f.array(cooked, nil)
	f.array(raw, nil)
	for _, chunk := range x.Chunks {
		if chunk.NoCooked {
			f.op(bc.ArrayPush, 0, cooked, f.pushSpecial(bc.Undefined), 0)
		} else {
			f.op(bc.ArrayPush, 0, cooked, f.pushString(chunk.Cooked), 0)
		}
		f.op(bc.ArrayPush, 0, raw, f.pushString(chunk.Raw), 0)
		f.release(raw + 1)
	}
	f.runtime(dst, bc.MakeTemplate, site, cooked, raw)
	f.bind(ready)
}
