package json

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/numconv"
)

var nameRawJSON = js.Name("rawJSON")

func parse(vm *js.VM, c js.Call) js.Val {
	p, scratch := newParser(vm, vm.ToString(c.Arg(0)))
	callback := c.Arg(1)
	if vm.IsCallable(callback) {
		p.outline = vm.NewArray()
	}
	v := p.whole()
	if p.outline != js.Undefined {
		r := reviver{p, callback}
		v = r.revive(newHolder(vm, v), emptyKey, 0)
	}
	scratch.Truncate(0)
	return v
}

func rawJSON(vm *js.VM, c js.Call) js.Val {
	source := vm.ToString(c.Arg(0))
	p, scratch := newParser(vm, source)
	if b := p.peek(); p.at > 0 || b == '{' || b == '[' {
		p.at = 0
		p.fail("a string, a number, true, false or null")
	}
	if p.value(); p.at < len(p.text) {
		p.fail("the end of the text")
	}
	scratch.Truncate(0)
	o := vm.NewInstance(js.ClassRawJSON, js.Null, 0)
	vm.DefineData(o, vm.Key(nameRawJSON), source, js.Enumerable)
	vm.PreventExtensions(o)
	return o
}

type parser struct {
	vm   *js.VM
	text []byte
	at   int
	// outline is undefined, or an array that notes each object and array for a reviver.
	outline js.Val
}

// newParser returns a parser of a copy, since the source may move at any allocation. The caller drops the copy.
func newParser(vm *js.VM, source js.Val) (parser, js.Text) {
	scratch := vm.NewText()
	scratch.Add(source)
	return parser{vm: vm, text: scratch.Bytes()}, scratch
}

// whole is ParseJSON.
func (p *parser) whole() js.Val {
	v := p.value()
	if p.peek(); p.at < len(p.text) {
		p.fail("the end of the text")
	}
	return v
}

func (p *parser) fail(expected string) {
	before := p.text[:p.at]
	found := "end"
	if p.at < len(p.text) {
		r, _ := chars.Decode(p.text[p.at:])
		found = strconv.QuoteRune(r)
	}
	p.vm.ThrowError(js.SyntaxErrorPrototype, "Unexpected %s in JSON at position %d (line %d, column %d): expected %s",
		found, chars.Len(before), bytes.Count(before, []byte("\n"))+1,
		chars.Len(before[bytes.LastIndexByte(before, '\n')+1:])+1, expected)
}

// current returns the next byte, or 0 at the end.
func (p *parser) current() byte {
	if p.at < len(p.text) {
		return p.text[p.at]
	}
	return 0
}

// peek is current, after any white space.
func (p *parser) peek() byte {
	for ; p.at < len(p.text); p.at++ {
		if b := p.text[p.at]; b > ' ' || b != ' ' && b != '\n' && b != '\r' && b != '\t' {
			return b
		}
	}
	return 0
}

func (p *parser) accept(b byte) bool {
	if p.peek() != b {
		return false
	}
	p.at++
	return true
}

func (p *parser) value() js.Val {
	switch b := p.peek(); b {
	case '"':
		if plain, ok := p.plainString(); ok {
			return p.vm.NewString(plain)
		}
		return p.string().Finish()
	case '{', '[':
		if p.outline != js.Undefined {
			return p.outlined(b)
		}
		return p.container(b)
	case 't':
		return p.word("true", js.True)
	case 'f':
		return p.word("false", js.False)
	case 'n':
		return p.word("null", js.Null)
	default:
		if b != '-' && !isDigit(b) {
			p.fail("a value")
		}
		return p.number()
	}
}

func (p *parser) container(opening byte) (v js.Val) {
	p.at++
	p.vm.Enter()
	if opening == '{' {
		v = p.object()
	} else {
		v = p.array()
	}
	p.vm.Leave()
	return v
}

func (p *parser) word(word string, v js.Val) js.Val {
	for n := range len(word) {
		if p.current() != word[n] {
			p.fail(word)
		}
		p.at++
	}
	return v
}

