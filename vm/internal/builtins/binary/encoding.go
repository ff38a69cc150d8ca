package binary

import (
	"encoding/base64"
	"encoding/hex"

	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/js"
)

var (
	nameAlphabet, nameOmitPadding = js.Name("alphabet"), js.Name("omitPadding")
	nameLastChunkHandling         = js.Name("lastChunkHandling")
	nameRead, nameWritten         = js.Name("read"), js.Name("written")
)

// defineEncodings gives Uint8Array its methods for base64 and hex.
func defineEncodings(constructor, prototype *js.Def) {
	constructor.
		Method("fromBase64", 1, func(vm *js.VM, c js.Call) js.Val {
			text := requireString(vm, c.Arg(0))
			// With room for one chunk more, the decoder never stops for lack of it.
			return decodeAnew(vm, text, base64Options(vm, c.Arg(1)), int64(vm.Length(text)/4+1)*3)
		}).
		Method("fromHex", 1, func(vm *js.VM, c js.Call) js.Val {
			text := requireEven(vm, requireString(vm, c.Arg(0)))
			return decodeAnew(vm, text, decodeHex, int64(vm.Length(text)/2))
		})
	prototype.
		Method("setFromBase64", 1, func(vm *js.VM, c js.Call) js.Val {
			o, text := vm.This(c, js.ClassUint8Array), requireString(vm, c.Arg(0))
			decode := base64Options(vm, c.Arg(1))
			return report(vm, viewInBounds(vm, o).decodeFrom(vm, text, decode))
		}).
		Method("setFromHex", 1, func(vm *js.VM, c js.Call) js.Val {
			o, text := vm.This(c, js.ClassUint8Array), requireString(vm, c.Arg(0))
			return report(vm, viewInBounds(vm, o).decodeFrom(vm, requireEven(vm, text), decodeHex))
		}).
		Method("toBase64", 0, toBase64).
		Method("toHex", 0, func(vm *js.VM, c js.Call) js.Val {
			return viewInBounds(vm, vm.This(c, js.ClassUint8Array)).spell(vm, hex.AppendEncode)
		})
}

func requireString(vm *js.VM, v js.Val) js.Val {
	if !v.IsString() {
		vm.ThrowTypeError("%s is not a string", v)
	}
	return v
}

func requireEven(vm *js.VM, text js.Val) js.Val {
	if vm.Length(text)%2 != 0 {
		vm.ThrowError(js.SyntaxErrorPrototype, "The text has an odd number of characters")
	}
	return text
}

func alphabetOption(vm *js.VM, options js.Val) alphabet {
	name := fundamental.Option(vm, options, nameAlphabet)
	return [...]alphabet{standardAlphabet, urlAlphabet}[fundamental.Choice(vm, name, "base64", "base64url")]
}

func base64Options(vm *js.VM, options js.Val) decoder {
	a := alphabetOption(vm, options)
	handling := fundamental.Choice(vm, fundamental.Option(vm, options, nameLastChunkHandling), "loose", "strict", "stop-before-partial")
	return base64Decoder(a, lastChunkHandling(handling))
}

func (v view) decodeFrom(vm *js.VM, text js.Val, decode decoder) progress {
	out := v.writable(vm)[:v.length]
	p := decode(out, vm.Bytes(text), vm.Poll)
	if p.fault != "" {
		vm.ThrowError(js.SyntaxErrorPrototype, "%s", p.fault)
	}
	return p
}

// decodeAnew returns a Uint8Array of what a text stands for, which is at most so many bytes.
func decodeAnew(vm *js.VM, text js.Val, decode decoder, most int64) js.Val {
	v := allocate(vm, js.ClassUint8Array, vm.Const(kindOf(js.ClassUint8Array).prototype), most)
	length := int64(v.decodeFrom(vm, text, decode).written)
	vm.SetSlot(v.object, js.ViewLength, js.Int(length))
	vm.ResizeRaw(v.buffer, js.BufferData, length, 0)
	return v.object
}

func report(vm *js.VM, p progress) js.Val {
	o := vm.NewObject()
	vm.CreateData(o, vm.Key(nameRead), js.Int(p.read))
	vm.CreateData(o, vm.Key(nameWritten), js.Int(p.written))
	return o
}

func toBase64(vm *js.VM, c js.Call) js.Val {
	o, encoding := vm.This(c, js.ClassUint8Array), base64.StdEncoding
	if alphabetOption(vm, c.Arg(0)) == urlAlphabet {
		encoding = base64.URLEncoding
	}
	if vm.Truthy(fundamental.Option(vm, c.Arg(0), nameOmitPadding)) {
		encoding = encoding.WithPadding(base64.NoPadding)
	}
	return viewInBounds(vm, o).spell(vm, encoding.AppendEncode)
}

// spell returns the bytes of a Uint8Array as a string.
func (v view) spell(vm *js.VM, appendEncoded func(text, data []byte) []byte) js.Val {
	const piece = 3 << 10 // whole chunks of base64
	var encoded []byte
	text := vm.NewText()
	for rest := v.bytes(vm)[:v.length]; len(rest) > 0; rest = rest[min(len(rest), piece):] {
		vm.Poll()
		encoded = appendEncoded(encoded[:0], rest[:min(len(rest), piece)])
		text.AddBytes(encoded)
	}
	return text.Finish()
}
