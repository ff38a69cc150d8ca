package js

import (
	"cmp"
	"math"
	"math/big"

	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/elementary"
)

// Pow is Number::exponentiate, the operator **.
func Pow(x, y float64) float64 {
	if y != y || math.Abs(x) == 1 && math.IsInf(y, 0) {
		return math.NaN()
	}
	return elementary.Pow(x, y)
}

// arithmetic is ApplyStringOrNumericBinaryOperator.
func (vm *VM) arithmetic(op bytecode.Op, a, b Val) Val {
	if op == bytecode.Add && a.IsString() && b.IsString() {
		return vm.Concat(a, b)
	}
	if a.IsBigInt() && b.IsBigInt() {
		return vm.bigArithmetic(op, a, b)
	}
	if !a.IsNumber() || !b.IsNumber() {
		if op == bytecode.Add {
			a = vm.ToPrimitive(a, HintDefault)
			if b = vm.ToPrimitive(b, HintDefault); a.IsString() || b.IsString() {
				a = vm.ToPiece(a)
				return vm.Concat(a, vm.ToPiece(b))
			}
		}
		a = vm.ToNumeric(a)
		if b = vm.ToNumeric(b); a.IsBigInt() != b.IsBigInt() {
			vm.ThrowTypeError("Cannot mix BigInt and other types; convert one of them")
		}
		if a.IsBigInt() {
			return vm.bigArithmetic(op, a, b)
		}
	}
	return calculate(op, a, b)
}

// calculate is a binary operator on numbers.
func calculate(op bytecode.Op, a, b Val) Val {
	switch x, y := a.Float(), b.Float(); op {
	case bytecode.Add:
		return Number(x + y)
	case bytecode.Sub:
		return Number(x - y)
	case bytecode.Mul:
		return Number(x * y)
	case bytecode.Div:
		return Number(x / y)
	case bytecode.Mod:
		if x > 0 && x < 1<<53 && y >= 1 && y < 1<<53 && float64(int64(x)) == x && float64(int64(y)) == y {
			return Int(int64(x) % int64(y))
		}
		return Number(math.Mod(x, y))
	case bytecode.Exp:
		if y == 2 {
			return Number(x * x)
		}
		return Number(Pow(x, y))
	}
	switch x, y := a.ToInt32(), b.ToInt32(); op {
	case bytecode.BitAnd:
		return Int32(x & y)
	case bytecode.BitOr:
		return Int32(x | y)
	case bytecode.BitXor:
		return Int32(x ^ y)
	case bytecode.Shl:
		return Int32(x << (y & 31))
	case bytecode.Shr:
		return Int32(x >> (y & 31))
	default:
		return Int(uint32(x) >> (y & 31))
	}
}

func (vm *VM) increment(v Val, by int64) Val {
	if v = vm.ToNumeric(v); v.IsBigInt() {
		if n, small := vm.heap.SmallBigInt(Value(v)); small {
			return vm.own(vm.heap.NewSmallBigInt(n + by))
		}
		n := vm.BigInt(v)
		return vm.NewBigInt(n.Add(n, big.NewInt(by)))
	}
	return Number(v.Float() + float64(by))
}

func (vm *VM) unary(op bytecode.UnaryOp, v Val) Val {
	switch op {
	case bytecode.Negate:
		if v = vm.ToNumeric(v); v.IsBigInt() {
			return vm.NewBigInt(new(big.Int).Neg(vm.BigInt(v)))
		}
		return Number(-v.Float())
	case bytecode.BitNot:
		if v = vm.ToNumeric(v); v.IsBigInt() {
			return vm.NewBigInt(new(big.Int).Not(vm.BigInt(v)))
		}
		return Int32(^vm.ToInt32(v))
	case bytecode.Plus:
		return Number(vm.ToNumber(v))
	case bytecode.Not:
		return Bool(!vm.Truthy(v))
	case bytecode.TypeOf:
		return vm.TypeOf(v)
	case bytecode.ToNumeric:
		return vm.ToNumeric(v)
	case bytecode.ToPiece:
		return vm.ToString(v)
	case bytecode.ToKey:
		return vm.ToPrimitive(v, HintString)
	case bytecode.ToObject:
		return vm.ToObject(v)
	case bytecode.Coercible:
		return vm.RequireCoercible(v)
	}
	return Bool(v.IsObject())
}

