package compile

import (
	"math"
	"math/big"
	"strings"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/numconv"
	"github.com/headroom/headroom/vm/internal/syntax"
)

const (
	maxBigIntBits = 1 << 20
	// foldDepth bounds the search for a constant, which starts again at each level of an expression.
	foldDepth = 8
)

type constantKey struct {
	kind bc.ConstantKind
	text string
	bits uint64
}

func (f *function) addConstant(k bc.Constant) uint32 {
	f.constants = syntax.Append(f.meter, f.constants, k)
	return uint32(len(f.constants) - 1)
}

// intern is addConstant for a string, number or bytes, of which one copy is enough.
func (f *function) intern(k bc.Constant) uint32 {
	key := constantKey{k.Kind, k.Text, math.Float64bits(k.Number)}
	n, known := f.interned[key]
	if !known {
		f.meter.Charge(syntax.MapEntryBytes)
		n = f.addConstant(k)
		f.interned[key] = n
	}
	return n
}

func (f *function) name(s string) uint32 { return f.intern(bc.Constant{Kind: bc.String, Text: s}) }

func (f *function) newSite() uint32 { return f.addConstant(bc.Constant{Kind: bc.Site}) }

func asInt32(n float64) (int32, bool) {
	i := numconv.ToInt32(n)
	return i, math.Float64bits(float64(i)) == math.Float64bits(n)
}

func (f *function) loadNumber(dst reg, n float64) {
	if i, ok := asInt32(n); ok {
		f.loadInt(dst, i)
		return
	}
	if math.IsNaN(n) {
		n = math.NaN() // processors differ in the one that they make
	}
	f.emit(bc.LoadConst, 0, dst, 0, f.intern(bc.Constant{Kind: bc.Number, Number: n}))
}

func (f *function) bigInt(x *syntax.BigInt) uint32 {
	digits, n := strings.TrimLeft(x.Digits, "0"), new(big.Int)
	tooLong := float64(len(digits)-1)*math.Log2(float64(x.Radix)) > maxBigIntBits
	if !tooLong {
		f.parseDigits(n, digits, x)
	}
	if tooLong || n.BitLen() > maxBigIntBits {
		f.tooLarge("a BigInt has more than 1,048,576 bits")
	}
	return f.addConstant(bc.Constant{Kind: bc.BigInt, BigInt: n})
}

// parseDigits sets n to digits of x. It goes by halves, as SetString takes quadratic time.
func (f *function) parseDigits(n *big.Int, digits string, x *syntax.BigInt) {
	const shortDigits, bigIntBytes = 1024, 96
	if f.meter.Charge(bigIntBytes + 2*len(digits)); len(digits) <= shortDigits {
		n.SetString("0"+digits, int(x.Radix))
		return
	}
	var low, scale big.Int
	half := len(digits) / 2
	f.meter.Poll()
	f.parseDigits(n, digits[:len(digits)-half], x)
	f.parseDigits(&low, digits[len(digits)-half:], x)
	scale.Exp(big.NewInt(int64(x.Radix)), big.NewInt(int64(half)), nil)
	n.Add(n.Mul(n, &scale), &low)
}

// isGlobal reports whether x is certain to be the global of that name.
func isGlobal(x syntax.Expr, name string) bool {
	id, ok := x.(*syntax.Ident)
	return ok && id.Binding == nil && !id.Dynamic && id.Name == name
}

func isUndefined(x syntax.Expr) bool {
	if u, ok := x.(*syntax.Unary); ok && u.Op == syntax.Void {
		_, ok = u.X.(*syntax.Number)
		return ok
	}
	return isGlobal(x, "undefined")
}

func isNull(x syntax.Expr) bool {
	_, ok := x.(*syntax.Null)
	return ok
}

// constantNumber returns the value of x, if it is arithmetic on literals.
func constantNumber(x syntax.Expr) (float64, bool) { return fold(x, foldDepth) }

func fold(expr syntax.Expr, depth int) (float64, bool) {
	if depth == 0 {
		return 0, false
	}
	switch x := expr.(type) {
	case *syntax.Number:
		return x.Value, true
	case *syntax.Ident:
		if isGlobal(x, "NaN") {
			return math.NaN(), true
		}
		return math.Inf(1), isGlobal(x, "Infinity")
	case *syntax.Unary:
		switch n, ok := fold(x.X, depth-1); x.Op {
		case syntax.Neg:
			return -n, ok
		case syntax.Plus:
			return n, ok
		case syntax.BitNot:
			return float64(^numconv.ToInt32(n)), ok
		}
	case *syntax.Binary:
		if b, ok := fold(x.Y, depth-1); ok {
			if a, ok := fold(x.X, depth-1); ok {
				return foldBinary(x.Op, a, b)
			}
		}
	}
	return 0, false
}

func foldBinary(op syntax.Op, a, b float64) (float64, bool) {
	switch i, j := numconv.ToInt32(a), numconv.ToInt32(b); op {
	case syntax.Add:
		return a + b, true
	case syntax.Sub:
		return a - b, true
	case syntax.Mul:
		return a * b, true
	case syntax.Div:
		return a / b, true
	case syntax.Mod:
		return math.Mod(a, b), true
	case syntax.Shl:
		return float64(i << (j & 31)), true
	case syntax.Shr:
		return float64(i >> (j & 31)), true
	case syntax.UShr:
		return float64(uint32(i) >> (j & 31)), true
	case syntax.BitAnd:
		return float64(i & j), true
	case syntax.BitOr:
		return float64(i | j), true
	case syntax.BitXor:
		return float64(i ^ j), true
	}
	return 0, false
}

// plainName returns the text of key, if it is a string literal that cannot be an array index.
func plainName(key syntax.Expr) (string, bool) {
	s, ok := key.(*syntax.String)
	if !ok {
		return "", false
	}
	return s.Value, s.Value == "" || strings.Trim(s.Value, "0123456789") != ""
}

// isPrimitive reports whether the value of x is certain to be no object.
func isPrimitive(x syntax.Expr) bool {
	if id, ok := x.(*syntax.Ident); ok {
		return id.Binding != nil && !id.Dynamic && id.Binding.Primitive
	}
	return syntax.GivesPrimitive(x)
}
