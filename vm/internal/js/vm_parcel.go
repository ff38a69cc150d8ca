package js

import (
	"math"
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// A Parcel is a value that has been moved to Go's heap, with all that only it refers to.
// Nothing else could reach those heads, so no script can tell them from the ones that Unpack makes.
type Parcel struct {
	// kind is Free for a value that needs no head in RAM, and for an Extern.
	kind  region.Kind
	value Val
	text  string
	// extern is the shape of an object.
	extern Extern
	slots  []Parcel
}

// An Extern is the host's hold on something that a parcel cannot contain.
type Extern interface {
	// Restore puts it in the scope.
	Restore(vm *VM) Val
}

// A Packer makes parcels. It allocates nothing in the memory.
type Packer struct {
	vm *VM
	// externOf is nil while a parcel is only being measured.
	externOf func(v Val, exclusive bool) Extern
	room     int
}

// Pack calls f with all references counted, which a Packer needs. It lasts until f returns.
func (vm *VM) Pack(f func(*Packer)) {
	vm.memory.Counted(func() { f(&Packer{vm: vm}) })
}

// Size returns about how many bytes the parcel of an object would take.
// It fails if that is over some limit, and unless one Hold is all that refers to the object.
func (p *Packer) Size(o Val, most int) (int, bool) {
	if !o.IsObject() || int32(o) < 0 || !p.isExclusive(o.Index()) || p.vm.heap.Kind(o.Index()) != region.Object {
		return 0, false
	}
	p.room, p.externOf = most-int(unsafe.Sizeof(Parcel{})), nil
	isPacked := p.pack(Value(o)).kind == region.Object
	return most - p.room, isPacked && p.room >= 0
}

// Parcel returns an object that has passed Size as a parcel. externOf is told whether the parcel has the only reference.
func (p *Packer) Parcel(o Val, externOf func(v Val, exclusive bool) Extern) *Parcel {
	p.room, p.externOf = math.MaxInt, externOf
	parcel := p.pack(Value(o))
	return &parcel
}

func (p *Packer) extern(v Val, exclusive bool) Extern {
	if p.externOf == nil {
		return nil
	}
	return p.externOf(v, exclusive)
}

func (p *Packer) isExclusive(i region.Index) bool {
	if r := p.vm.large; r != nil {
		return r.Heads[i].IsExclusive()
	}
	return p.vm.small.Heads[i].IsExclusive()
}

// pack recurses no deeper than its room allows.
func (p *Packer) pack(v Value) Parcel {
	vm, i := p.vm, region.Target(v)
	switch {
	case i == 0 || p.room < 0:
		return Parcel{value: Val(v)}
	case v.Type() == models.TypeDouble:
		return Parcel{value: vm.load(v)}
	}
	kind, exclusive := vm.heap.Kind(i), p.isExclusive(i)
	switch class := vm.ClassOf(Val(v)); {
	case !exclusive || class == ClassLive || class == ClassLiveList:
	case kind&^region.NotASCII == region.String:
		if p.room -= len(vm.Bytes(Val(v))); p.room < 0 || p.externOf == nil {
			return Parcel{}
		}
		return Parcel{kind: region.String, text: vm.GoString(Val(v))}
	case kind == region.Object:
		shape := p.extern(Val(storage.Part(vm.shapeOf(Val(v)))), false)
		return Parcel{kind: kind, extern: shape, slots: p.packAll(vm.slots(Val(v)))}
	case kind == region.Frame, kind == region.Elements:
		slots, _ := vm.heap.Parts(i)
		return Parcel{kind: kind, slots: p.packAll(slots)}
	case kind == region.Microscope:
		slots := make([]Value, vm.heap.FrameSlots(v))
		for n := range slots {
			slots[n] = vm.heap.Slot(i, n)
		}
		return Parcel{kind: kind, slots: p.packAll(slots)}
	}
	return Parcel{extern: p.extern(Val(v), exclusive)}
}

func (p *Packer) packAll(slots []Value) []Parcel {
	if p.room -= min(len(slots), p.room+1) * int(unsafe.Sizeof(Parcel{})); p.room < 0 {
		return nil
	}
	if p.externOf == nil {
		for _, v := range slots {
			p.pack(v)
		}
		return nil
	}
	parcels := make([]Parcel, len(slots))
	for n, v := range slots {
		parcels[n] = p.pack(v)
	}
	return parcels
}

// Unpack brings a parcel back, into the scope.
func (vm *VM) Unpack(p *Parcel) Val {
	switch {
	case p.kind == region.String:
		return vm.NewString(region.BytesOf(p.text))
	case p.kind == region.Free && p.extern != nil:
		return p.extern.Restore(vm)
	case p.kind == region.Free:
		return p.value
	}
	// The contents come first, since a head must be whole at each allocation.
	slots := make([]Value, len(p.slots))
	for n := range slots {
		slots[n] = vm.box(vm.Unpack(&p.slots[n]))
	}
	var v Val
	switch p.kind {
	case region.Object:
		v = vm.instantiate(p.extern.Restore(vm).Index(), len(slots))
		vm.heap.NoteSlack()
		for n, slot := range slots {
			vm.heap.Store(&vm.slots(v)[n], slot)
		}
		return v
	case region.Microscope:
		v = vm.NewCell(Undefined)
	default:
		i, err := vm.heap.AllocMixed(p.kind, len(slots), 0)
		v = vm.ownHead(p.kind.Type(), i, err)
	}
	for n, slot := range slots {
		vm.heap.SetSlot(v.Index(), n, slot)
	}
	return v
}
