package shell

import (
	"bytes"
	"io"
	"math"
	"strings"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/numconv"
)

var jsonStringify, nameDepth = js.Intrinsic("JSON.stringify"), js.Name("depth")

const (
	tracedCalls = 10
	// greatestDepth bounds the recursion of console.dir.
	greatestDepth = 1000
)

func printLine(vm *js.VM, c js.Call) js.Val {
	line := vm.NewText()
	for n, mark := 0, vm.Mark(); n < len(c.Args); n++ {
		if vm.Step(mark); n > 0 {
			line.AddByte(' ')
		}
		switch v := c.Args[n]; {
		case v.IsNumber():
			line.AddNumber(v)
		case v.IsSymbol():
			line.AddString(symbolText(vm, v))
		default:
			line.Add(vm.ToString(v))
		}
	}
	return writeLine(vm, vm.Config.Stdout, line)
}

func logToStdout(vm *js.VM, c js.Call) js.Val {
	return logLine(vm, vm.Config.Stdout, format(vm, c.Args))
}
func logToStderr(vm *js.VM, c js.Call) js.Val { return logLine(vm, stderrOf(vm), format(vm, c.Args)) }

func stderrOf(vm *js.VM) io.Writer {
	if vm.Config.Stderr == nil {
		return vm.Config.Stdout
	}
	return vm.Config.Stderr
}

func assert(vm *js.VM, c js.Call) js.Val {
	if vm.Truthy(c.Arg(0)) {
		return js.Undefined
	}
	line := vm.NewText()
	if line.AddString("Assertion failed"); len(c.Args) > 1 {
		line.AddString(": ")
		format(vm, c.From(1)) // It continues the line.
	}
	return logLine(vm, stderrOf(vm), line)
}

func dir(vm *js.VM, c js.Call) js.Val {
	depth := int64(usualDepth)
	if c.Arg(1).IsObject() {
		if asked := vm.Get(c.Arg(1), vm.Key(nameDepth)); asked == js.Null {
			depth = greatestDepth
		} else if asked != js.Undefined {
			depth = vm.ToClamped(asked, -1, greatestDepth)
		}
	}
	line := vm.NewText()
	line.AddString(inspect(vm, c.Arg(0), int(depth)))
	return logLine(vm, vm.Config.Stdout, line)
}

func trace(vm *js.VM, c js.Call) js.Val {
	line := vm.NewText()
	if line.AddString("Trace"); len(c.Args) > 0 {
		line.AddString(": ")
		format(vm, c.Args) // It continues the line.
	}
	for _, place := range vm.Trace(tracedCalls) {
		line.AddString("\n    at " + place.String())
	}
	return logLine(vm, stderrOf(vm), line)
}

// logLine is writeLine, with each line indented for the groups that are open.
func logLine(vm *js.VM, w io.Writer, text js.Text) js.Val {
	if depth := depthOfGroups(vm); depth > 0 {
		plain, indent := bytes.Clone(text.Bytes()), strings.Repeat(groupIndent, depth)
		text.Truncate(0)
		for line := range bytes.SplitAfterSeq(plain, []byte("\n")) {
			vm.Poll()
			text.AddString(indent)
			text.AddBytes(line)
		}
	}
	return writeLine(vm, w, text)
}

// writeLine ends a text, and writes it in one call.
func writeLine(vm *js.VM, w io.Writer, line js.Text) js.Val {
	line.AddByte('\n')
	var err error
	if w != nil { // An image may bring print to a VM that has no output.
		_, err = w.Write(chars.ReplaceSurrogates(line.Bytes()))
	}
	if line.Truncate(0); err != nil {
		vm.ThrowError(js.ErrorPrototype, "Cannot write the output: %v", err)
	}
	return js.Undefined
}

// format is the Console Standard's Formatter, with %j for JSON.
func format(vm *js.VM, args []js.Val) js.Text {
	line := vm.NewText()
	rest := args
	if len(args) > 1 && args[0].IsString() {
		rest = substitute(vm, line, args[0], args[1:])
	}
	for mark := vm.Mark(); len(rest) > 0; rest = rest[1:] {
		if vm.Step(mark); len(rest) < len(args) {
			line.AddByte(' ')
		}
		if rest[0].IsString() {
			line.Add(rest[0])
		} else {
			line.AddString(inspect(vm, rest[0], usualDepth))
		}
	}
	return line
}

// substitute adds a template with its % formats filled in, and returns the arguments that are left.
func substitute(vm *js.VM, line js.Text, template js.Val, args []js.Val) []js.Val {
	for at, mark := 0, vm.Mark(); ; vm.Step(mark) {
		text := vm.Bytes(template)[at:]
		n := bytes.IndexByte(text, '%')
		if n < 0 || n+1 == len(text) {
			line.AddBytes(text)
			return args
		}
		line.AddBytes(text[:n])
		at += n + 2
		switch verb := text[n+1]; {
		case verb == '%':
			line.AddByte('%')
		case len(args) > 0 && strings.IndexByte("sdifjoOc", verb) >= 0:
			addFormatted(vm, line, verb, args[0])
			args = args[1:]
		default:
			line.AddByte('%')
			at--
		}
	}
}

func addFormatted(vm *js.VM, line js.Text, verb byte, v js.Val) {
	switch {
	case verb == 'c': // A style, which plain text has no use for.
	case verb == 'j':
		line.Add(vm.ToString(vm.Call(vm.Const(jsonStringify), js.Undefined, v)))
	case verb == 'o':
		line.AddString(inspect(vm, v, 2*usualDepth))
	case verb == 'O':
		line.AddString(inspect(vm, v, usualDepth))
	case verb == 's' && (v.IsString() || vm.IsCallable(v) || hasOwnToString(vm, v)):
		line.Add(vm.ToString(v))
	case verb == 's', verb != 'f' && v.IsBigInt():
		line.AddString(inspect(vm, v, 0))
	case v.IsSymbol():
		line.AddString(numberText(math.NaN()))
	case verb == 'd':
		line.AddString(numberText(vm.ToNumber(v)))
	case verb == 'i':
		line.AddString(numberText(numconv.ParseInt(vm.Bytes(vm.ToString(v)), 0, vm.Poll)))
	default:
		line.AddString(numberText(numconv.ParseFloat(vm.Bytes(vm.ToString(v)), vm.Poll)))
	}
}

// hasOwnToString reports whether a script has said how an object is to be spelled.
func hasOwnToString(vm *js.VM, v js.Val) bool {
	return vm.IsScripted(vm.Peek(v, vm.Key(js.NameToString))) || vm.IsScripted(vm.Peek(v, vm.Key(js.SymbolToPrimitive)))
}
