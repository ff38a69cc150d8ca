package vm

import (
	"slices"

	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

// lent has the Go functions, errors and objects that scripts hold, by id.
type lent struct {
	items []loan
	free  []uint32
}

// A loan is one of these.
type loan struct {
	function *hostFunc
	err      error
	object   host.Object
}

// lend returns the host data that stands for a loan, which ends when that dies.
func (m *VM) lend(item loan) js.Val {
	l := &m.lent
	if len(l.free) == 0 {
		l.free, l.items = append(l.free, uint32(len(l.items))), append(l.items, loan{})
	}
	// Allocating may throw, and may free other ids.
	at := len(l.free) - 1
	id := l.free[at]
	data := m.inner.NewHostData(id)
	l.free, l.items[id] = slices.Delete(l.free, at, at+1), item
	return data
}

func (m *VM) endLoan(id uint32) {
	l := &m.lent
	if o, ok := l.items[id].object.(*liveObject); ok {
		o.forget()
	}
	l.items[id], l.free = loan{}, append(l.free, id)
}

func (l *lent) clone() lent { return lent{slices.Clone(l.items), slices.Clone(l.free)} }

// A dispatcher is the VM as the runtime's Host, which it is during a run.
type dispatcher VM

func vmOf(inner *js.VM) *VM { return (*VM)(inner.Host.(*dispatcher)) }

func (d *dispatcher) Dispatch(_ *js.VM, id uint32, c js.Call) js.Val {
	return (*VM)(d).dispatch(d.lent.items[id].function, c)
}

func (d *dispatcher) Object(id uint32) host.Object { return d.lent.items[id].object }
