package syntax

type tokenKind uint8

const (
	tEOF tokenKind = iota
	tNumber
	tBigInt
	tString
	tPrivateName
	tBacktick
	tLParen
	tRParen
	tLBracket
	tRBracket
	tLBrace
	tRBrace
	tDot
	tEllipsis
	tSemicolon
	tComma
	tColon
	tQuestion
	tQuestionDot
	tArrow
	tOperator // op says which
	tAssign   // op is NoOp for "="
	tUpdate   // op is Add or Sub

	// The rest can be property names.

	tIdent        // including the words that are reserved only in some places
	tReserved     // enum, or a keyword with an escape: of no use but as a property name
	tWordOperator // op says which
	tBreak
	tCase
	tCatch
	tClass
	tConst
	tContinue
	tDebugger
	tDefault
	tDo
	tElse
	tExport
	tExtends
	tFalse
	tFinally
	tFor
	tFunction
	tIf
	tImport
	tNew
	tNull
	tReturn
	tSuper
	tSwitch
	tThis
	tThrow
	tTrue
	tTry
	tVar
	tWhile
	tWith
)

type token struct {
	kind       tokenKind
	op         Op
	newline    bool // a line ends between the previous token and this one
	escaped    bool // a name with a \u in it
	sloppy     bool // a number or string in a legacy octal form
	radix      uint8
	start, end Pos
	text       string // a name, the value of a string, or the digits of a BigInt
	number     float64
}

func (t *token) isName() bool { return t.kind >= tIdent }

// isWord reports whether t is the given contextual keyword.
func (t *token) isWord(word string) bool { return t.kind == tIdent && t.text == word && !t.escaped }

func (t *token) isOperator(op Op) bool { return t.op == op && t.kind != tAssign && t.kind != tUpdate }

func (t *token) isEquals() bool { return t.kind == tAssign && t.op == NoOp }

// A word is an interned name.
type word struct {
	text string
	kind tokenKind
	op   Op
}

var keywords = map[string]tokenKind{
	"break": tBreak, "case": tCase, "catch": tCatch, "class": tClass, "const": tConst,
	"continue": tContinue, "debugger": tDebugger, "default": tDefault, "do": tDo, "else": tElse,
	"enum": tReserved, "export": tExport, "extends": tExtends, "false": tFalse, "finally": tFinally,
	"for": tFor, "function": tFunction, "if": tIf, "import": tImport, "new": tNew, "null": tNull,
	"return": tReturn, "super": tSuper, "switch": tSwitch, "this": tThis, "throw": tThrow,
	"true": tTrue, "try": tTry, "var": tVar, "while": tWhile, "with": tWith,
}

func classify(name string) word {
	if kind, ok := keywords[name]; ok {
		return word{name, kind, NoOp}
	}
	for _, op := range [...]Op{In, InstanceOf, TypeOf, Void, Delete} {
		if name == op.String() {
			return word{name, tWordOperator, op}
		}
	}
	return word{name, tIdent, NoOp}
}
