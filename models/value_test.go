package models_test

import (
	"testing"

	"github.com/headroom/headroom/models"
)

func short(s string) models.Value {
	v, _ := models.ShortString(s)
	return v
}

func TestConstants(t *testing.T) {
	for _, c := range []struct {
		v     models.Value
		t     models.Type
		text  string
		falsy bool
	}{
		{0, models.TypeUndefined, "undefined", true},
		{models.Null, models.TypeNull, "null", true},
		{models.None, models.TypeNone, "none", true},
		{models.Bool(false), models.TypeBool, "false", true},
		{models.Bool(true), models.TypeBool, "true", false},
		{models.Int(0), models.TypeInt, "0", true},
		{models.Int(models.MinInt), models.TypeInt, "-134217728", false},
		{models.Int(models.MaxInt), models.TypeInt, "134217727", false},
		{short(""), models.TypeShortString, `""`, true},
		{short("€"), models.TypeShortString, `"€"`, false},
		{models.Finally(16), models.TypeFinally, "finally address 0x10", false},
	} {
		if c.v.Type() != c.t || c.v.String() != c.text || c.v.IsFalsy() != c.falsy || c.v.IsRef() {
			t.Errorf("%s is the %v %v, falsy: %v", c.text, c.v.Type(), c.v, c.v.IsFalsy())
		}
	}
	if got := models.Uint(models.MaxUint).Uint(); got != 1<<28-1 {
		t.Errorf("the largest unsigned integer is %d", got)
	}
}

func TestWhatDoesNotFit(t *testing.T) {
	for _, s := range []string{"four", "a\x00"} {
		if _, ok := models.ShortString(s); ok {
			t.Errorf("%q is a short string", s)
		}
	}
	for n, build := range []func(){
		func() { models.Int(models.MaxInt + 1) }, func() { models.Int(models.MinInt - 1) },
		func() { models.Uint(models.MaxUint + 1) }, func() { models.Finally(0) },
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("case %d did not panic", n)
				}
			}()
			build()
		}()
	}
}
