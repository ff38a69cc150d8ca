package compile

import (
	"slices"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// anything stands for code that may assign any variable.
var anything syntax.Expr = &syntax.Class{}

// hasExpressions reports whether a pattern is more than a list of names.
func hasExpressions(t syntax.Target) bool {
	isMore := func(e syntax.Element) bool {
		_, isName := e.Target.(*syntax.Ident)
		return e.Default != nil || !isName && e.Target != nil
	}
	switch t := t.(type) {
	case *syntax.ArrayPattern:
		return slices.ContainsFunc(t.Elements, isMore) || isMore(syntax.Element{Target: t.Rest})
	case *syntax.ObjectPattern:
		return slices.ContainsFunc(t.Properties, func(p syntax.PatternProperty) bool {
			return p.Computed || isMore(p.Element)
		})
	}
	return false
}

func (f *function) applyDefault(r reg, value syntax.Expr) {
	if value != nil {
		given := f.newLabel()
		f.jumpIf(bc.JumpUndefined, false, r, given)
		f.into(r, value)
		f.bind(given)
	}
}

// element evaluates the target of e, and gives it the value that fetch writes, or its default.
func (f *function) element(e syntax.Element, how mode, fetch func(dst reg)) {
	defer f.release(f.top)
	ref := f.reference(nowhere, e.Target, e.Default)
	var r reg
	if b := writable(e.Target, how); b != nil && (e.Default == nil || how == initializing && !b.CheckTDZ) {
		r = reg(b.Slot - 1)
	} else {
		r = f.temp()
	}
	top := f.top
	fetch(r)
	f.release(top)
	if f.applyDefault(r, e.Default); e.Target != nil {
		f.set(ref, how, r)
	}
}

func (f *function) objectPattern(p *syntax.ObjectPattern, how mode, src reg) {
	defer f.release(f.top)
	if !readsAtOnce(p) {
		r := f.temp()
		f.unary(bc.Coercible, r, src)
		f.release(r)
	}
	// With a rest, the keys pile up behind these two, as the arguments of CopyProps.
	rest := f.top
	if p.Rest != nil {
		f.temp()
		f.pushCopy(src)
	}
	for _, prop := range p.Properties {
		name, named := plainName(prop.Key)
		key := f.top
		if !named || p.Rest != nil {
			f.pushKey(prop.Key)
		}
		f.element(prop.Element, how, func(dst reg) {
			if f.at(prop.Key); named {
				f.emit(bc.GetProp, 0, dst, src, f.name(name))
			} else {
				f.op(bc.GetElem, 0, dst, src, key)
			}
		})
		if p.Rest == nil {
			f.release(key)
		}
	}
	if count := f.top - rest; p.Rest != nil {
		f.element(syntax.Element{Target: p.Rest}, how, func(dst reg) {
			f.op(bc.NewObject, 0, rest, 0, 0)
			f.op(bc.Runtime, uint8(bc.CopyProps), dst, rest, count)
		})
	}
}

// readsAtOnce reports whether the first thing that p does is to read a property, which throws on null.
func readsAtOnce(p *syntax.ObjectPattern) bool {
	if len(p.Properties) == 0 || p.Properties[0].Computed {
		return false
	}
	id, ok := p.Properties[0].Target.(*syntax.Ident)
	return ok && !id.Dynamic
}

// pushKey evaluates x, and converts it to a key if a script could tell when that is done.
func (f *function) pushKey(x syntax.Expr) reg {
	r := f.push(x)
	if !isPrimitive(x) {
		f.at(x)
		f.unary(bc.ToKey, r, r)
	}
	return r
}

// onlyStores reports whether nothing but the iterator can throw or return in the midst of p.
func onlyStores(p *syntax.ArrayPattern, how mode) bool {
	if p.Rest != nil || hasExpressions(p) {
		return false
	}
	return how == initializing || !slices.ContainsFunc(p.Elements, func(e syntax.Element) bool {
		return e.Target != nil && writable(e.Target, how) == nil
	})
}

func (f *function) arrayPattern(p *syntax.ArrayPattern, how mode, src reg) {
	defer f.release(f.top)
	it := iteration{first: f.alloc(3), pos: p.Pos}
	f.op(bc.IterOpen, bc.IterSync, it.first, src, 0)
	if onlyStores(p, how) {
		f.arrayElements(p, how, it.first)
		f.close(it, false)
		return
	}
	g, end := f.beginGuard(f.temp()), f.newLabel()
	f.arrayElements(p, how, it.first)
	f.endGuard()
	f.close(it, false)
	f.jump(end)
	f.closeOnExit(g, it)
	f.bind(end)
}

func (f *function) arrayElements(p *syntax.ArrayPattern, how mode, iteration reg) {
	for _, e := range p.Elements {
		isHole := e.Target == nil
		f.element(e, how, func(dst reg) {
			done := f.newLabel()
			f.at(p)
			f.branch(bc.IterNext, isHole, dst, iteration, done)
			f.bind(done)
		})
	}
	if p.Rest == nil {
		return
	}
	f.element(syntax.Element{Target: p.Rest}, how, func(dst reg) {
		array, item, done := f.scratch(dst), f.temp(), f.newLabel()
		f.op(bc.NewArray, 0, array, 0, 0)
		again := f.here()
		f.at(p)
		f.branch(bc.IterNext, false, item, iteration, done)
		f.op(bc.ArrayPush, 0, array, item, 0)
		f.jump(again)
		f.bind(done)
		f.move(dst, array)
	})
}
