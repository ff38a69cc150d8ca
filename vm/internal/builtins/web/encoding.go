package web

import (
	"bytes"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/charset"
	"github.com/headroom/headroom/vm/internal/js"
)

var (
	encoderPrototype = js.Intrinsic("TextEncoder.prototype")
	decoderPrototype = js.Intrinsic("TextDecoder.prototype")

	nameFatal, nameIgnoreBOM, nameStream = js.Name("fatal"), js.Name("ignoreBOM"), js.Name("stream")
	nameRead, nameWritten                = js.Name("read"), js.Name("written")
)

// The slots of a TextDecoder.
const (
	decoderEncoding = iota
	decoderFlags
	decoderHeld // the start of a sequence that a stream has left unfinished: a byte for each, under a 1
	decoderSlots
)

// The flags of a TextDecoder.
const (
	isFatal int32 = 1 << iota
	ignoresBOM
	hasBegun // a stream is past its first code point
)

const (
	byteOrderMark = "\uFEFF"
	nothingHeld   = 1
	// longestLabel leaves room for white space around one.
	longestLabel = 1 << 10
)

func defineEncoding(b *js.Builder) {
	_, encoder := defineInterface(b, "TextEncoder", 0, func(vm *js.VM, c js.Call) js.Val {
		return vm.Instantiate(c, encoderPrototype, js.ClassTextEncoder, 0)
	})
	encoder.operation("encode", 0, encode).operation("encodeInto", 2, encodeInto).
		attribute("encoding", func(vm *js.VM, c js.Call) js.Val {
			vm.This(c, js.ClassTextEncoder)
			return vm.String(charset.UTF8.Name())
		}, nil)

	_, decoder := defineInterface(b, "TextDecoder", 0, constructDecoder)
	decoder.operation("decode", 0, decode).
		attribute("encoding", func(vm *js.VM, c js.Call) js.Val {
			return vm.String(encodingOf(vm, vm.This(c, js.ClassTextDecoder)).Name())
		}, nil).
		attribute("fatal", flagGetter(js.ClassTextDecoder, decoderFlags, isFatal), nil).
		attribute("ignoreBOM", flagGetter(js.ClassTextDecoder, decoderFlags, ignoresBOM), nil)
}

func encode(vm *js.VM, c js.Call) js.Val {
	vm.This(c, js.ClassTextEncoder)
	s := js.EmptyString
	if c.Arg(0) != js.Undefined {
		s = vm.ToString(c.Arg(0))
	}
	constructor := vm.Const(uint8ArrayConstructor)
	array := vm.Construct(constructor, constructor, js.Int(len(vm.Bytes(s))))
	writeUTF8(vm, s, array)
	return array
}

// writeUTF8 writes the code points of a string that fit in a Uint8Array, and returns their bytes.
func writeUTF8(vm *js.VM, s, array js.Val) []byte {
	room := spanOf(vm, array).writable(vm)
	text := vm.Bytes(s)
	n := min(len(room), len(text))
	for n < len(text) && !utf8.RuneStart(text[n]) {
		n--
	}
	eachPiece(vm, text[:n], func(piece []byte) {
		chars.ReplaceSurrogates(room[:copy(room, piece)])
		room = room[len(piece):]
	})
	return text[:n]
}

func encodeInto(vm *js.VM, c js.Call) js.Val {
	vm.This(c, js.ClassTextEncoder)
	s := vm.ToString(c.Arg(0))
	if vm.ClassOf(c.Arg(1)) != js.ClassUint8Array {
		vm.ThrowTypeError("%s is not a Uint8Array", c.Arg(1))
	}
	text := writeUTF8(vm, s, c.Arg(1))
	read, written := 0, len(text)
	eachPiece(vm, text, func(piece []byte) { read += chars.Len(piece) })
	result := vm.NewObject()
	vm.DefineData(result, vm.Key(nameRead), js.Int(read), js.Plain)
	vm.DefineData(result, vm.Key(nameWritten), js.Int(written), js.Plain)
	return result
}