func (vm *VM) compare(relation bytecode.Relation, a, b Val) bool {
	switch relation {
	case bytecode.StrictEq, bytecode.StrictNe:
		return vm.StrictEquals(a, b) == (relation == bytecode.StrictEq)
	case bytecode.Eq, bytecode.Ne:
		return vm.looseEquals(a, b) == (relation == bytecode.Eq)
	case bytecode.InstanceOf:
		return vm.InstanceOf(a, b)
	case bytecode.In:
		if !b.IsObject() {
			vm.ThrowTypeError("Cannot use 'in' to search in %s", b)
		}
		return vm.Has(b, vm.ToKey(a))
	}
	a = vm.ToPrimitive(a, HintNumber)
	order, ordered := vm.order(a, vm.ToPrimitive(b, HintNumber))
	return ordered && [...]bool{bytecode.Lt: order < 0, bytecode.Le: order <= 0, bytecode.Gt: order > 0, bytecode.Ge: order >= 0}[relation]
}

// order compares two primitives as < does. It is IsLessThan, in both directions.
func (vm *VM) order(a, b Val) (order int, ordered bool) {
	switch {
	case a.IsString() && b.IsString():
		a, b = vm.gather(a), vm.gather(b)
		return chars.Compare(vm.Bytes(a), vm.Bytes(b)), true
	case a.IsBigInt():
		return vm.compareBig(a, b)
	case b.IsBigInt():
		order, ordered = vm.compareBig(b, a)
		return -order, ordered
	}
	x := vm.ToNumber(a)
	y := vm.ToNumber(b)
	return cmp.Compare(x, y), x == x && y == y
}

// looseEquals is IsLooselyEqual.
func (vm *VM) looseEquals(a, b Val) bool {
	switch {
	case a.IsNullish() || b.IsNullish():
		return a.IsNullish() && b.IsNullish()
	case a.IsObject() && b.IsObject():
		return a == b
	case a.IsObject() || b.IsObject():
		return vm.looseEquals(vm.ToPrimitive(a, HintDefault), vm.ToPrimitive(b, HintDefault))
	case a.IsSymbol() || b.IsSymbol() || a.IsString() && b.IsString():
		return vm.StrictEquals(a, b)
	}
	order, ordered := vm.order(a, b)
	return ordered && order == 0
}

// fastUnary is unary where that runs no code and allocates nothing, and else gives Empty.
func (vm *VM) fastUnary(op bytecode.UnaryOp, v Val) Val {
	switch {
	case op == bytecode.Not:
		return Bool(!vm.Truthy(v))
	case op == bytecode.TypeOf:
		return vm.TypeOf(v)
	case op == bytecode.Coercible && !v.IsNullish(), op == bytecode.ToKey && !v.IsObject():
		return v
	case !v.IsNumber():
	case op == bytecode.ToNumeric, op == bytecode.Plus:
		return v
	case op == bytecode.Negate:
		return Number(-v.Float())
	case op == bytecode.BitNot:
		return Int32(^vm.ToInt32(v))
	}
	return Empty
}

// fastCompare is to compare as fastUnary is to unary.
func (vm *VM) fastCompare(relation bytecode.Relation, a, b Val) Val {
	var holds bool
	switch {
	case relation == bytecode.StrictEq, relation == bytecode.StrictNe:
		holds = vm.StrictEquals(a, b) == (relation == bytecode.StrictEq)
	case relation == bytecode.Eq, relation == bytecode.Ne:
		switch {
		case a.IsNullish() || b.IsNullish():
			holds = a.IsNullish() && b.IsNullish()
		case a.IsNumber() && b.IsNumber(), a.IsString() && b.IsString(), a < intTag && a&typeMask == b&typeMask:
			holds = vm.StrictEquals(a, b)
		default:
			return Empty
		}
		holds = holds == (relation == bytecode.Eq)
	case relation <= bytecode.Ge && a.IsBigInt() && b.IsBigInt():
		x, y, small := vm.smallBigInts(a, b)
		if !small {
			return Empty
		}
		return vm.fastCompare(relation, Int(cmp.Compare(x, y)), Int32(0))
	case relation > bytecode.Ge || !a.IsNumber() || !b.IsNumber():
		return Empty
	case relation == bytecode.Lt:
		holds = a.Float() < b.Float()
	case relation == bytecode.Le:
		holds = a.Float() <= b.Float()
	case relation == bytecode.Gt:
		holds = a.Float() > b.Float()
	default:
		holds = a.Float() >= b.Float()
	}
	return Bool(holds)
}

// survives reports whether v is the result of a unary operation on itself.
func survives(v Val, op bytecode.UnaryOp) bool {
	if v >= intTag {
		const conversions = 1<<bytecode.ToNumeric | 1<<bytecode.Plus | 1<<bytecode.ToKey | 1<<bytecode.ToPiece | 1<<bytecode.Coercible
		return uint32(conversions)>>(op&31)&1 != 0
	}
	return op == bytecode.Coercible && v > Null || op == bytecode.ToPiece && v.IsString()
}
