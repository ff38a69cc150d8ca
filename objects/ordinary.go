package objects

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A host may call these with any arguments, so each checks its own.

func ordinaryGet(h *Heap, self, key Value) (v Value, err error) {
	err = h.withKey(self, key, func(key Value) (err error) {
		switch found := h.lookup(self, key); {
		case found.virtual:
			defer h.heap.Release(h.heap.Retain(found.holder))
			v, err = h.Get(found.holder, key)
		case found.Flags&Setter != 0:
		case found.Value.Type() == models.TypeAccessor:
			if getter, _ := h.heap.Pair(region.IndexOf(found.Value)); getter != models.Undefined {
				v, err = h.Call(getter, self)
			}
		default:
			v = h.heap.Retain(found.Value)
		}
		return err
	})
	return v, err
}

func ordinarySet(h *Heap, self, key, v Value) error {
	if h.use(v); v == models.None {
		return typeError(v, "a value that a slot can hold")
	}
	return h.withKey(self, key, func(key Value) error {
		switch found := h.lookup(self, key); {
		case found.holder == models.Undefined:
		case found.virtual:
			if h.heap.ClassOf(found.holder) != schema.Constructor {
				defer h.heap.Release(h.heap.Retain(found.holder))
				return h.Set(found.holder, key, v)
			}
		case found.Flags&Setter != 0:
			target, ok := h.heap.Own(found.holder, found.Value)
			// In a crafted image a setter may name None, the key of deleted entries.
			if flags := Flags(target.Flags); !ok || found.Value == models.None || flags&Setter != 0 || flags&(Static|Parent) == Static|Parent {
				return h.protected(key, "the setter of a slot that is still there")
			}
			return h.heap.Define(found.holder, found.Value, v, target.Flags)
		case found.Value.Type() == models.TypeAccessor:
			_, setter := h.heap.Pair(region.IndexOf(found.Value))
			if setter == models.Undefined {
				return h.protected(key, "an accessor with a setter")
			}
			result, err := h.Call(setter, self, v)
			h.heap.Release(result)
			return err
		case found.Flags&Writable == 0 || found.Flags&(Static|Parent) == Static|Parent:
			return h.protected(key, "writable")
		case found.holder == self:
			return h.heap.Define(self, key, v, schema.Flags(found.Flags))
		}
		return h.heap.Define(self, key, v, schema.Attributes)
	})
}

func ordinaryHas(h *Heap, self, key Value) (has bool, err error) {
	err = h.withKey(self, key, func(key Value) (err error) {
		found := h.lookup(self, key)
		if has = found.holder != models.Undefined; found.virtual {
			defer h.heap.Release(h.heap.Retain(found.holder))
			has, err = h.Has(found.holder, key)
		}
		return err
	})
	return has, err
}

func ordinaryDelete(h *Heap, self, key Value) error {
	return h.withKey(self, key, func(key Value) error {
		p, found := h.heap.Own(self, key)
		if !found {
			return nil
		}
		if p.Flags&(schema.Configurable|schema.Parent) != schema.Configurable {
			return h.protected(key, "configurable")
		}
		return h.heap.Remove(self, key)
	})
}

func ordinaryKeys(h *Heap, self Value) ([]Value, error) { return h.ownKeys(self, schema.Enumerable) }
