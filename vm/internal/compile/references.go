package compile

import (
	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// A mode says whether a target is being declared.
type mode bool

const (
	assigning    mode = false
	initializing mode = true
)

func modeOf(declared syntax.BindingKind) mode {
	return declared != syntax.NoBinding && declared != syntax.BindVar
}

// A reference is a target that is not a pattern, with its operands evaluated.
type reference struct {
	target syntax.Target
	// For super, object is the first of three registers: the prototype, the key and this.
	// For a Dynamic name it is from findObject.
	object, key reg
	name        string
	named       bool // the key is name
}

func (ref reference) receiver() reg {
	if _, isSuper := ref.target.(*syntax.SuperMember); isSuper {
		return ref.object + 2
	}
	return ref.object
}

// reference evaluates the operands of t, to last while later is evaluated. It may use spare.
func (f *function) reference(spare reg, t syntax.Target, later syntax.Expr) reference {
	ref := reference{target: t}
	switch x := t.(type) {
	case *syntax.Ident:
		if x.Dynamic {
			ref.object = f.findObject(x, nowhere)
		}
	case *syntax.Member:
		ref.object = f.link(f.operand(spare, x.X, later), x.Optional)
		ref.name, ref.named = x.Name, true
	case *syntax.Index:
		ref.object = f.link(f.operand(spare, x.X, x.Key, later), x.Optional)
		if ref.object == spare {
			spare = nowhere
		}
		if ref.name, ref.named = plainName(x.Key); !ref.named {
			ref.key = f.operand(spare, x.Key, later)
		}
	case *syntax.PrivateMember:
		ref.object = f.link(f.operand(spare, x.X, later), x.Optional)
		ref.key = f.read(x.Name.Binding)
	case *syntax.CallTarget:
		f.effect(x.Call)
		f.throwError(bc.ReferenceError, "the result of a call cannot be assigned to")
	case *syntax.SuperMember:
		ref.object = f.alloc(3)
		ref.key = ref.object + 1
		f.into(ref.receiver(), x.This)
		f.into(ref.key, x.Key)
		f.load(ref.object, x.Home)
		f.runtime(ref.object, bc.PrototypeOf, ref.object)
	}
	return ref
}

// reusable is reference for a target that is both read and written, whose key is converted once.
func (f *function) reusable(t syntax.Target, later syntax.Expr) reference {
	ref := f.reference(nowhere, t, later)
	switch f.at(t); x := t.(type) {
	case *syntax.Index:
		if !isPrimitive(x.Key) {
			key := f.temp()
			f.unary(bc.Coercible, key, ref.object)
			f.unary(bc.ToKey, key, ref.key)
			ref.key = key
		}
	case *syntax.SuperMember:
		if !isPrimitive(x.Key) {
			f.unary(bc.ToKey, ref.key, ref.key)
		}
	}
	return ref
}

func (f *function) get(dst reg, ref reference) {
	switch f.at(ref.target); x := ref.target.(type) {
	case *syntax.Ident:
		f.loadName(dst, x, ref.object, false)
	case *syntax.PrivateMember:
		f.op(bc.GetPrivate, 0, dst, ref.object, ref.key)
	case *syntax.SuperMember:
		f.runtime(dst, bc.SuperGet, ref.object, ref.key, ref.receiver())
	default:
		if ref.named {
			f.emit(bc.GetProp, 0, dst, ref.object, f.name(ref.name))
		} else {
			f.op(bc.GetElem, 0, dst, ref.object, ref.key)
		}
	}
}

func (f *function) set(ref reference, how mode, src reg) {
	switch f.at(ref.target); x := ref.target.(type) {
	case *syntax.Ident:
		switch {
		case how == assigning:
			f.storeName(x, ref.object, src)
		case x.Binding == nil:
			f.perform(bc.InitGlobal, f.pushString(x.Name), f.pushCopy(src))
		default:
			f.store(x.Binding, src)
		}
	case *syntax.ArrayPattern:
		f.arrayPattern(x, how, src)
	case *syntax.ObjectPattern:
		f.objectPattern(x, how, src)
	case *syntax.PrivateMember:
		f.op(bc.SetPrivate, 0, ref.object, ref.key, src)
	case *syntax.SuperMember:
		f.perform(bc.SuperSet, f.pushCopy(ref.object), f.pushCopy(ref.key), f.pushCopy(ref.receiver()),
			f.pushCopy(src), f.pushBool(f.strict))
	default:
		if !ref.named {
			f.op(bc.SetElem, bit(f.strict), ref.object, ref.key, src)
			return
		}
		f.emit(bc.SetProp, bit(f.strict), ref.object, src, f.name(ref.name))
		if ref.object == bc.RegThis && f.out.Flags&bc.Constructor != 0 && !f.fieldNames[ref.name] {
			f.meter.Charge(syntax.MapEntryBytes)
			f.fieldNames[ref.name] = true
		}
	}
}

// assignFrom gives t the value in src, which nothing in t can change.
func (f *function) assignFrom(t syntax.Target, how mode, src reg) {
	defer f.release(f.top)
	f.set(f.reference(nowhere, t, nil), how, src)
}

// assign gives t the value of x, and dst too unless that is nowhere.
func (f *function) assign(dst reg, t syntax.Target, how mode, x syntax.Expr) {
	defer f.release(f.top)
	if b := writable(t, how); b != nil {
		r, outer := reg(b.Slot-1), f.unborn
		if how == initializing && !b.CheckTDZ {
			f.unborn = r
		}
		f.into(r, x)
		f.unborn = outer
		f.move(dst, r)
		return
	}
	ref, resolved := f.reference(nowhere, t, x), f.resolveGlobal(t, how)
	var src reg
	if _, isSimple := t.(syntax.Expr); isSimple || how == initializing && !hasExpressions(t) {
		src = f.operand(dst, x)
	} else {
		src = f.operand(dst, x, anything)
	}
	f.requireResolved(ref, resolved)
	f.set(ref, how, src)
	f.move(dst, src)
}

func (f *function) assignment(dst reg, x *syntax.Assign) {
	switch x.Op {
	case syntax.NoOp:
		f.assign(dst, x.Target, assigning, x.Value)
	case syntax.And, syntax.Or, syntax.Coalesce:
		f.modify(dst, x.Target, x.Value, func(r reg, write func()) {
			end := f.newLabel()
			f.shortCircuit(x.Op, r, end)
			f.into(r, x.Value)
			write()
			f.bind(end)
		})
	default:
		f.modify(dst, x.Target, x.Value, func(r reg, write func()) {
			f.binary(r, x.Op, r, x.Value, x)
			write()
		})
	}
}

// modify reads t to a register, for change to alter with the help of later and then write back.
// dst gets what is left in the register.
func (f *function) modify(dst reg, t syntax.Target, later syntax.Expr, change func(r reg, write func())) {
	if b := writable(t, assigning); b != nil && !mayAssign(b, later) {
		change(reg(b.Slot-1), func() {})
		f.move(dst, reg(b.Slot-1))
		return
	}
	ref, r := f.reusable(t, later), f.scratch(dst)
	f.get(r, ref)
	change(r, func() { f.set(ref, assigning, r) })
	f.move(dst, r)
}

func (f *function) update(dst reg, x *syntax.Update) {
	op := bc.Inc + bc.Op(bit(x.Op == syntax.Sub))
	if x.Prefix || dst == nowhere {
		f.modify(dst, x.Target, nil, func(r reg, write func()) {
			f.at(x)
			f.op(op, 0, r, r, 0)
			write()
		})
		return
	}
	old := f.scratch(dst)
	f.modify(nowhere, x.Target, nil, func(r reg, write func()) {
		f.at(x)
		f.unary(bc.ToNumeric, old, r)
		f.op(op, 0, r, old, 0)
		write()
	})
	f.move(dst, old)
}
