package core

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// MarkWeak flags the head of v as weakly referenced.
func (m *Memory[M]) MarkWeak(v Value) {
	if i := region.Target(v); i != 0 {
		m.r.Heads[i].SetWeak()
		// Its other references may have gone before it had the bit.
		m.r.Suspect = true
	}
}

// NewWeak returns a weak reference to target.
func (m *Memory[M]) NewWeak(target Value) (Value, error) {
	m.r.RetainValue(target)
	i, err := m.Alloc(region.WeakRef, 0)
	if err != nil {
		m.releaseIfOpen(target)
		return 0, err
	}
	m.r.Heads[i].SetValue(0, target)
	m.MarkWeak(target)
	return region.Ref(models.TypeNativeHead, i), nil
}

// WeakTarget lends the target of the weak reference at head i, or returns undefined.
func (m *Memory[M]) WeakTarget(i region.Index) Value {
	if target := m.r.Heads[i].Value(0); m.r.TouchValue(target) {
		return target
	}
	return models.Undefined
}
