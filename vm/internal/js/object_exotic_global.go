package js

import "slices"

// The globals of an optional group are the properties of an object in ROM that no script can
// reach. The global object lends them as its own, in a VM that has the group on. One goes to
// the global dictionary only when it is written, so a group takes no RAM, not even in a copy of that.

// An optionalGroup is a group that is off unless Config.On has it.
type optionalGroup struct {
	group   Group
	path    string
	globals Const
}

func newOptionalGroup(group Group, path string) optionalGroup {
	return optionalGroup{group, path, Intrinsic(path)}
}

var optionalGroups = [...]optionalGroup{
	newOptionalGroup(Console, "consoleGlobals"), newOptionalGroup(Print, "printGlobals"), newOptionalGroup(Timers, "timerGlobals"),
	newOptionalGroup(Web, "webGlobals"), newOptionalGroup(Intl, "intlGlobals"),
}

var (
	// deletedGlobals is a table of the optional globals that a script has deleted.
	deletedGlobals = NewRoot("deleted globals")
	// rememberedGroups has the groups that an image switches on in each of its VMs.
	rememberedGroups = NewRoot("groups")
)

// Optional returns the object whose properties are globals in a VM that has a group on.
// They must be data properties, and Hidden.
func (b *Builder) Optional(group Group) *Def {
	return b.optional[slices.IndexFunc(optionalGroups[:], func(g optionalGroup) bool { return g.group == group })]
}

// PublishIn makes d a global of an optional group, under its name.
func (d *Def) PublishIn(group Group) *Def {
	d.b.Optional(group).Value(d.name, Ref(d.name), Hidden)
	return d
}

// Remember switches some groups on in a VM that has run nothing, and in the VMs of an image that is built from it.
func (vm *VM) Remember(groups Group) {
	vm.Config.On |= groups
	vm.SetRoot(rememberedGroups, Int(int(groups)))
}

// adoptGroups switches on what the VM's image remembers, unless the host has switched that off.
func (vm *VM) adoptGroups() {
	var remembered Group
	if v := vm.Root(rememberedGroups); v.IsInt32() {
		remembered = Group(v.Int32())
	}
	vm.Config.On |= remembered &^ vm.Config.Off
	if vm.Unchanged(plainGlobal) {
		return
	}
	// Where a group was off at build time, a "var console" has left only undefined.
	for _, g := range optionalGroups {
		if vm.Config.On&^remembered&g.group == 0 {
			continue
		}
		for _, k := range vm.OwnKeys(vm.Const(g.globals)) {
			if d, own := vm.OrdinaryGetOwn(vm.global, k); own && d.IsData() && d.Value == Undefined {
				vm.OrdinaryDefine(vm.global, k, Descriptor{Value: vm.Peek(vm.Const(g.globals), k), Has: HasValue})
			}
		}
	}
}

// optionalGlobal returns what a group that is on has for a name.
func (vm *VM) optionalGlobal(k Key) (Val, bool) {
	for n := range optionalGroups {
		if g := &optionalGroups[n]; vm.Config.On&g.group != 0 {
			if p, found := vm.heap.Own(vm.constants[g.globals], Value(k)); found {
				return Val(p.Value), true
			}
		}
	}
	return Undefined, false
}

// lentGlobal is optionalGlobal for a name that has been neither written nor deleted.
func (vm *VM) lentGlobal(k Key) (Val, bool) {
	v, found := vm.optionalGlobal(k)
	if !found {
		return Undefined, false
	}
	_, written := vm.heap.Own(Value(vm.global), Value(k))
	table := Val(vm.roots[deletedGlobals])
	if written || table != Undefined && vm.tableEntry(table, Val(k)) != nil {
		return Undefined, false
	}
	return v, true
}

func globalMethods() Methods {
	return Methods{
		Delete: (*VM).deleteGlobal, OwnKeys: (*VM).globalKeys,
		More: MoreMethods{
			Claims: func(vm *VM, k Key) bool {
				_, found := vm.optionalGlobal(k)
				return found
			},
			GetOwn: func(vm *VM, o Val, k Key) (Descriptor, bool) {
				if v, lent := vm.lentGlobal(k); lent {
					return Data(v, Hidden), true
				}
				return vm.OrdinaryGetOwn(o, k)
			},
			Define: func(vm *VM, o Val, k Key, d Descriptor) bool {
				if v, lent := vm.lentGlobal(k); lent {
					vm.flushCaches()
					vm.DefineData(o, k, v, Hidden)
				}
				return vm.OrdinaryDefine(o, k, d)
			},
		},
	}
}

func (vm *VM) deleteGlobal(o Val, k Key) bool {
	if _, optional := vm.optionalGlobal(k); optional {
		if vm.Root(deletedGlobals) == Undefined {
			vm.SetRoot(deletedGlobals, vm.NewTable())
		}
		vm.TableSet(vm.Root(deletedGlobals), Val(k), True)
		vm.flushCaches()
	}
	return vm.OrdinaryDelete(o, k)
}

func (vm *VM) globalKeys(o Val) []Key {
	keys := vm.OrdinaryOwnKeys(o, 0)
	symbols := len(keys)
	for symbols > 0 && keys[symbols-1].IsSymbol() {
		symbols--
	}
	var lent []Key
	for _, g := range optionalGroups {
		for _, k := range vm.OrdinaryOwnKeys(vm.Const(g.globals), 0) {
			if _, isLent := vm.lentGlobal(k); isLent {
				lent = append(lent, k)
			}
		}
	}
	return slices.Insert(keys, symbols, lent...)
}
