package jsontag

import (
	"reflect"
	"sync"
)

// Plans keeps, for each type, a P that says how to convert it. Those in it are whole, and never change.
type Plans[P any] struct{ whole sync.Map }

// Of returns the plan of a type. For each that is new, fill completes a zero P. It gets the plans of
// other types from its last argument, and those may still be in the making, since types can refer to each other.
func (c *Plans[P]) Of(t reflect.Type, fill func(p *P, t reflect.Type, of func(reflect.Type) *P)) *P {
	if p, found := c.whole.Load(t); found {
		return p.(*P)
	}
	made := map[reflect.Type]*P{}
	var of func(reflect.Type) *P
	of = func(t reflect.Type) *P {
		if p, found := c.whole.Load(t); found {
			return p.(*P)
		}
		if made[t] == nil {
			made[t] = new(P)
			fill(made[t], t, of)
		}
		return made[t]
	}
	wanted := of(t)
	for t, p := range made {
		c.whole.Store(t, p)
	}
	return wanted
}
