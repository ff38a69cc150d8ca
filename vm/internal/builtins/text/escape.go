package text

import (
	"fmt"
	"strings"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

// regExpEscape is RegExp.escape.
func regExpEscape(vm *js.VM, c js.Call) js.Val {
	const syntax, punctuators, controls = `^$\.*+?()[]{}|/`, ",-=<>#&!%:;@~'`\"", "\t\n\v\f\r"
	if !c.Arg(0).IsString() {
		vm.ThrowTypeError("RegExp.escape takes a string, not %s", c.Arg(0))
	}
	source, text := vm.Bytes(vm.ToString(c.Arg(0))), vm.NewText()
	for at := 0; at < len(source); vm.Poll() {
		r, size := chars.Decode(source[at:])
		// A letter or a digit at the start could continue an escape before it.
		continues := at == 0 && ('0' <= r && r <= '9' || 'a' <= r|0x20 && r|0x20 <= 'z')
		switch control := strings.IndexRune(controls, r); {
		case strings.ContainsRune(syntax, r):
			text.AddByte('\\')
			text.AddRune(r)
		case control >= 0:
			text.AddByte('\\')
			text.AddByte("tnvfr"[control])
		case !continues && !strings.ContainsRune(punctuators, r) && !chars.IsSpace(r) && !chars.IsLineTerminator(r) && !chars.IsHigh(r) && !chars.IsLow(r):
			text.AddRune(r)
		case r <= 0xFF:
			text.AddString(fmt.Sprintf(`\x%02x`, r))
		default:
			text.AddString(fmt.Sprintf(`\u%04x`, r))
		}
		at += size
	}
	return text.Finish()
}