func constructDecoder(vm *js.VM, c js.Call) js.Val {
	decoder := vm.Instantiate(c, decoderPrototype, js.ClassTextDecoder, decoderSlots)
	label, encoding, known := js.Undefined, charset.UTF8, true
	if c.Arg(0) != js.Undefined {
		label = vm.ToString(c.Arg(0))
		if known = len(vm.Bytes(label)) <= longestLabel; known {
			encoding, known = charset.Lookup(vm.Bytes(label))
		}
	}
	options := toDictionary(vm, c.Arg(1))
	flags := options.flag(nameFatal, isFatal) | options.flag(nameIgnoreBOM, ignoresBOM)
	if !known {
		throwCoded(vm, js.RangeErrorPrototype, "ERR_ENCODING_NOT_SUPPORTED", "The "+vm.Describe(label)+" encoding is not supported")
	}
	vm.SetSlot(decoder, decoderEncoding, js.Int32(int32(encoding)))
	setStream(vm, decoder, flags, nil)
	return decoder
}

func encodingOf(vm *js.VM, decoder js.Val) charset.Encoding {
	return charset.Encoding(vm.Slot(decoder, decoderEncoding).Int32())
}

func setStream(vm *js.VM, decoder js.Val, flags int32, held []byte) {
	packed := int32(nothingHeld)
	for n := range held {
		packed = packed<<8 | int32(held[len(held)-1-n])
	}
	vm.SetSlot(decoder, decoderFlags, js.Int32(flags))
	vm.SetSlot(decoder, decoderHeld, js.Int32(packed))
}

func decode(vm *js.VM, c js.Call) js.Val {
	decoder := vm.This(c, js.ClassTextDecoder)
	if c.Arg(0) != js.Undefined {
		requireBufferSource(vm, c.Arg(0))
	}
	streams := vm.Truthy(toDictionary(vm, c.Arg(1)).get(nameStream))
	flags := vm.Slot(decoder, decoderFlags).Int32()
	d := decoding{vm: vm, encoding: encodingOf(vm, decoder), fatal: flags&isFatal != 0}
	var held []byte
	for packed := vm.Slot(decoder, decoderHeld).Int32(); packed != nothingHeld; packed >>= 8 {
		held = append(held, byte(packed))
	}
	// An error ends the stream.
	setStream(vm, decoder, flags&^hasBegun, nil)
	var input []byte
	if c.Arg(0) != js.Undefined {
		input = spanOf(vm, c.Arg(0)).bytes(vm)
	}
	d.text = vm.NewText()
	for ; len(held) > 0 && len(input) > 0; input = input[1:] {
		held = d.add(append(held, input[0]))
	}
	if len(held) == 0 {
		held = bytes.Clone(d.add(input))
	}
	if len(held) > 0 && !streams {
		d.addError()
	}
	decoded := d.text.Bytes()
	if len(decoded) > 0 && flags&hasBegun == 0 {
		if flags |= hasBegun; flags&ignoresBOM == 0 {
			decoded = bytes.TrimPrefix(decoded, []byte(byteOrderMark))
		}
	}
	s := vm.NewString(decoded)
	if d.text.Truncate(0); streams {
		setStream(vm, decoder, flags, held)
	}
	return s
}

// A decoding turns bytes into a text.
type decoding struct {
	vm       *js.VM
	text     js.Text
	encoding charset.Encoding
	fatal    bool
}

// add decodes bytes, which may be in the memory, and returns those of an unfinished sequence at their end.
func (d decoding) add(input []byte) []byte {
	for len(input) > 0 {
		d.vm.Poll()
		n := pieceLen(input)
		if d.encoding == charset.UTF8 && utf8.Valid(input[:n]) || d.encoding.KeepsASCII() && chars.IsASCII(input[:n]) {
			d.text.AddBytes(input[:n])
			input = input[n:]
			continue
		}
		for end := len(input) - n; len(input) > end; {
			r, size := d.encoding.Next(input)
			switch r {
			case charset.Unfinished:
				return input
			case charset.Malformed:
				d.addError()
			default:
				d.text.AddRune(r)
			}
			input = input[size:]
		}
	}
	return nil
}

func (d decoding) addError() {
	if d.fatal {
		throwCoded(d.vm, js.TypeErrorPrototype, "ERR_ENCODING_INVALID_ENCODED_DATA", "The encoded data was not valid for encoding "+d.encoding.Name())
	}
	d.text.AddRune(utf8.RuneError)
}

// fromUTF8 is "UTF-8 decode without BOM", for bytes that are not in the memory.
func fromUTF8(vm *js.VM, input []byte) js.Val {
	d := decoding{vm: vm, text: vm.NewText()}
	if len(d.add(input)) > 0 {
		d.addError()
	}
	return d.text.Finish()
}
