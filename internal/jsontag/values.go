package jsontag

import "reflect"

// In returns the field of a struct, or false if it is left out.
func (f *Field) In(v reflect.Value) (reflect.Value, bool) {
	// The error is for a nil embedded pointer, which has no fields.
	member, err := v.FieldByIndexErr(f.Route)
	return member, err == nil && (!f.omitEmpty || !isEmpty(member)) && (!f.omitZero || !isZero(member))
}

// Target returns a field of a struct to write to, and makes the embedded structs on the
// way that are nil. If one cannot be made, since it is not exported, it returns that and false.
func Target(v reflect.Value, route []int) (reflect.Value, bool) {
	for _, n := range route {
		if v.Kind() == reflect.Pointer {
			if v.IsNil() && !v.CanSet() {
				return v, false
			} else if v.IsNil() {
				v.Set(reflect.New(v.Type().Elem()))
			}
			v = v.Elem()
		}
		v = v.Field(n)
	}
	return v, true
}

func isEmpty(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Array, reflect.Map, reflect.Slice, reflect.String:
		return v.Len() == 0
	case reflect.Struct, reflect.Chan, reflect.Func, reflect.Complex64, reflect.Complex128, reflect.UnsafePointer:
		return false
	}
	return v.IsZero()
}

// isZero asks the value's IsZero method, if it has one that can be called.
func isZero(v reflect.Value) bool {
	type zeroer interface{ IsZero() bool }
	switch t := v.Type(); {
	case !v.CanInterface():
	case t.Implements(reflect.TypeFor[zeroer]()):
		if v.Kind() == reflect.Interface {
			v = v.Elem()
		}
		return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() || v.Interface().(zeroer).IsZero()
	case reflect.PointerTo(t).Implements(reflect.TypeFor[zeroer]()):
		copied := reflect.New(t)
		copied.Elem().Set(v)
		return copied.Interface().(zeroer).IsZero()
	}
	return v.IsZero()
}
