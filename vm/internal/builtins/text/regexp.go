package text

import (
	"errors"
	"math"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/regexp"
)

var (
	nameExec, nameFlags, nameGroups = js.Name("exec"), js.Name("flags"), js.Name("groups")
	nameIndex, nameIndices          = js.Name("index"), js.Name("indices")
	nameLastIndex, nameSource       = js.Name("lastIndex"), js.Name("source")

	regExpConstructor       = js.Intrinsic("RegExp")
	regExpPrototype         = js.Intrinsic("RegExp.prototype")
	builtinExec             = js.Intrinsic("RegExp.prototype.exec")
	regExpTemplate          = js.Intrinsic("regExpTemplate")
	matchTemplate           = js.Intrinsic("matchTemplate")
	regExpIteratorPrototype = js.Intrinsic("RegExpStringIteratorPrototype")
)

// flagProperties are in the order of the bits of regexp.Flags, which is that of their letters.
var flagProperties = [...]struct {
	name string
	key  js.Const
}{
	{"hasIndices", js.Name("hasIndices")},
	{"global", js.Name("global")},
	{"ignoreCase", js.Name("ignoreCase")},
	{"multiline", js.Name("multiline")},
	{"dotAll", js.Name("dotAll")},
	{"unicode", js.Name("unicode")},
	{"unicodeSets", js.Name("unicodeSets")},
	{"sticky", js.Name("sticky")},
}

// The slots of a RegExp. Only one with the template's shape is known to have the last.
const (
	programSlot = iota
	sourceSlot
	subclassedSlot // true if it was made for another constructor, which is [[LegacyFeaturesEnabled]] being false
	lastIndexSlot
)

// The slots of a match, after the length and the elements of any array.
const (
	indexSlot = 2 + iota
	inputSlot
	groupsSlot
)

func defineRegExp(b *js.Builder) {
	constructor, prototype := b.Class("RegExp", 2, newRegExp)
	constructor.Method("escape", 1, regExpEscape).Species()
	defineStatics(constructor)
	prototype.
		Method("compile", 2, recompile).
		Method("exec", 1, exec).
		Method("test", 1, test).
		Method("toString", 0, regExpToString).
		Method("@@match", 1, regExpMatch).
		Method("@@matchAll", 1, regExpMatchAll).
		Method("@@replace", 2, regExpReplace).
		Method("@@search", 1, regExpSearch).
		Method("@@split", 2, regExpSplit).
		Accessor("flags", getFlags, nil).
		Accessor("source", getSource, nil)
	for bit, p := range flagProperties {
		prototype.Accessor(p.name, flagGetter(1<<bit), nil)
	}
	b.Object("RegExpStringIteratorPrototype").Inherit("IteratorPrototype").
		Method("next", 0, nextMatch).
		Tag("RegExp String Iterator")
	b.Function("regExpLiteral", "", 3, regExpLiteral)

	none := js.Is(js.Undefined)
	b.Object("regExpTemplate").Inherit("RegExp.prototype").As(js.ClassRegExp, none, none, none).
		Value("lastIndex", js.Is(js.Int32(0)), js.Writable)
	b.Object("matchTemplate").Inherit("Array.prototype").As(js.ClassArray).
		Value("index", none, js.Plain).Value("input", none, js.Plain).Value("groups", none, js.Plain)
}

// isPristine reports whether rx is a RegExp whose flags, exec and lastIndex can be used without running code.
func isPristine(vm *js.VM, rx js.Val) bool {
	return vm.IsShapedLike(rx, regExpTemplate) && vm.Unchanged(regExpPrototype) && vm.Slot(rx, lastIndexSlot).IsNumber()
}

func flagsOf(vm *js.VM, rx js.Val) regexp.Flags {
	return regexp.Program(vm.Raw(vm.Slot(rx, programSlot))).Flags()
}

// compile returns the program of two strings, as a raw block.
func compile(vm *js.VM, source, letters js.Val) js.Val {
	flags, err := regexp.ParseFlags(vm.Bytes(letters))
	if err != nil {
		vm.ThrowError(js.SyntaxErrorPrototype, "Invalid regular expression flags %s: %v", letters, err)
	}
	if program := cachedProgram(vm, source, flags); program != js.Undefined {
		return program
	}
	limits := regexp.Limits{MaxScratch: int(min(vm.Scratch(), math.MaxInt32)), Interrupted: vm.Interrupted}
	program, err := regexp.Compile(vm.Bytes(source), flags, limits)
	vm.Poll()
	switch {
	case err == nil:
	case errors.Is(err, regexp.ErrScratch):
		vm.ThrowOutOfMemory()
	case errors.As(err, new(regexp.LimitError)):
		vm.ThrowRangeError("%v", err)
	default:
		vm.ThrowError(js.SyntaxErrorPrototype, "Invalid regular expression %s: %v", source, err)
	}
	block := vm.NewRaw(int64(len(program)))
	copy(vm.Raw(block), program)
	cacheProgram(vm, source, block)
	return block
}

func stringOrEmpty(vm *js.VM, v js.Val) js.Val {
	if v == js.Undefined {
		return js.EmptyString
	}
	return vm.ToString(v)
}

// prepare converts a pattern and its flags, and compiles them.
func prepare(vm *js.VM, pattern, flags js.Val) (program, source js.Val) {
	source = stringOrEmpty(vm, pattern)
	return compile(vm, source, stringOrEmpty(vm, flags)), source
}

