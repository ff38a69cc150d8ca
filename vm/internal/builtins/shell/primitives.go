package shell

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/numconv"
)

const mostCharacters = 10000

func (in *inspector) primitive(v js.Val) string {
	switch vm := in.vm; {
	case v.IsString():
		return in.literal(v)
	case v.IsNumber():
		return numberText(v.Float())
	case v.IsBigInt():
		return vm.BigInt(v).String() + "n"
	case v.IsSymbol():
		return symbolText(vm, v)
	case v == js.Null:
		return "null"
	case v.IsBool():
		return strconv.FormatBool(v == js.True)
	}
	return "undefined"
}

func numberText(f float64) string {
	if f == 0 && math.Signbit(f) {
		return "-0"
	}
	return string(numconv.Append(nil, f))
}

func symbolText(vm *js.VM, symbol js.Val) string {
	if description := vm.Description(symbol); description.IsString() {
		return "Symbol(" + string(vm.Bytes(description)) + ")"
	}
	return "Symbol()"
}

// literal returns a string in quotes. One that is too long for a line becomes a sum of its own lines.
func (in *inspector) literal(s js.Val) string {
	vm, more := in.vm, ""
	length := vm.Length(s)
	if length > mostCharacters {
		more = "... " + counted(int64(length-mostCharacters), "more character")
	}
	end := vm.Position(s, min(length, mostCharacters))
	text := string(chars.AppendSlice(nil, vm.Bytes(s), 0, end))
	if quoted := Quote(text); text == "" || fits(quoted, in.width-in.indent) {
		return quoted + more
	}
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, Quote(line))
	}
	return strings.Join(lines, " +"+newline(in.indent+2)) + more
}

func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.FormatInt(n, 10) + " " + noun
}

// Quote puts a text in single quotes, unless double ones need fewer escapes.
func Quote(text string) string {
	mark := '\''
	if strings.Count(text, `"`) < strings.Count(text, "'") {
		mark = '"'
	}
	quoted := append(make([]byte, 0, len(text)+2), byte(mark))
	for text != "" {
		r, size := chars.Decode(text)
		switch {
		case r == mark || r == '\\':
			quoted = append(quoted, '\\', byte(r))
		case r >= '\b' && r <= '\r' && r != '\v':
			quoted = append(quoted, '\\', "btnvfr"[r-'\b'])
		case r < ' ' || r >= 0x7f && r <= 0x9f:
			quoted = fmt.Appendf(quoted, `\x%02X`, r)
		case utf16.IsSurrogate(r):
			quoted = fmt.Appendf(quoted, `\u%04x`, r)
		default:
			quoted = append(quoted, text[:size]...)
		}
		text = text[size:]
	}
	return string(append(quoted, byte(mark)))
}

func (in *inspector) keyText(k js.Key) string {
	if index, ok := in.vm.KeyIndex(k); ok {
		return "'" + strconv.FormatUint(uint64(index), 10) + "'"
	}
	if k.IsSymbol() {
		return "[" + in.spend(symbolText(in.vm, js.Val(k))) + "]"
	}
	switch name := in.text(js.Val(k)); {
	case name == "__proto__":
		return "['__proto__']"
	case isPlainName(name):
		return name
	default:
		return in.spend(Quote(name))
	}
}

func isPlainName(name string) bool {
	for n, r := range name {
		if r != '_' && (r|0x20 < 'a' || r|0x20 > 'z') && (n == 0 || r < '0' || r > '9') {
			return false
		}
	}
	return name != ""
}
