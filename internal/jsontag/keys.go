package jsontag

import (
	"encoding"
	"fmt"
	"reflect"
	"strconv"
)

func isTextOrInteger(t reflect.Type) bool {
	return t.Kind() == reflect.String || t.Kind() >= reflect.Int && t.Kind() <= reflect.Uintptr
}

// WritesKeys reports whether KeyText takes a type.
func WritesKeys(t reflect.Type) bool {
	return isTextOrInteger(t) || t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

// ReadsKeys reports whether SetKey takes a type.
func ReadsKeys(t reflect.Type) bool {
	return isTextOrInteger(t) || reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// KeyText returns the name of a map's key.
func KeyText(key reflect.Value) (string, error) {
	switch kind := key.Kind(); {
	case kind == reflect.String:
		return key.String(), nil
	case (kind == reflect.Pointer || kind == reflect.Interface) && key.IsNil():
		return "", nil
	}
	if marshaler, ok := reflect.TypeAssert[encoding.TextMarshaler](key); ok {
		text, err := marshaler.MarshalText()
		if err != nil {
			return "", fmt.Errorf("MarshalText of the key %v: %w", key, err)
		}
		return string(text), nil
	}
	if key.CanInt() {
		return strconv.FormatInt(key.Int(), 10), nil
	}
	return strconv.FormatUint(key.Uint(), 10), nil
}

// NotAKeyError is for a name that is not a number of a key's type.
type NotAKeyError struct{ Type reflect.Type }

func (e *NotAKeyError) Error() string { return "the key is no Go " + e.Type.String() }

// SetKey sets a variable to the key that has a name.
func SetKey(key reflect.Value, text string) (err error) {
	if unmarshaler, ok := reflect.TypeAssert[encoding.TextUnmarshaler](key.Addr()); ok {
		key.SetZero()
		if err := unmarshaler.UnmarshalText([]byte(text)); err != nil {
			return fmt.Errorf("UnmarshalText of %v: %w", key.Type(), err)
		}
		return nil
	}
	switch {
	case key.Kind() == reflect.String:
		key.SetString(text)
	case key.CanInt():
		var n int64
		n, err = strconv.ParseInt(text, 10, key.Type().Bits())
		key.SetInt(n)
	default:
		var n uint64
		n, err = strconv.ParseUint(text, 10, key.Type().Bits())
		key.SetUint(n)
	}
	if err != nil {
		return &NotAKeyError{key.Type()}
	}
	return nil
}