func (p *parser) object() js.Val {
	vm := p.vm
	o := vm.NewObject()
	if p.accept('}') {
		return o
	}
	for mark := vm.Mark(); ; vm.Step(mark) {
		if p.peek() != '"' {
			p.fail("a name in double quotes")
		}
		key := p.string().FinishKey()
		if !p.accept(':') {
			p.fail("':'")
		}
		if vm.DefineData(o, key, p.value(), js.Plain); !p.more('}') {
			return o
		}
	}
}

// more passes a comma or the closing bracket, and reports whether it was a comma.
func (p *parser) more(closing byte) bool {
	b := p.peek()
	if b != ',' && b != closing {
		p.fail("',' or '" + string(rune(closing)) + "'")
	}
	p.at++
	return b == ','
}

func (p *parser) array() js.Val {
	vm := p.vm
	// A short array is gathered first, and so is made at its size.
	var first [16]js.Val
	count, more := 0, !p.accept(']')
	for ; more && count < len(first); count++ {
		first[count] = p.value()
		more = p.more(']')
	}
	array := vm.NewArray(first[:count]...)
	for mark := vm.Mark(); more; more = p.more(']') {
		vm.Push(array, p.value())
		vm.Step(mark)
	}
	return array
}

func isDigit(b byte) bool { return b-'0' < 10 }

// digits passes one digit or more, and returns their value modulo 2^64.
func (p *parser) digits() (n int64) {
	start := p.at
	for ; isDigit(p.current()); p.at++ {
		chars.Poll(p.vm.Poll).At(p.at)
		n = 10*n + int64(p.current()-'0')
	}
	if p.at == start {
		p.fail("a digit")
	}
	return n
}

func (p *parser) number() js.Val {
	const exactDigits = 15
	start, sign := p.at, int64(1)
	if p.current() == '-' {
		p.at, sign = p.at+1, -1
	}
	var whole int64
	if p.current() == '0' {
		p.at++
	} else {
		whole = p.digits()
	}
	end := p.at
	if p.current() == '.' {
		p.at++
		p.digits()
	}
	if p.current()|0x20 == 'e' {
		if p.at++; p.current() == '+' || p.current() == '-' {
			p.at++
		}
		p.digits()
	}
	if p.at == end && end-start <= exactDigits && (whole != 0 || sign > 0) {
		return js.Int(sign * whole)
	}
	return js.Number(numconv.ParseFloat(p.text[start:p.at], p.vm.Poll))
}

// run returns the bytes from a position on that stand for themselves in a string.
func (p *parser) run(from int) []byte {
	text := p.text[from:min(len(p.text), from+pollEvery)]
	for n, b := range text {
		if b == '"' || b == '\\' || b < ' ' {
			return text[:n]
		}
	}
	// A run ends between characters.
	end := from + len(text)
	for end < len(p.text) && p.text[end]&0xc0 == 0x80 {
		end++
	}
	return p.text[from:end]
}

// plainString passes a string and returns its contents, if that is one run.
func (p *parser) plainString() ([]byte, bool) {
	run := p.run(p.at + 1)
	end := p.at + 1 + len(run)
	if end == len(p.text) || p.text[end] != '"' {
		return nil, false
	}
	p.at = end + 1
	return run, true
}

func (p *parser) string() js.Text {
	text := p.vm.NewText()
	for p.at++; ; p.vm.Poll() {
		run := p.run(p.at)
		text.AddBytes(run)
		p.at += len(run)
		switch b := p.current(); {
		case b == '"':
			p.at++
			return text
		case b == '\\':
			p.at++
			text.AddRune(p.escape())
		case b < ' ':
			p.fail("the rest of a string, with control characters escaped")
		}
	}
}

func (p *parser) escape() (r rune) {
	if n := strings.IndexByte(escapeLetters, p.current()); n >= 0 {
		p.at++
		return rune(escapedBytes[n])
	}
	if p.current() != 'u' {
		p.fail("an escape")
	}
	for range 4 {
		p.at++
		switch b := p.current(); {
		case isDigit(b):
			r = r<<4 | rune(b-'0')
		case (b|0x20)-'a' < 6:
			r = r<<4 | rune((b|0x20)-'a'+10)
		default:
			p.fail("a hexadecimal digit")
		}
	}
	p.at++
	return r
}
