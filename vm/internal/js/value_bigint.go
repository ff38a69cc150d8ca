package js

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"strings"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/numconv"
)

// MaxBigIntBits bounds a bigint, so that no one operation holds up an interrupt for long.
const MaxBigIntBits = 1 << 20

// NewBigInt returns a bigint.
func (vm *VM) NewBigInt(n *big.Int) Val {
	if vm.CheckBigIntBits(float64(n.BitLen())); vm.large != nil {
		if i, block := vm.largeMemory.AllocUncounted(region.BigInt, uint(schema.BigIntSize(n)), 0); i != 0 {
			vm.large.Known(i).Second = models.Large(schema.PutBigInt(block.Bytes(models.Large(schema.BigIntSize(n))), n))
			return vm.Keep(Val(region.Ref(models.TypeBigInt, i)))
		}
	}
	return vm.own(vm.heap.NewBigInt(n))
}

// CheckBigIntBits throws if a bigint of so many bits would be too large.
func (vm *VM) CheckBigIntBits(width float64) {
	if vm.Poll(); width > MaxBigIntBits {
		vm.ThrowRangeError("Maximum BigInt size exceeded")
	}
}

// BigInt returns a copy of a bigint.
func (vm *VM) BigInt(v Val) *big.Int { return vm.heap.BigInt(new(big.Int), Value(v)) }

// BigIntToString spells a bigint in a radix from 2 to 36. It is BigInt::toString.
func (vm *VM) BigIntToString(v Val, radix int) Val {
	n := vm.BigInt(v)
	var text []byte
	if n.Sign() < 0 {
		text = append(text, '-')
	}
	return vm.NewString(vm.appendDigits(text, n.Abs(n), radix, 0))
}

// appendDigits spells n with at least some digits. It goes by halves, to let an interrupt in.
func (vm *VM) appendDigits(text []byte, n *big.Int, radix, least int) []byte {
	if vm.Poll(); n.BitLen() <= 1<<16 {
		digits := n.Text(radix)
		return append(append(text, strings.Repeat("0", max(least-len(digits), 0))...), digits...)
	}
	half := int(float64(n.BitLen()) / math.Log2(float64(radix)) / 2)
	scale := vm.bigPower(big.NewInt(int64(radix)), big.NewInt(int64(half)))
	high, low := n.QuoRem(n, scale, new(big.Int))
	return vm.appendDigits(vm.appendDigits(text, high, radix, least-half), low, radix, half)
}

// ToBigInt is the operation of that name.
func (vm *VM) ToBigInt(v Val) Val {
	switch v = vm.ToPrimitive(v, HintNumber); {
	case v.IsBigInt():
	case v.IsBool():
		return vm.NewBigInt(big.NewInt(int64(vm.ToNumber(v))))
	case v.IsString():
		n := vm.parseBigInt(v)
		if n == nil {
			vm.ThrowError(SyntaxErrorPrototype, "Cannot convert %s to a BigInt", v)
		}
		return vm.NewBigInt(n)
	default:
		vm.ThrowTypeError("Cannot convert %s to a BigInt", v)
	}
	return v
}

// parseBigInt is StringToBigInt, with nil for undefined.
func (vm *VM) parseBigInt(s Val) *big.Int {
	digits, radix, negative, ok := numconv.IntegerLiteral(vm.Bytes(s), vm.Poll)
	if !ok {
		return nil
	}
	vm.CheckBigIntBits(float64(len(digits)-1) * math.Log2(float64(radix)))
	n := vm.parseDigits("0"+string(digits), radix)
	if negative {
		n.Neg(n)
	}
	return n
}

// parseDigits goes by halves, since big.Int alone takes quadratic time.
func (vm *VM) parseDigits(digits string, radix int) *big.Int {
	if vm.Poll(); len(digits) <= 2000 {
		n, _ := new(big.Int).SetString(digits, radix)
		return n
	}
	half := len(digits) / 2
	high, low := vm.parseDigits(digits[:len(digits)-half], radix), vm.parseDigits(digits[len(digits)-half:], radix)
	scale := new(big.Int).Exp(big.NewInt(int64(radix)), big.NewInt(int64(half)), nil)
	return high.Add(high.Mul(high, scale), low)
}

// smallBigInts returns two bigints, if the magnitudes of both are below 2^62.
func (vm *VM) smallBigInts(a, b Val) (x, y int64, ok bool) {
	if x, ok = vm.heap.SmallBigInt(Value(a)); ok {
		y, ok = vm.heap.SmallBigInt(Value(b))
	}
	return x, y, ok
}

// smallArithmetic is an operator on smallBigInts, unless the result may not fit or there is an error.
func smallArithmetic(op bytecode.Op, x, y int64) (result int64, ok bool) {
	width := func(n int64) int64 { return int64(bits.Len64(uint64(max(n, -n)))) }
	switch {
	case op == bytecode.Add:
		return x + y, true
	case op == bytecode.Sub:
		return x - y, true
	case op == bytecode.Mul:
		return x * y, width(x)+width(y) < 64
	case op == bytecode.Div && y != 0:
		return x / y, true
	case op == bytecode.Mod && y != 0:
		return x % y, true
	case op == bytecode.BitAnd:
		return x & y, true
	case op == bytecode.BitOr:
		return x | y, true
	case op == bytecode.BitXor:
		return x ^ y, true
	case op == bytecode.Shl && y >= 0:
		return x << y, width(x)+y < 64
	case op == bytecode.Shr && y >= 0:
		return x >> y, true
	}
	return 0, false
}

