package schema

import (
	"errors"
	"fmt"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// These checks are what lets the object layer index its blocks without
// looking. They do not ask whether text is valid or a hash is right: a wrong
// one gives wrong answers, and no fault.

// Check returns the first broken invariant of the objects in RAM. The counts,
// layouts and links of all heads must have passed their own checks.
func Check[M models.Model](r *region.Region[M]) error {
	for i := range r.High {
		if h := &r.Heads[i]; !h.IsUnused() && !r.IsDying(i) {
			if err := CheckHead(r, h); err != nil {
				return fmt.Errorf("head %d (%v): %w", i, h.Kind(), err)
			}
		}
	}
	shadows := region.Cast[region.Entry](r.Block(&r.Heads[region.ShadowsHead]))
	for _, e := range shadows[min(1, len(shadows)):] {
		if e.Key.IsRef() && !isCopy(r, e.Key, e.Value) {
			return fmt.Errorf("%v cannot be the copy of %v", e.Value, e.Key)
		}
	}
	atoms, _ := r.Parts(&r.Heads[region.AtomsHead])
	for _, v := range atoms {
		if kind := kindOf(r, v); v.IsRef() && (region.Target(v) == 0 || !Internable(v) && kind != region.Shape) {
			return fmt.Errorf("%v cannot be interned", v)
		}
	}
	return nil
}

func isCopy[M models.Model](r *region.Region[M], original, copied Value) bool {
	kind := kindOf(r, original)
	if region.Target(original) != 0 || region.Target(copied) == 0 || !kind.Mutable() || kindOf(r, copied) != kind {
		return false
	}
	return kind != region.Object || shapeOf(r, r.Head(region.IndexOf(original))).Class == shapeOf(r, r.Head(region.IndexOf(copied))).Class
}

func shapeOf[M models.Model](r *region.Region[M], object *region.Head[M]) *ShapeHeader {
	return HeaderOf(r.Block(r.Head(region.Unpack(object.Second))))
}

// Internable reports whether v is of a type that has a head and compares by content.
func Internable(v Value) bool {
	return (1<<models.TypeString|1<<models.TypeDouble|1<<models.TypeBigInt)>>(v&15)&1 != 0
}

// kindOf returns the kind of a valid value, Free for a constant.
func kindOf[M models.Model](r *region.Region[M], v Value) region.Kind {
	if !v.IsRef() {
		return region.Free
	}
	return r.Head(region.IndexOf(v)).Kind()
}

func optional[M models.Model](r *region.Region[M], v Value, kind region.Kind) bool {
	return v == models.Undefined || kindOf(r, v) == kind
}

// CheckHead checks a head whose layout and links are sound. So must be the
// layout of all heads that it refers to.
func CheckHead[M models.Model](r *region.Region[M], h *region.Head[M]) error {
	if kind := h.Kind(); h.IsStone() && (kind == region.WeakRef || kind == region.WeakMap || kind == region.WeakSet) {
		return errors.New("it is stone, so the collector would not clear it")
	}
	if h.Kind() == region.Variant {
		return checkVariant(r, h)
	}
	if !h.Kind().HasBlock() {
		return nil
	}
	block, ok := r.Block(h), true
	slots, raw := r.Parts(h)
	switch h.Kind() {
	case region.Object:
		return CheckObject(r, shapeOf(r, h), slots)
	case region.Shape:
		return checkShape(block, uint32(h.Second))
	case region.Dictionary:
		return checkDictionary(block, uint32(h.Second))
	case region.Sparse:
		ok = len(slots) == SparseSlots && len(raw) == SparseRaw && optional(r, slots[SparseDense], region.Elements) &&
			slots[SparseBase].Type() == models.TypeInt && optional(r, slots[SparseScattered], region.Dictionary)
		if ok && slots[SparseDense] != models.Undefined {
			ok = int64(slots[SparseBase].Int())+int64(r.Head(region.IndexOf(slots[SparseDense])).Second) <= models.MaxInt+1
		}
		// A chunk whose front has been shifted off begins below key 0, with holes.
		if ok && slots[SparseBase].Int() < 0 && slots[SparseDense] != models.Undefined {
			dense := r.Head(region.IndexOf(slots[SparseDense]))
			if ok = r.CheckLayout(dense) == nil; ok {
				chunk, _ := r.Parts(dense)
				ok = !slices.ContainsFunc(chunk[:min(-slots[SparseBase].Int(), len(chunk))], func(v Value) bool { return v != models.None })
			}
		}
	case region.Elements:
		ok = len(slots) <= models.MaxInt
	case region.Code:
		ok = len(slots) >= CodeConstants && slots[CodeArity].Type() == models.TypeInt &&
			(slots[CodeName].Type() == models.TypeString || slots[CodeName].Type() == models.TypeShortString) &&
			(slots[CodeNative] == models.Undefined || slots[CodeNative].Type() == models.TypeInt)
	case region.Frame:
		ok = len(slots) > 0
	case region.FunctionState:
		ok = len(slots) > 0 && slots[0].Type() == models.TypeInt
	case region.Bits:
		ok = h.Second < 8 && (len(block) > 0 || h.Second == 0)
	case region.BigInt:
		ok = len(block)%4 == 0 && h.Second <= 1
	case region.WideDouble:
		ok = len(block) == 8
	}
	if !ok {
		return errors.New("its block is malformed")
	}
	return nil
}

// CheckObject checks the valid values of an object against its shape's header.
func CheckObject[M models.Model](r *region.Region[M], shape *ShapeHeader, slots []Value) error {
	// The shape may not have had its own check yet.
	if len(slots) < int(shape.Size) || max(shape.Elements, shape.Dictionary, internalSlots(shape.Class)) > shape.Size {
		return fmt.Errorf("it has %d slots, too few for its shape", len(slots))
	}
	for _, v := range slots[shape.Size:] {
		if v != models.Undefined {
			return fmt.Errorf("its slack holds %v", v)
		}
	}
	if shape.Elements != 0 {
		if v := slots[shape.Elements-1]; !optional(r, v, region.Elements) && kindOf(r, v) != region.Sparse {
			return fmt.Errorf("its elements are %v", v)
		}
	}
	if shape.Dictionary != 0 && kindOf(r, slots[shape.Dictionary-1]) != region.Dictionary {
		return fmt.Errorf("its dictionary is %v", slots[shape.Dictionary-1])
	}
	ok := true
	switch shape.Class {
	case Array:
		length := slots[LengthSlot]
		ok = length.Type() == models.TypeInt && length.Int() >= 0 || length.Type() == models.TypeDouble
	case Blob:
		ok = kindOf(r, slots[BitsSlot]) == region.Bits
	case Function:
		// A function that a host has given the VM has its host data for a frame.
		frame := slots[FrameSlot]
		ok = kindOf(r, slots[CodeSlot]) == region.Code && (frame.Type() == models.TypeMicroscope || optional(r, frame, region.Destructible))
	case Constructor:
		ok = slots[FunctionSlot].Type() == models.TypeObject && slots[PropertiesSlot].Type() == models.TypeObject
	}
	if !ok {
		return errors.New("its internal slots do not suit its class")
	}
	return nil
}

func internalSlots(class Class) uint16 {
	switch class {
	case Array, Blob:
		return 1
	case Function, Constructor:
		return 2
	}
	return 0
}

func checkShape(block []byte, values uint32) error {
	if values%EntryValues != 0 || values/EntryValues > MaxShapeEntries || region.Size(len(block)) != TableSize(int(values/EntryValues)) {
		return errors.New("its length does not suit its entries")
	}
	s := ShapeOf(block, values)
	if uint16(s.Internal) < internalSlots(s.Class) || int(s.Parents) > len(s.Entries) ||
		s.Dictionary != 0 && (s.Elements == s.Dictionary || len(s.Entries) > int(s.Parents)) {
		return errors.New("its header is malformed")
	}
	// Each slot of an instance has one use, and entries take theirs in order.
	next, hidden := int(s.Internal), 0
	skipHidden := func() {
		for next+1 == int(s.Elements) || next+1 == int(s.Dictionary) {
			next, hidden = next+1, hidden+1
		}
	}
	for n := range s.Entries {
		e := &s.Entries[n]
		parent := e.Flags()&Parent != 0
		if !parent {
			skipHidden()
		}
		if e.Key == models.None || e.Meta.Type() != models.TypeInt || parent != (n < int(s.Parents)) || parent && e.Flags()&Setter != 0 || e.InInstance() && e.Position() != next {
			return fmt.Errorf("its entry %d is malformed", n)
		}
		if e.InInstance() {
			next++
		}
	}
	if skipHidden(); next != int(s.Size) || hidden != int(min(s.Elements, 1)+min(s.Dictionary, 1)) {
		return errors.New("its slots do not add up to its size")
	}
	return checkIndex(&s.Table)
}

// MaxShapeEntries bounds a shape, and with it the cost of keys that collide in one.
const MaxShapeEntries = 512

func checkDictionary(block []byte, values uint32) error {
	capacity := region.Cast[DictionaryHeader](block)[0].Capacity
	if values%EntryValues != 0 || values/EntryValues > capacity || uint64(capacity) > uint64(len(block))/12 || region.Size(len(block)) != TableSize(int(capacity)) {
		return errors.New("its length does not suit its entries")
	}
	d, live := DictionaryOf(block, values), uint32(0)
	for n := range d.Entries {
		e := &d.Entries[n]
		if e.Key != models.None {
			live++
		}
		if e.Meta.Type() != models.TypeInt || e.Key == models.None && e.Value != models.Undefined && e.Value.Type() != models.TypeInt {
			return fmt.Errorf("its entry %d is malformed", n)
		}
	}
	if live != d.Live {
		return fmt.Errorf("it has %d keys, but records %d", live, d.Live)
	}
	return checkIndex(&d.Table)
}

// checkIndex makes sure that every search stays in bounds and ends.
func checkIndex(t *Table) error {
	used := 0
	for _, place := range t.Index {
		if place == 0 {
			continue
		}
		if used++; uint(place&uint32(len(t.Index)-1)-1) >= uint(len(t.Entries)) || used > len(t.Entries) {
			return errors.New("its index does not suit its entries")
		}
	}
	return nil
}
