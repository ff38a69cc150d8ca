package arrays

import "github.com/headroom/headroom/vm/internal/js"

var nameToLocaleString = js.Name("toLocaleString")

// joining lists the objects whose elements are being turned into text, innermost first.
var joining = js.NewRoot("arrays being joined")

// The slots of a link of that list.
const (
	joinedObject = iota
	joinedOuter
)

func isBeingJoined(vm *js.VM, o js.Val) bool {
	defer vm.Release(vm.Mark())
	for link := vm.Root(joining); link != js.Undefined; link = vm.Slot(link, joinedOuter) {
		if vm.Slot(link, joinedObject) == o {
			return true
		}
	}
	return false
}

func (f Family) join(vm *js.VM, c js.Call) js.Val {
	o, length := f.Open(vm, c)
	separator := vm.Rune(',')
	if c.Arg(0) != js.Undefined {
		separator = vm.ToString(c.Arg(0))
	}
	return joinElements(vm, o, length, separator, nil)
}

func (f Family) toLocaleString(vm *js.VM, c js.Call) js.Val {
	o, length := f.Open(vm, c)
	return joinElements(vm, o, length, vm.Rune(','), []js.Val{c.Arg(0), c.Arg(1)})
}

// joinElements gives the empty string for an object that is met within itself.
// With localeArgs, it passes them to the toLocaleString of each element.
func joinElements(vm *js.VM, o js.Val, length int64, separator js.Val, localeArgs []js.Val) js.Val {
	if length == 0 || isBeingJoined(vm, o) {
		return js.EmptyString
	}
	outer, listed := vm.Root(joining), false
	defer vm.SetRoot(joining, outer)
	text, mark := vm.NewText(), vm.Mark()
	for n := range length {
		if n > 0 {
			text.Add(separator)
		}
		v := vm.GetIndex(o, n)
		if v.IsObject() && !listed {
			vm.SetRoot(joining, vm.NewRecord(o, outer))
			listed = true
		}
		switch {
		case v.IsNullish():
		case localeArgs != nil:
			text.Add(vm.ToString(vm.Invoke(v, vm.Key(nameToLocaleString), localeArgs...)))
		case v.IsNumber():
			text.AddNumber(v)
		default:
			text.Add(vm.ToString(v))
		}
		vm.Step(mark)
	}
	return text.Finish()
}