// bigArithmetic is the binary operations of BigInt, from BigInt::add to BigInt::unsignedRightShift.
func (vm *VM) bigArithmetic(op bytecode.Op, a, b Val) Val {
	if x, y, small := vm.smallBigInts(a, b); small {
		if result, ok := smallArithmetic(op, x, y); ok {
			return vm.own(vm.heap.NewSmallBigInt(result))
		}
	}
	work := vm.bigOperands(a, b)
	x, y := &work[0], &work[1]
	switch op {
	case bytecode.Add:
		x.Add(x, y)
	case bytecode.Sub:
		x.Sub(x, y)
	case bytecode.Mul:
		vm.CheckBigIntBits(float64(x.BitLen() + y.BitLen() - 1))
		x = work[2].Mul(x, y)
	case bytecode.Div, bytecode.Mod:
		if y.Sign() == 0 {
			vm.ThrowRangeError("Division by zero")
		}
		if _, remainder := x.QuoRem(x, y, &work[2]); op == bytecode.Mod {
			x = remainder
		}
	case bytecode.Exp:
		x = vm.bigPower(x, y)
	case bytecode.BitAnd:
		x.And(x, y)
	case bytecode.BitOr:
		x.Or(x, y)
	case bytecode.BitXor:
		x.Xor(x, y)
	case bytecode.Shl, bytecode.Shr:
		distance, _ := y.Float64()
		if op == bytecode.Shr {
			distance = -distance
		}
		if distance < 0 {
			x.Rsh(x, uint(min(-distance, MaxBigIntBits+1)))
		} else if x.Sign() != 0 {
			vm.CheckBigIntBits(float64(x.BitLen()) + distance)
			x.Lsh(x, uint(distance))
		}
	default:
		vm.ThrowTypeError("BigInts have no unsigned right shift; use >> instead")
	}
	return vm.NewBigInt(x)
}

// bigPower is BigInt::exponentiate.
func (vm *VM) bigPower(base, exponent *big.Int) *big.Int {
	if exponent.Sign() < 0 {
		vm.ThrowRangeError("Exponent must be non-negative")
	}
	if base.BitLen() <= 1 {
		return base.Exp(base, big.NewInt(int64(exponent.Sign())*int64(2-exponent.Bit(0))), nil)
	}
	power, _ := exponent.Float64()
	vm.CheckBigIntBits(float64(base.BitLen()-1) * power)
	result := big.NewInt(1)
	for bit := exponent.BitLen() - 1; bit >= 0; bit-- {
		vm.CheckBigIntBits(float64(2*result.BitLen() - 1))
		if result.Mul(result, result); exponent.Bit(bit) == 1 {
			result.Mul(result, base)
		}
	}
	return result
}

// compareBig compares a bigint with a primitive, and returns false if they are unordered.
func (vm *VM) compareBig(a, b Val) (order int, ordered bool) {
	if b.IsBigInt() {
		if x, y, small := vm.smallBigInts(a, b); small {
			return cmp.Compare(x, y), true
		}
	}
	x := vm.BigInt(a)
	switch {
	case b.IsBigInt():
		return x.Cmp(vm.BigInt(b)), true
	case b.IsString():
		if y := vm.parseBigInt(b); y != nil {
			return x.Cmp(y), true
		}
		return 0, false
	}
	y := vm.ToNumber(b)
	if y != y {
		return 0, false
	}
	return new(big.Float).SetInt(x).Cmp(big.NewFloat(y)), true
}

// bigOperands returns copies of two bigints and room for a third. Short ones use the same room each time.
func (vm *VM) bigOperands(a, b Val) *[3]big.Int {
	const longestKept = 1 << 10
	work := vm.bigInts
	if len(vm.heap.Block(a.Index()))+len(vm.heap.Block(b.Index())) > longestKept {
		work = new([3]big.Int)
	} else if work == nil || work[0].BitLen() > 8*longestKept {
		work = new([3]big.Int)
		vm.bigInts = work
	}
	vm.heap.BigInt(&work[0], Value(a))
	vm.heap.BigInt(&work[1], Value(b))
	return work
}

// TryBigInt returns the bigint of any int64 but the lowest, or Empty if that cannot be done quickly.
func (vm *VM) TryBigInt(n int64) Val {
	if vm.large != nil {
		return makeBigInt(vm.largeMemory, n)
	}
	return makeBigInt(vm.smallMemory, n)
}

func (vm *VM) trySmallArithmetic(op bytecode.Op, a, b Val) Val {
	if x, y, small := vm.smallBigInts(a, b); small {
		if result, ok := smallArithmetic(op, x, y); ok {
			return vm.TryBigInt(result)
		}
	}
	return Empty
}
