package godata

import (
	"math"
	"reflect"

	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/models"
)

// number stores a number or a bigint. An integer is never rounded on the way to an integer or a float64.
func (d *decoder) number(p *plan, v Value, to reflect.Value) error {
	var fits bool
	switch {
	case isSigned(p.kind):
		n := int64(v.Int())
		if fits = true; v.Type() != models.TypeInt {
			n, fits = plain.Int64(d.Source, v)
		}
		if fits = fits && !to.OverflowInt(n); fits {
			to.SetInt(n)
		}
	case isUnsigned(p.kind):
		var n uint64
		if n, fits = plain.Uint64(d.Source, v); fits && !to.OverflowUint(n) {
			to.SetUint(n)
		} else {
			fits = false
		}
	case p.kind == reflect.Float64, p.kind == reflect.Float32:
		f, exact := plain.Float64(d.Source, v)
		if fits = exact; p.kind == reflect.Float32 {
			fits = !math.IsInf(float64(float32(f)), 0) || exact && math.IsInf(f, 0)
		}
		if fits {
			to.SetFloat(f)
		}
	default:
		return d.mismatch(v, p)
	}
	if fits {
		return nil
	}
	if plain.KindOf(v) == plain.BigInt {
		return typeErrorf("%.60s does not fit in a Go %v", plain.BigIntOf(d.Source, v).String(), p.t)
	}
	return typeErrorf("%v does not fit in a Go %v", d.Float(v), p.t)
}

// numeral stores a number, or a text that is one, in a json.Number.
func (d *decoder) numeral(p *plan, v Value, to reflect.Value) error {
	switch d.Kind(v) {
	case plain.Null:
		return nil
	case plain.Number, plain.BigInt:
		text, err := jsondata.Append(nil, &d.Walk, v)
		to.SetString(string(text))
		return err
	case plain.Text:
		if text := string(d.Text(v)); isNumeral(text) {
			to.SetString(text)
			return nil
		}
	}
	return d.mismatch(v, p)
}
