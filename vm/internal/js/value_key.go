package js

import (
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// ToKey is ToPropertyKey.
func (vm *VM) ToKey(v Val) Key {
	switch {
	case v.IsNumber():
		if f := v.Float(); f >= 0 && f <= storage.MaxIndex && f == math.Trunc(f) {
			return vm.IndexKey(int64(f))
		}
		text := vm.NewText()
		text.AddNumber(v)
		return text.FinishKey()
	case v.IsSymbol():
		return Key(v)
	case v.IsObject():
		return vm.ToKey(vm.ToPrimitive(v, HintString))
	}
	return Key(vm.own(vm.heap.NewKey(vm.Flatten(vm.ToString(v)))))
}

// IndexKey returns the key of an integer from 0 to 2^53.
func (vm *VM) IndexKey(n int64) Key {
	switch {
	case n <= models.MaxInt:
		return Key(models.Int(int(n)))
	case n <= storage.MaxIndex:
		return Key(vm.own(vm.heap.NewIndexKey(uint32(n))))
	}
	return vm.ToKey(Int(n))
}

// NameKey returns the key of a name in canonical WTF-8. A [Name] is quicker.
func (vm *VM) NameKey(name string) Key {
	text := vm.NewText()
	text.AddString(name)
	return text.FinishKey()
}

// TextKey returns the key of any Go text.
func (vm *VM) TextKey(name string) Key {
	if text := region.BytesOf(name); storage.IsASCII(text) {
		return Key(vm.own(vm.heap.NewTextKey(text)))
	}
	return vm.ToKey(vm.String(name))
}

// KeyIndex returns the integer that a key is.
func (vm *VM) KeyIndex(k Key) (uint32, bool) { return vm.heap.IndexOf(Value(k)) }

// KeyValue returns a key as a script sees it: a string or a symbol.
func (vm *VM) KeyValue(k Key) Val {
	if k.IsIndex() {
		return vm.ToString(vm.load(Value(k)))
	}
	return vm.Keep(Val(k))
}

// NewSymbol returns a symbol. The description is a string or undefined.
func (vm *VM) NewSymbol(description Val) Val { return vm.own(vm.heap.NewSymbol(Value(description))) }

// Description returns the description of a symbol.
func (vm *VM) Description(symbol Val) Val { return vm.keep(vm.heap.Slot(symbol.Index(), 0)) }
