package compile

import (
	"math"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

var arithmetic = [...]bc.Op{
	syntax.Add: bc.Add, syntax.Sub: bc.Sub, syntax.Mul: bc.Mul, syntax.Div: bc.Div, syntax.Mod: bc.Mod,
	syntax.Exp: bc.Exp, syntax.Shl: bc.Shl, syntax.Shr: bc.Shr, syntax.UShr: bc.UShr,
	syntax.BitAnd: bc.BitAnd, syntax.BitOr: bc.BitOr, syntax.BitXor: bc.BitXor,
}

var unaryOps = [...]bc.UnaryOp{
	syntax.Neg: bc.Negate, syntax.Plus: bc.Plus, syntax.Not: bc.Not, syntax.BitNot: bc.BitNot, syntax.TypeOf: bc.TypeOf,
}

// effect evaluates expr, and drops its value.
func (f *function) effect(expr syntax.Expr) {
	defer f.release(f.top)
	switch x := expr.(type) {
	case nil, *syntax.Null, *syntax.Bool, *syntax.Number, *syntax.String, *syntax.NewTarget:
	case *syntax.Ident:
		if x.Dynamic || x.Binding == nil {
			f.push(x)
		} else if f.at(x); x.CheckTDZ {
			f.loadChecked(nowhere, x.Binding, true)
		}
	case *syntax.This:
		if f.at(x); x.CheckTDZ {
			f.loadChecked(nowhere, x.Binding, true)
		}
	case *syntax.Assign:
		f.assignment(nowhere, x)
	case *syntax.Update:
		f.update(nowhere, x)
	case *syntax.Sequence:
		for _, item := range x.List {
			f.effect(item)
		}
	case *syntax.Logical:
		f.logicalEffect(x)
	case *syntax.Conditional:
		f.conditional(x, f.effect)
	default:
		f.push(x)
	}
}

// into evaluates expr to dst. A nil expr is undefined.
func (f *function) into(dst reg, expr syntax.Expr) {
	defer f.release(f.top)
	if n, ok := constantNumber(expr); ok {
		f.loadNumber(dst, n)
		return
	}
	if expr == nil || isUndefined(expr) {
		f.loadSpecial(dst, bc.Undefined)
		return
	}
	switch x := expr.(type) {
	case *syntax.Null:
		f.loadSpecial(dst, bc.Null)
	case *syntax.Bool:
		f.loadSpecial(dst, bc.False+bit(x.Value))
	case *syntax.String:
		f.emit(bc.LoadConst, 0, dst, 0, f.name(x.Value))
	case *syntax.BigInt:
		f.emit(bc.LoadConst, 0, dst, 0, f.bigInt(x))
	case *syntax.RegExp:
		f.at(x)
		f.runtime(dst, bc.RegExp, f.pushConstant(f.newSite()), f.pushString(x.Pattern), f.pushString(x.Flags))
	case *syntax.Template:
		f.template(dst, x)
	case *syntax.Array:
		f.array(dst, x.Elements)
	case *syntax.Object:
		f.object(dst, x)
	case *syntax.Function:
		f.closure(dst, x, 0)
	case *syntax.Class:
		f.class(dst, x, nowhere)
	case *syntax.This:
		if f.at(x); x.Binding == nil {
			f.runtime(dst, bc.GlobalThis)
		} else {
			f.loadChecked(dst, x.Binding, x.CheckTDZ)
		}
	case *syntax.NewTarget:
		f.load(dst, x.Binding)
	case *syntax.PrivateName:
		f.load(dst, x.Binding)
	case *syntax.Ident, *syntax.Member, *syntax.Index, *syntax.PrivateMember, *syntax.SuperMember:
		f.get(dst, f.reference(dst, x.(syntax.Target), nil))
	default:
		f.operation(dst, expr)
	}
}

// operation is into for operators and calls.
func (f *function) operation(dst reg, expr syntax.Expr) {
	switch x := expr.(type) {
	case *syntax.Unary:
		f.unaryExpr(dst, x)
	case *syntax.Binary:
		f.binary(dst, x.Op, f.operand(dst, x.X, x.Y), x.Y, x)
	case *syntax.Logical:
		r, end := f.scratch(dst), f.newLabel()
		for n, item := range x.List {
			if f.into(r, item); n < len(x.List)-1 {
				f.shortCircuit(x.Op, r, end)
			}
		}
		f.bind(end)
		f.move(dst, r)
	case *syntax.PrivateIn:
		object := f.push(x.X)
		f.at(x)
		f.runtime(dst, bc.HasPrivate, object, f.push(x.Name))
	case *syntax.Conditional:
		f.conditional(x, func(branch syntax.Expr) { f.into(dst, branch) })
	case *syntax.Assign:
		f.assignment(dst, x)
	case *syntax.Update:
		f.update(dst, x)
	case *syntax.Sequence:
		last := len(x.List) - 1
		for _, item := range x.List[:last] {
			f.effect(item)
		}
		f.into(dst, x.List[last])
	case *syntax.Staged:
		r := f.scratch(dst)
		for _, stage := range x.Stages {
			f.carry = r
			f.into(r, stage)
		}
		f.move(dst, r)
	case *syntax.Carry:
		f.move(dst, f.carry)
	case *syntax.OptionalChain:
		f.optionalChain(dst, bc.Undefined, func() { f.into(dst, x.X) })
	case *syntax.Yield:
		f.yield(dst, x)
	case *syntax.Await:
		r := f.operand(dst, x.X)
		f.at(x)
		f.await(dst, r)
	case *syntax.Call:
		f.call(dst, x)
	case *syntax.New:
		f.construct(dst, x)
	case *syntax.ImportCall:
		specifier, options := f.push(x.Specifier), f.push(x.Options)
		f.at(x)
		f.runtime(dst, bc.Import, specifier, options)
	case *syntax.ImportMeta:
		f.at(x)
		f.runtime(dst, bc.ImportMeta)
	case *syntax.SuperCall:
		f.superCall(dst, x)
	case *syntax.TaggedTemplate:
		f.taggedTemplate(dst, x)
	}
}

func (f *function) unaryExpr(dst reg, x *syntax.Unary) {
	var r reg
	switch id, isName := x.X.(*syntax.Ident); {
	case x.Op == syntax.Void:
		f.effect(x.X)
		f.loadSpecial(dst, bc.Undefined)
		return
	case x.Op == syntax.Delete:
		f.delete(dst, x.X)
		return
	case x.Op == syntax.TypeOf && isName && id.Binding == nil:
		r = f.scratch(dst)
		f.loadName(r, id, f.reference(nowhere, id, nil).object, true)
	default:
		r = f.operand(dst, x.X)
	}
	f.at(x)
	f.unary(unaryOps[x.Op], dst, r)
}

// immediate returns y, if it can be part of the instruction for op.
func immediate(op syntax.Op, y syntax.Expr) (int16, bool) {
	if op != syntax.Add && op != syntax.Sub {
		return 0, false
	}
	n, isConstant := constantNumber(y)
	i, isInteger := asInt32(n)
	return int16(i), isConstant && isInteger && math.MinInt16 <= i && i <= math.MaxInt16
}

// binary computes left op y, for the operator at.
func (f *function) binary(dst reg, op syntax.Op, left reg, y syntax.Expr, at syntax.Node) {
	if n, ok := immediate(op, y); ok {
		f.at(at)
		f.emit(bc.AddInt+bc.Op(bit(op == syntax.Sub)), 0, dst, left, uint32(n))
		return
	}
	spare := dst
	if left == dst {
		spare = nowhere
	}
	right := f.operand(spare, y)
	if f.at(at); int(op) < len(arithmetic) {
		f.op(arithmetic[op], 0, dst, left, right)
	} else {
		f.op(bc.Compare, comparisons[op].relation, dst, left, right)
	}
}

func (f *function) conditional(x *syntax.Conditional, branch func(syntax.Expr)) {
	otherwise, end := f.newLabel(), f.newLabel()
	f.test(x.Test, false, otherwise)
	branch(x.Then)
	f.jump(end)
	f.bind(otherwise)
	branch(x.Else)
	f.bind(end)
}

// optionalChain emits links, and sets dst to otherwise if one of them meets null or undefined.
func (f *function) optionalChain(dst reg, otherwise bc.Special, links func()) {
	outer, end := f.chainEnd, f.newLabel()
	f.chainEnd = f.newLabel()
	links()
	f.jump(end)
	f.bind(f.chainEnd)
	f.loadSpecial(dst, otherwise)
	f.bind(end)
	f.chainEnd = outer
}

// link returns r, and ends the chain if the link is optional and r is null or undefined.
func (f *function) link(r reg, optional bool) reg {
	if optional {
		f.jumpIf(bc.JumpNullish, true, r, f.chainEnd)
	}
	return r
}

func (f *function) delete(dst reg, expr syntax.Expr) {
	switch x := expr.(type) {
	case *syntax.Ident:
		f.deleteName(dst, x)
	case *syntax.Member:
		object := f.link(f.push(x.X), x.Optional)
		f.at(x)
		f.runtime(dst, bc.Delete, object, f.pushString(x.Name), f.pushBool(f.strict))
	case *syntax.Index:
		object, key := f.link(f.push(x.X), x.Optional), f.push(x.Key)
		f.at(x)
		f.runtime(dst, bc.Delete, object, key, f.pushBool(f.strict))
	case *syntax.SuperMember:
		f.effect(x.This)
		f.effect(x.Key)
		f.at(x)
		f.throwError(bc.ReferenceError, "cannot delete a property of 'super'")
	case *syntax.OptionalChain:
		f.optionalChain(dst, bc.True, func() { f.delete(dst, x.X) })
	default:
		f.effect(x)
		f.loadSpecial(dst, bc.True)
	}
}

func (f *function) deleteName(dst reg, id *syntax.Ident) {
	static := func() {
		if id.Binding == nil {
			f.runtime(dst, bc.DeleteGlobal, f.pushString(id.Name))
		} else {
			f.loadSpecial(dst, bc.False)
		}
	}
	if f.at(id); !id.Dynamic {
		static()
		return
	}
	object := f.findObject(id, nowhere)
	f.ifFound(object, func() { f.runtime(dst, bc.Delete, object, f.pushString(id.Name), f.pushBool(false)) }, static)
}