// makeRegExp is RegExpAlloc and the end of RegExpInitialize.
func makeRegExp(vm *js.VM, prototype, program, source js.Val) (rx js.Val) {
	if prototype == vm.Const(regExpPrototype) {
		rx = vm.Clone(vm.Const(regExpTemplate))
	} else {
		rx = vm.NewInstance(js.ClassRegExp, prototype, lastIndexSlot)
		vm.DefineData(rx, vm.Key(nameLastIndex), js.Int32(0), js.Writable)
	}
	vm.SetSlot(rx, programSlot, program)
	vm.SetSlot(rx, sourceSlot, source)
	return rx
}

func regExpLiteral(vm *js.VM, c js.Call) js.Val {
	site, source := c.Arg(0), vm.ToString(c.Arg(1))
	program := vm.Site(site)
	if program == js.Undefined {
		program = compile(vm, source, vm.ToString(c.Arg(2)))
		vm.SetSite(site, program)
	}
	return makeRegExp(vm, vm.Const(regExpPrototype), program, source)
}

func newRegExp(vm *js.VM, c js.Call) js.Val {
	pattern, flags, program := c.Arg(0), c.Arg(1), js.Undefined
	switch regExpLike := isRegExp(vm, pattern); {
	case regExpLike && c.NewTarget == js.Undefined && flags == js.Undefined && vm.Get(pattern, vm.Key(js.NameConstructor)) == c.Callee:
		return pattern
	case vm.ClassOf(pattern) == js.ClassRegExp:
		if flags == js.Undefined {
			program = vm.Slot(pattern, programSlot)
		}
		pattern = vm.Slot(pattern, sourceSlot)
	case regExpLike:
		if pattern = vm.Get(pattern, vm.Key(nameSource)); flags == js.Undefined {
			flags = vm.Get(c.Arg(0), vm.Key(nameFlags))
		}
	}
	prototype := vm.PrototypeFor(c.NewTarget, regExpPrototype)
	if program == js.Undefined {
		program, pattern = prepare(vm, pattern, flags)
	}
	rx := makeRegExp(vm, prototype, program, pattern)
	if c.NewTarget != js.Undefined && c.NewTarget != c.Callee {
		vm.SetSlot(rx, subclassedSlot, js.True)
	}
	return rx
}

func recompile(vm *js.VM, c js.Call) js.Val {
	rx := vm.This(c, js.ClassRegExp)
	if vm.Slot(rx, subclassedSlot) == js.True {
		vm.ThrowTypeError("compile cannot change an instance of a subclass of RegExp")
	}
	var program, source js.Val
	switch pattern := c.Arg(0); {
	case vm.ClassOf(pattern) != js.ClassRegExp:
		program, source = prepare(vm, pattern, c.Arg(1))
	case c.Arg(1) != js.Undefined:
		vm.ThrowTypeError("compile takes no flags with a RegExp")
	default:
		program, source = vm.Slot(pattern, programSlot), vm.Slot(pattern, sourceSlot)
	}
	vm.SetSlot(rx, programSlot, program)
	vm.SetSlot(rx, sourceSlot, source)
	setLastIndex(vm, rx, js.Int32(0))
	return rx
}

func flagGetter(flag regexp.Flags) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		if c.This == vm.Const(regExpPrototype) {
			return js.Undefined
		}
		return js.Bool(flagsOf(vm, vm.This(c, js.ClassRegExp))&flag != 0)
	}
}

func getFlags(vm *js.VM, c js.Call) js.Val {
	if isPristine(vm, vm.RequireObject(c.This)) {
		return vm.String(flagsOf(vm, c.This).String())
	}
	var flags regexp.Flags
	for bit, p := range flagProperties {
		if vm.Truthy(vm.Get(c.This, vm.Key(p.key))) {
			flags |= 1 << bit
		}
	}
	return vm.String(flags.String())
}

// getSource spells the pattern so that it could stand between slashes. It is EscapeRegExpPattern.
func getSource(vm *js.VM, c js.Call) js.Val {
	source := js.EmptyString
	if c.This != vm.Const(regExpPrototype) {
		source = vm.Slot(vm.This(c, js.ClassRegExp), sourceSlot)
	}
	if source == js.EmptyString {
		return vm.String("(?:)")
	}
	text, escaped, inClass := vm.NewText(), false, false
	for rest := vm.Bytes(source); len(rest) > 0; vm.Poll() {
		r, size := chars.Decode(rest)
		if !escaped {
			if chars.IsLineTerminator(r) || r == '/' && !inClass {
				text.AddByte('\\')
			}
			inClass = r == '[' || inClass && r != ']'
		}
		switch r {
		case '\n':
			text.AddByte('n')
		case '\r':
			text.AddByte('r')
		case '\u2028':
			text.AddString("u2028")
		case '\u2029':
			text.AddString("u2029")
		default:
			text.AddRune(r)
		}
		rest, escaped = rest[size:], r == '\\' && !escaped
	}
	return text.Finish()
}

func regExpToString(vm *js.VM, c js.Call) js.Val {
	rx, text := vm.RequireObject(c.This), vm.NewText()
	for _, name := range [...]js.Const{nameSource, nameFlags} {
		text.AddByte('/')
		text.Add(vm.ToString(vm.Get(rx, vm.Key(name))))
	}
	return text.Finish()
}
