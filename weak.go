package headroom

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// AllocWeak returns a weak reference to target. It keeps target alive only
// until a collection finds that nothing else does; [Memory.Collect] always finds that.
func (m *Memory[M]) AllocWeak(target Value) (Value, error) {
	if m.core().Closed() {
		return 0, ErrClosed
	}
	m.mustBeRef(target)
	return m.core().NewWeak(target)
}

// WeakTarget lends the target of a weak reference, or returns false if it has
// been collected. Retain the target to keep it past the next allocation.
func (m *Memory[M]) WeakTarget(weak Value) (Value, bool) {
	target := m.core().WeakTarget(m.indexOf(weak, region.WeakRef))
	return target, target != models.Undefined
}

// AllocWeakMap returns an empty weak map. An entry keeps its value alive for as
// long as something else keeps its key alive, even if the value refers to the key.
func (m *Memory[M]) AllocWeakMap() (Value, error) {
	return ref(models.TypeNativeBlock)(m.core().Alloc(region.WeakMap, 0))
}

// WeakMapSet gives key, which must be a reference, the value v.
func (m *Memory[M]) WeakMapSet(weakMap, key, v Value) error {
	if m.core().Closed() {
		return ErrClosed
	}
	i := m.indexOf(weakMap, region.WeakMap)
	m.mustBeRef(key)
	m.core().MustBeValid(v)
	return m.core().MapSet(i, key, v)
}

// WeakMapGet lends the value of key, or returns false if it has none.
func (m *Memory[M]) WeakMapGet(weakMap, key Value) (Value, bool) {
	m.core().MustBeValid(key)
	return m.core().MapGet(m.indexOf(weakMap, region.WeakMap), key)
}

// WeakMapDelete removes the entry of key, and reports whether there was one.
func (m *Memory[M]) WeakMapDelete(weakMap, key Value) bool {
	m.core().MustBeValid(key)
	return m.core().MapDelete(m.indexOf(weakMap, region.WeakMap), key)
}

// WeakMapLen returns the number of entries, with those that the next collection will clear.
func (m *Memory[M]) WeakMapLen(weakMap Value) int {
	return m.core().MapLen(m.indexOf(weakMap, region.WeakMap))
}

func (m *Memory[M]) mustBeRef(v Value) {
	if m.core().Region().Resolve(v) == nil {
		m.core().Reject(v, "a reference")
	}
}

func (m *Memory[M]) indexOf(v Value, kind region.Kind) region.Index {
	if h := m.core().Region().Resolve(v); h == nil || h.Kind() != kind {
		m.core().Reject(v, "a "+kind.String())
	}
	return region.IndexOf(v)
}
