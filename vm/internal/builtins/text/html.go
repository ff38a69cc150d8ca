package text

import "github.com/headroom/headroom/vm/internal/js"

// defineHTML adds the methods of Annex B that put a string in an element.
func defineHTML(prototype *js.Def) {
	for _, m := range [...]struct{ name, tag, attribute string }{
		{"anchor", "a", "name"}, {"big", "big", ""}, {"blink", "blink", ""}, {"bold", "b", ""}, {"fixed", "tt", ""},
		{"fontcolor", "font", "color"}, {"fontsize", "font", "size"}, {"italics", "i", ""}, {"link", "a", "href"},
		{"small", "small", ""}, {"strike", "strike", ""}, {"sub", "sub", ""}, {"sup", "sup", ""},
	} {
		prototype.Method(m.name, min(len(m.attribute), 1), func(vm *js.VM, c js.Call) js.Val { return createHTML(vm, c, m.tag, m.attribute) })
	}
}

// createHTML is CreateHTML.
func createHTML(vm *js.VM, c js.Call, tag, attribute string) js.Val {
	s, text := thisPiece(vm, c), vm.NewText()
	text.AddString("<" + tag)
	if attribute != "" {
		value := vm.Bytes(vm.ToString(c.Arg(0)))
		text.AddString(" " + attribute + `="`)
		for _, b := range value {
			if vm.Poll(); b == '"' {
				text.AddString("&quot;")
			} else {
				text.AddByte(b)
			}
		}
		text.AddByte('"')
	}
	text.AddByte('>')
	return vm.Concat(vm.Concat(text.Finish(), s), vm.String("</"+tag+">"))
}
