package vm

import (
	"reflect"
	"slices"
)

// A scale estimates how much of Go's heap a value refers to, beyond its own bytes.
type scale struct {
	total int64
	// most is where it may stop.
	most int64
	// seen has the pointers and maps that are not to be followed, or not again. If it is nil, none is.
	seen map[uintptr]bool
	// isHeld, if set, is asked whether a script has another way to what a pointer or a map refers to.
	isHeld func(reflect.Value) bool
	// countsPins adds the large allocations behind unexported fields.
	countsPins bool
	// waiting keeps a long chain of pointers from taking Go's stack.
	waiting []reflect.Value
}

func (s *scale) weigh(r reflect.Value) int64 {
	for s.add(r); len(s.waiting) > 0 && s.total <= s.most; {
		last := len(s.waiting) - 1
		r, s.waiting = s.waiting[last], s.waiting[:last]
		s.add(r)
	}
	return s.total
}

func isFlat(t reflect.Type) bool { return t.Kind() <= reflect.Complex128 }

// enters reports whether a pointer, a map or a slice is to be followed now.
func (s *scale) enters(r reflect.Value) bool {
	if r.IsNil() || s.seen == nil || s.seen[r.Pointer()] || s.isHeld != nil && s.isHeld(r) {
		return false
	}
	s.seen[r.Pointer()] = true
	return true
}

// add follows only what is exported, which is all that a script can have written. Other fields may be under a lock.
func (s *scale) add(r reflect.Value) {
	switch r.Kind() {
	case reflect.String:
		s.total += int64(r.Len())
	case reflect.Func:
		if !r.IsNil() {
			s.total += 2 * valueBytes
		}
	case reflect.Interface:
		if !r.IsNil() {
			s.total += int64(r.Elem().Type().Size())
			s.waiting = append(s.waiting, r.Elem())
		}
	case reflect.Pointer:
		if s.enters(r) {
			s.total += int64(r.Type().Elem().Size())
			s.waiting = append(s.waiting, r.Elem())
		}
	case reflect.Slice, reflect.Array:
		if r.Kind() == reflect.Slice {
			s.total += int64(r.Len()) * int64(r.Type().Elem().Size())
		}
		for n := 0; n < r.Len() && s.total <= s.most && !isFlat(r.Type().Elem()); n++ {
			s.add(r.Index(n))
		}
	case reflect.Map:
		if s.enters(r) {
			s.total += mapBytes + int64(r.Len())*entryBytes(r.Type())
			for it := r.MapRange(); s.total <= s.most && it.Next(); {
				s.add(it.Key())
				s.waiting = append(s.waiting, it.Value())
			}
		}
	case reflect.Struct:
		s.addStruct(r)
	}
}

func (s *scale) addStruct(r reflect.Value) {
	switch forms[r.Type()] {
	case valueForm:
		s.total += valueBytes + int64(r.FieldByName("text").Len())
	case bigIntForm:
		s.total += 8 * int64(r.FieldByName("abs").Len())
	default:
		for n := range r.NumField() {
			if member := r.Field(n); member.CanInterface() || r.Type().Field(n).Anonymous {
				s.add(member)
			} else if s.countsPins && slices.Contains(planOf(r.Type()).unguarded, n) {
				s.addPins(member)
			}
		}
	}
}

func (s *scale) addPins(r reflect.Value) {
	f := pinFinder{visits: pinVisits}
	f.visit(r, planOf(r.Type()))
	for _, p := range f.pins {
		if !s.seen[p.address] {
			s.seen[p.address], s.total = true, s.total+p.bytes
		}
	}
}

// A pin is an allocation that a live object keeps alive. Several may keep the same one.
type pin struct {
	address uintptr
	bytes   int64
}

// leastPin is the size under which the object's own bytes in the budget are bound enough.
const leastPin = 512

// A pinFinder looks for large allocations near a value. It looks at few values, so that a call stays cheap.
type pinFinder struct {
	pins   []pin
	visits int
}

const pinVisits = 64

func pinsOf(o *liveObject) []pin {
	f := pinFinder{visits: pinVisits}
	f.note(o.place.Addr().Pointer(), int64(o.typ.typ.Size()))
	f.visit(o.place, o.typ.plan)
	return f.pins
}

func (f *pinFinder) note(address uintptr, bytes int64) {
	if bytes >= leastPin && !slices.ContainsFunc(f.pins, func(p pin) bool { return p.address == address }) {
		f.pins = append(f.pins, pin{address, bytes})
	}
}

func (f *pinFinder) visit(r reflect.Value, p *plan) {
	if f.visits--; f.visits < 0 || p.isNillable() && r.IsNil() {
		return
	}
	switch p.kind {
	case reflect.String:
		if r.Len() >= leastPin {
			f.note(r.Pointer(), int64(r.Len()))
		}
	case reflect.Map:
		f.note(r.Pointer(), int64(r.Len())*entryBytes(p.typ))
	case reflect.Interface:
		f.visit(r.Elem(), planOf(r.Elem().Type()))
	case reflect.Pointer:
		f.note(r.Pointer(), int64(p.elem.typ.Size()))
		f.visit(r.Elem(), p.elem)
	case reflect.Slice, reflect.Array:
		if p.kind == reflect.Slice {
			f.note(r.Pointer(), int64(r.Cap())*int64(p.elem.typ.Size()))
		}
		for n := 0; n < r.Len() && f.visits > 0 && !isFlat(p.elem.typ); n++ {
			f.visit(r.Index(n), p.elem)
		}
	case reflect.Struct:
		for _, n := range p.unguarded {
			f.visit(r.Field(n), planOf(r.Field(n).Type()))
		}
	}
}

// unguardedFields returns the indices of those that refer to something. It gives none for
// a struct with a lock or an atomic in it, since another goroutine may be writing them.
func unguardedFields(t reflect.Type) (indices []int) {
	for n := range t.NumField() {
		member := t.Field(n).Type
		if member.Kind() == reflect.Pointer {
			member = member.Elem()
		}
		if path := member.PkgPath(); path == "sync" || path == "sync/atomic" || member.Kind() == reflect.Chan || forms[t] != ordinaryForm {
			return nil
		} else if !isFlat(t.Field(n).Type) {
			indices = append(indices, n)
		}
	}
	return indices
}
