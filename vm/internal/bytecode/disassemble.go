package bytecode

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

var (
	flagNames = strings.Fields(`UsesNewTarget UsesArguments UsesHome Strict Constructor
		ClassConstructor Derived Generator Async`)
	routineNames = [RoutineCount]string{
		Concat: "Concat", GlobalThis: "GlobalThis", ThrowError: "ThrowError",
		CheckResult: "CheckResult", GetMethodOf: "GetMethodOf", Delete: "Delete",
		DeleteGlobal: "DeleteGlobal", DefineField: "DefineField", DefineMethod: "DefineMethod",
		NameFunction: "NameFunction", SetHome: "SetHome", Home: "Home",
		SetProto: "SetProto", CopyProps: "CopyProps", BareObject: "BareObject",
		Spread: "Spread", CallSpread: "CallSpread", NewSpread: "NewSpread",
		Eval: "Eval", Arguments: "Arguments", MappedArguments: "MappedArguments",
		Rest: "Rest", CopyFrame: "CopyFrame", MakeClass: "MakeClass",
		PrototypeOf: "PrototypeOf", SuperGet: "SuperGet", SuperSet: "SuperSet",
		BindThis: "BindThis", DerivedResult: "DerivedResult", NewPrivate: "NewPrivate",
		DefinePrivate: "DefinePrivate", HasPrivate: "HasPrivate", CheckGlobal: "CheckGlobal",
		DeclareGlobal: "DeclareGlobal", InitGlobal: "InitGlobal", SetBlockVar: "SetBlockVar",
		HasBinding: "HasBinding", GetBinding: "GetBinding", SetBinding: "SetBinding",
		Import: "Import", ImportMeta: "ImportMeta",
		CachedTemplate: "CachedTemplate", MakeTemplate: "MakeTemplate", RegExp: "RegExp",
		DisposeMethod: "DisposeMethod", Suppress: "Suppress", HasGlobal: "HasGlobal",
	}
	conditions = []string{"if-not", "if"}
	strictness = []string{"", "strict"}
	// variants names the values of X.
	variants = [OpCount][]string{
		LoadSpecial: {"undefined", "null", "false", "true", "empty"},
		Unary:       {"-", "+", "~", "!", "typeof", "ToNumeric", "ToPiece", "ToKey", "ToObject", "Coercible", "IsObject"},
		Compare:     {"<", "<=", ">", ">=", "==", "===", "!=", "!==", "in", "instanceof"},
		JumpTruthy:  conditions, JumpNullish: conditions, JumpUndefined: conditions,
		JumpLt: conditions, JumpLe: conditions, JumpGt: conditions, JumpGe: conditions,
		JumpEq: conditions, JumpStrictEq: conditions,
		SetProp: strictness, SetElem: strictness, SetGlobal: strictness,
		DefineProp: {"", "field"},
		IterNext:   {"", "skip"},
		GetGlobal:  {"", "typeof"},
		Call:       {"", "no-this"},
		New:        {"", "own-target"},
		IterOpen:   {"", "delegate", "async"},
		IterClose:  {"", "quietly"},
		Yield:      {"", "as-is"},
		Runtime:    routineNames[:],
	}
)

// Disassemble lists an encoded function, which need not have passed Verify.
// describe spells a constant, and may be given the number of one that does not exist.
func Disassemble(w io.Writer, encoded []byte, describe func(n int) string) error {
	v, err := newView(encoded)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "registers %d, parameters %d", v.Registers, v.Params)
	for bit, name := range flagNames {
		if v.Flags>>bit&1 != 0 {
			fmt.Fprintf(out, ", %s", name)
		}
	}
	fmt.Fprintln(out)
	for pc := range v.Instructions {
		fmt.Fprintf(out, "%5d  %s\n", pc, v.instr(pc).spell(pc, describe))
	}
	for n := range v.HandlerCount {
		h := v.handler(n)
		fmt.Fprintf(out, "catch @%d up to @%d in r%d at @%d, keep %d\n", h.Start, h.End, h.Register, h.Target, h.Live)
	}
	return out.Flush()
}

func (i Instr) spell(pc uint32, describe func(n int) string) string {
	if i.Op >= OpCount {
		return fmt.Sprintf("unknown %d", i.Op)
	}
	words := []string{i.Op.Format().Name}
	add := func(format string, n int64) { words = append(words, fmt.Sprintf(format, n)) }
	if names := variants[i.Op]; int(i.X) < len(names) && names[i.X] != "" {
		words = append(words, names[i.X])
	} else if i.X != 0 {
		add("^%d", int64(i.X))
	}
	for _, f := range i.fields(pc) {
		switch f.Operand {
		case Unused, Here:
		case Count, Signed, Integer:
			add("%d", f.value)
		case Kept:
			add("keep %d", f.value)
		case Near, Far, Address:
			add("@%d", f.value)
		case NameConst, CodeConst, AnyConst:
			words = append(words, describe(int(f.value)))
		default:
			add("r%d", f.value)
		}
	}
	return strings.Join(words, " ")
}
