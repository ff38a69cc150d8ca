package compile

import (
	"math"
	"slices"
	"strconv"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/resolve"
	"github.com/headroom/headroom/vm/internal/syntax"
)

const (
	// maxArguments is the most that are passed in registers; more go in an array.
	maxArguments = 256
	// maxSubject is the length in bytes of the longest spelling of a callee.
	maxSubject = 60
)

// callee puts the function in base, which is the top register, and takes the next for this.
// It reports whether it has set that; if not, this is undefined.
func (f *function) callee(base reg, expr syntax.Expr) (hasThis bool) {
	defer f.release(base + 2)
	switch x := expr.(type) {
	case *syntax.Ident:
		if x.Dynamic {
			f.loadName(base, x, f.findObject(x, f.temp()), false)
			return true
		}
	case *syntax.Member:
		object := f.link(f.operand(base, x.X), x.Optional)
		f.temp()
		f.at(x)
		f.emit(bc.GetMethod, 0, base, object, f.name(x.Name))
		return true
	case *syntax.Index, *syntax.PrivateMember, *syntax.SuperMember:
		ref := f.reference(f.temp(), x.(syntax.Target), nil)
		f.get(base, ref)
		f.move(base+1, ref.receiver())
		return true
	case *syntax.OptionalChain:
		f.optionalChain(base, bc.Undefined, func() { hasThis = f.callee(base, x.X) })
		return hasThis
	}
	f.into(base, expr)
	f.temp()
	return false
}

// invoke evaluates args and emits op, a Call or a New, for the registers from base on.
// If implied, base+1 has not been set.
func (f *function) invoke(op bc.Op, dst, base reg, implied bool, args []syntax.Expr, at syntax.Node) {
	if len(args) <= maxArguments && !slices.ContainsFunc(args, isSpread) {
		for _, arg := range args {
			f.push(arg)
		}
		f.at(at)
		f.op(op, bit(implied), dst, base, f.top-base-2)
		return
	}
	routine := bc.CallSpread
	if op == bc.New {
		if routine = bc.NewSpread; implied {
			f.move(base+1, base)
		}
	} else if implied {
		f.loadSpecial(base+1, bc.Undefined)
	}
	f.array(f.temp(), args)
	f.at(at)
	f.runtimeFrom(dst, routine, base)
}

func (f *function) call(dst reg, x *syntax.Call) {
	base := f.topScratch(dst)
	hasThis := f.callee(base, x.Callee)
	if f.link(base, x.Optional); x.Eval == nil {
		f.invoke(bc.Call, dst, base, !hasThis, x.Args, x)
		f.describe(x.Callee)
		return
	}
	if !hasThis {
		f.loadSpecial(base+1, bc.Undefined)
	}
	f.array(f.temp(), x.Args)
	site := resolve.Encode(x.Eval)
	f.meter.Charge(3 * len(site))
	f.meter.Poll()
	f.pushConstant(f.intern(bc.Constant{Kind: bc.Bytes, Text: string(site)}))
	f.reach(nil)
	f.pushCopy(f.innermostFrame())
	f.at(x)
	f.runtimeFrom(dst, bc.Eval, base)
	f.describe(x.Callee)
}

func (f *function) construct(dst reg, x *syntax.New) {
	base := f.topScratch(dst)
	f.into(base, x.Callee)
	f.temp()
	f.invoke(bc.New, dst, base, true, x.Args, x)
	f.describe(x.Callee)
}

func (f *function) superCall(dst reg, x *syntax.SuperCall) {
	old, base := f.topScratch(dst), f.temp()
	f.at(x)
	f.runtime(base, bc.PrototypeOf, f.read(x.Callee))
	f.release(base + 1)
	if f.pushBinding(x.NewTarget); x.Forward {
		f.pushCopy(f.argumentsArray)
		f.runtimeFrom(base, bc.NewSpread, base)
	} else {
		f.invoke(bc.New, base, base, false, x.Args, x)
	}
	f.setSubject("super")
	f.release(base + 1)
	f.load(old, x.This)
	f.runtime(old, bc.BindThis, old, base)
	f.release(base)
	if f.store(x.This, old); x.Fields != nil {
		f.initFields(x.Fields, old)
	}
	f.move(dst, old)
}

func (f *function) taggedTemplate(dst reg, x *syntax.TaggedTemplate) {
	if len(x.Template.Exprs) > math.MaxInt16 {
		f.tooLarge("a tagged template has more than 32,767 substitutions")
	}
	base := f.topScratch(dst)
	hasThis := f.callee(base, x.Tag)
	f.templateObject(f.temp(), x.Template)
	for _, arg := range x.Template.Exprs {
		f.push(arg)
	}
	f.at(x)
	f.op(bc.Call, bit(!hasThis), dst, base, f.top-base-2)
	f.describe(x.Tag)
}

// describe notes that x is what the last instruction calls or iterates.
func (f *function) describe(x syntax.Expr) {
	var room [maxSubject]byte
	if text, ok := spell(room[:0], x); ok {
		f.meter.Charge(len(text))
		f.setSubject(string(text))
	}
}

func (f *function) setSubject(text string) {
	if !f.unreachable {
		f.code[len(f.code)-1].subject = f.name(text) + 1
	}
}

// spell appends a short form of expr, if it has one that fits in maxSubject.
func spell(text []byte, expr syntax.Expr) ([]byte, bool) {
	ok := true
	add := func(parts ...string) {
		for _, part := range parts {
			if ok = ok && len(text)+len(part) <= maxSubject; ok {
				text = append(text, part...)
			}
		}
	}
	member := func(object syntax.Expr, name string) {
		if text, ok = spell(text, object); !ok {
			text, ok = text[:0], true
			add("(...)")
		}
		add(".", name)
	}
	switch x := expr.(type) {
	case *syntax.Ident:
		add(x.Name)
	case *syntax.This:
		add("this")
	case *syntax.Member:
		member(x.X, x.Name)
	case *syntax.PrivateMember:
		member(x.X, x.Name.Name)
	case *syntax.SuperMember:
		name, named := plainName(x.Key)
		ok = named
		add("super.", name)
	case *syntax.Index:
		text, ok = spell(text, x.X)
		switch key := x.Key.(type) {
		case *syntax.Ident:
			add("[", key.Name, "]")
		case *syntax.Number:
			add("[", strconv.FormatFloat(key.Value, 'f', -1, 64), "]")
		default:
			add("[...]")
		}
	case *syntax.Call:
		text, ok = spell(text, x.Callee)
		add("(...)")
	case *syntax.OptionalChain:
		return spell(text, x.X)
	default:
		ok = false
	}
	return text, ok
}
