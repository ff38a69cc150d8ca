package godata

import (
	"reflect"

	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/models"
)

// dynamic decodes into an interface: through the pointer that it holds, or else afresh.
func (d *decoder) dynamic(p *plan, v Value, to reflect.Value) error {
	if held := to.Elem(); held.Kind() == reflect.Pointer && !held.IsNil() && !held.Equal(to.Addr()) {
		return d.pointer(planOf(held.Type()), v, held)
	}
	if p.t.NumMethod() > 0 {
		return d.mismatch(v, p)
	}
	x, err := d.natural(v)
	if err == nil {
		to.Set(reflect.ValueOf(x))
	}
	return err
}

// natural returns v as the Go type that its kind has when nothing else is asked for.
func (d *decoder) natural(v Value) (any, error) {
	switch kind := d.Kind(v); kind {
	case plain.Null:
		return nil, nil
	case plain.Bool:
		return v == models.True, nil
	case plain.Number:
		return d.Float(v), nil
	case plain.BigInt:
		return plain.BigIntOf(d.Source, v), nil
	case plain.Text:
		return d.string(v), nil
	case plain.Blob:
		return append([]byte{}, d.Text(v)...), nil
	case plain.Array:
		return d.naturalElements(v)
	case plain.Object:
		return d.naturalTable(v)
	default:
		return nil, typeErrorf("it is %s", kind.Phrase())
	}
}

func (d *decoder) naturalElements(array Value) ([]any, error) {
	members, length, err := d.EnterArray(array)
	if err != nil {
		return nil, err
	}
	elements, rest := make([]any, length), members
	for n := range elements {
		var v Value
		v, rest = plain.Element(rest, n)
		if elements[n], err = d.natural(v); err != nil {
			return nil, plain.Within(plain.IndexStep(int64(n)), err)
		}
	}
	d.Leave(members)
	return elements, nil
}

func (d *decoder) naturalTable(o Value) (map[string]any, error) {
	members, err := d.Enter(o)
	if err != nil {
		return nil, err
	}
	table := make(map[string]any, len(members))
	for _, m := range members {
		key := string(d.KeyText(m.Key))
		if table[key], err = d.natural(m.Value); err != nil {
			return nil, plain.Within(plain.KeyStep(key), err)
		}
	}
	d.Leave(members)
	return table, nil
}
