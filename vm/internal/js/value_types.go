package js

import (
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/nanbox"
)

// Val is a JavaScript value in a register or in a native's hands. It and what
// follows are named here too, so that a built-in needs only this package.
type Val = nanbox.Val

// Value is a value as the memory holds it.
type Value = models.Value

// The constants of package nanbox.
const (
	Undefined   = nanbox.Undefined
	Null        = nanbox.Null
	False       = nanbox.False
	True        = nanbox.True
	EmptyString = nanbox.EmptyString
	Empty       = nanbox.Empty
	NaN         = nanbox.NaN

	intTag     = nanbox.IntTag
	doubleBias = nanbox.DoubleBias
	typeMask   = nanbox.TypeMask
)

// Bool returns True or False.
func Bool(b bool) Val { return nanbox.Bool(b) }

// Int32 returns a number.
func Int32(n int32) Val { return nanbox.Int32(n) }

// Int returns a number.
func Int[T int | int64 | uint32](n T) Val { return nanbox.Int(n) }

// Number returns a number.
func Number(f float64) Val { return nanbox.Number(f) }

// Key is a property key: an integer up to 2^32-2, an interned string that is
// not one, a symbol, or a private name. Keys compare with ==.
type Key Value

// IsSymbol reports whether k is a symbol.
func (k Key) IsSymbol() bool { return Value(k).Type() == models.TypeSymbol }

// IsIndex reports whether k is an integer.
func (k Key) IsIndex() bool { return k&15 == Key(models.TypeInt) || k&15 == Key(models.TypeDouble) }

// A private name is a head that holds its description, and that no script can get hold of.
func (k Key) isPrivate() bool { return Value(k).Type() == models.TypeMicroscope }
