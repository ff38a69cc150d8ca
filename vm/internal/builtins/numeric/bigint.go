package numeric

import (
	"math/big"
	mathbits "math/bits"

	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/js"
)

func defineBigInt(b *js.Builder) {
	constructor, prototype := b.Class("BigInt", 1, newBigInt)
	constructor.Shortcut(func(vm *js.VM, _ js.Val, args []js.Val) js.Val {
		if len(args) == 0 || !args[0].IsInt32() {
			return js.Empty
		}
		return vm.TryBigInt(int64(args[0].Int32()))
	})
	constructor.Method("asIntN", 2, truncate(true)).Method("asUintN", 2, truncate(false))
	prototype.Tag("BigInt").
		Method("toString", 0, func(vm *js.VM, c js.Call) js.Val {
			return vm.BigIntToString(thisBigInt(vm, c), toRadix(vm, c.Arg(0)))
		}).
		Method("toLocaleString", 0, locales.Method("BigInt", "toLocaleString", 0, bigIntToEnglish)).
		Method("valueOf", 0, thisBigInt)
}

func newBigInt(vm *js.VM, c js.Call) js.Val {
	if c.NewTarget != js.Undefined {
		vm.ThrowTypeError("BigInt is not a constructor")
	}
	v := vm.ToPrimitive(c.Arg(0), js.HintNumber)
	switch {
	case !v.IsNumber():
		return vm.ToBigInt(v)
	case v.IsInt32():
		return vm.NewBigInt(big.NewInt(int64(v.Int32())))
	case !isInteger(v.Float()):
		vm.ThrowRangeError("Cannot convert %s to a BigInt: it is not an integer", v)
	}
	n, _ := big.NewFloat(v.Float()).Int(nil)
	return vm.NewBigInt(n)
}

// thisBigInt is ThisBigIntValue.
func thisBigInt(vm *js.VM, c js.Call) js.Val {
	if c.This.IsBigInt() {
		return c.This
	}
	return fundamental.Unwrap(vm, c, js.ClassBigInt)
}

// truncate makes BigInt.asIntN or asUintN.
func truncate(signed bool) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		bits, v := vm.ToIndex(c.Arg(0)), vm.ToBigInt(c.Arg(1))
		n := vm.BigInt(v)
		if bits > int64(n.BitLen()) && (signed || n.Sign() >= 0) {
			return v
		}
		vm.CheckBigIntBits(float64(bits))
		if low := n.Bits(); bits == 64 && n.Sign() >= 0 && len(low) > 0 && !signed {
			return vm.NewBigInt(n.SetBits(low[:min(len(low), 64/mathbits.UintSize)]))
		}
		one := big.NewInt(1)
		modulus := new(big.Int).Lsh(one, uint(bits))
		if n.And(n, one.Sub(modulus, one)); signed && bits > 0 && n.Bit(int(bits-1)) == 1 {
			n.Sub(n, modulus)
		}
		return vm.NewBigInt(n)
	}
}
