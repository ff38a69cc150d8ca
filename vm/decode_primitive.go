package vm

import (
	"encoding"
	"encoding/base64"
	"encoding/json"
	"math"
	"math/big"
	"reflect"
	"strconv"
)

// mismatch is the fault for a value that a type cannot hold. what is as in a json.UnmarshalTypeError.
func mismatch(what string, p *plan) *fault {
	f := faultf("a Go %v cannot hold this %s", p.typ, what)
	f.cause = &json.UnmarshalTypeError{Value: what, Type: p.typ}
	return f
}

// pointee returns what a pointer points at, which it makes if need be.
func pointee(pointer reflect.Value, p *plan) reflect.Value {
	if pointer.IsNil() {
		pointer.Set(reflect.New(p.elem.typ))
	}
	return pointer.Elem()
}

// heldPointer returns the pointer in an interface, which is filled and not replaced, as by encoding/json.
func heldPointer(target reflect.Value, p *plan) (reflect.Value, bool) {
	if p.kind != reflect.Interface || p.form == errorForm || target.IsNil() {
		return target, false
	}
	held := target.Elem()
	return held, held.Kind() == reflect.Pointer && !held.IsNil() && held.Elem().Kind() != reflect.Interface
}

// storeIn decodes a value that belongs to no VM.
func (v Value) storeIn(target reflect.Value, p *plan) *fault {
	isNull := v.kind <= Null
	switch {
	case p.form == valueForm:
		*target.Addr().Interface().(*Value) = v
		return nil
	case isNull && p.form == bigIntForm:
		return nil
	case p.form == bigIntForm:
		return v.storeBigInt(target.Addr().Interface().(*big.Int), p)
	case p.pointerReads == jsonMarshaler:
		return v.storeByJSON(target, p)
	case isNull:
		if p.isNillable() {
			target.SetZero()
		}
		return nil
	case p.pointerReads == textMarshaler && v.kind == String:
		return faultOf(target.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(v.text)))
	case p.pointerReads == textMarshaler:
		return v.mismatch(p)
	case p.kind == reflect.Pointer:
		return v.storeIn(pointee(target, p), p.elem)
	}
	if pointer, ok := heldPointer(target, p); ok {
		return v.storeIn(pointer.Elem(), planOf(pointer.Type()).elem)
	}
	switch {
	case p.form == errorForm:
		target.Set(reflect.ValueOf(&Exception{Message: v.String(), Value: v}))
	case p.kind == reflect.Interface && p.typ.NumMethod() == 0:
		target.Set(reflect.ValueOf(v.primitive()))
	case v.kind == Boolean && p.kind == reflect.Bool:
		target.SetBool(v.Bool())
	case v.kind == String:
		return v.storeString(target, p)
	case v.kind == Number || v.kind == BigInt:
		return v.storeNumber(target, p)
	default:
		return v.mismatch(p)
	}
	return nil
}

func (v Value) mismatch(p *plan) *fault {
	switch {
	case v.kind == Boolean:
		return mismatch("bool", p)
	case (v.kind == Number || v.kind == BigInt && v.big.BitLen() < 256) && (p.isInteger() || p.form == bigIntForm || p.kind == reflect.Float32 || p.kind == reflect.Float64):
		return mismatch("number "+v.String(), p)
	}
	return mismatch(v.kind.String(), p)
}

func (v Value) storeString(target reflect.Value, p *plan) *fault {
	switch {
	case p.form == numberForm:
		return faultOf(json.Unmarshal(quoteJSON(v.text), target.Addr().Interface()))
	case p.kind == reflect.String:
		target.SetString(v.text)
	case p.kind == reflect.Slice && p.elem.kind == reflect.Uint8:
		data, err := base64.StdEncoding.DecodeString(v.text)
		if err != nil {
			return faultOf(err)
		}
		target.SetBytes(data)
	default:
		return v.mismatch(p)
	}
	return nil
}

func (v Value) storeNumber(target reflect.Value, p *plan) *fault {
	f := v.number
	if v.kind == BigInt {
		var accuracy big.Accuracy
		if f, accuracy = v.big.Float64(); accuracy != big.Exact || p.kind == reflect.Float32 && float64(float32(f)) != f {
			return v.storeWideInteger(target, p)
		}
	}
	switch isWhole := f == math.Trunc(f); {
	case target.CanFloat() && (math.IsInf(f, 0) || !math.IsInf(float64(float32(f)), 0) || p.kind == reflect.Float64):
		target.SetFloat(f)
	case target.CanInt() && isWhole && f >= -(1<<63) && f < 1<<63 && !target.OverflowInt(int64(f)):
		target.SetInt(int64(f))
	case target.CanUint() && isWhole && f >= 0 && f < 1<<64 && !target.OverflowUint(uint64(f)):
		target.SetUint(uint64(f))
	case p.form == numberForm && v.isFinite():
		target.SetString(v.exactDigits())
	default:
		return v.mismatch(p)
	}
	return nil
}

// storeWideInteger is for a bigint that no float holds.
func (v Value) storeWideInteger(target reflect.Value, p *plan) *fault {
	switch n := v.big; {
	case target.CanInt() && n.IsInt64() && !target.OverflowInt(n.Int64()):
		target.SetInt(n.Int64())
	case target.CanUint() && n.IsUint64() && !target.OverflowUint(n.Uint64()):
		target.SetUint(n.Uint64())
	case p.form == numberForm:
		target.SetString(n.String())
	default:
		return v.mismatch(p)
	}
	return nil
}

func (v Value) storeBigInt(target *big.Int, p *plan) *fault {
	switch {
	case v.kind == BigInt:
		target.Set(v.big)
	case v.kind == Number && v.isFinite() && v.number == math.Trunc(v.number):
		big.NewFloat(v.number).Int(target)
	default:
		return v.mismatch(p)
	}
	return nil
}

func (v Value) isFinite() bool { return !math.IsNaN(v.number) && !math.IsInf(v.number, 0) }

// exactDigits returns a finite number or a bigint as JSON. Where the language pads an integer with zeros, it has all the digits.
func (v Value) exactDigits() string {
	if f := math.Abs(v.number); f >= 1<<53 && f < 1e21 {
		return strconv.FormatFloat(v.number, 'f', 0, 64)
	}
	return v.String()
}

func (v Value) storeByJSON(target reflect.Value, p *plan) *fault {
	var text []byte
	switch {
	case v.kind <= Null:
		text = []byte("null")
	case v.kind == String:
		text = quoteJSON(v.text)
	case !v.isFinite():
		return mismatch("number "+v.String(), p)
	default:
		text = []byte(v.exactDigits())
	}
	return faultOf(target.Addr().Interface().(json.Unmarshaler).UnmarshalJSON(text))
}
