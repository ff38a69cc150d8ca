package text

import (
	"bytes"

	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/regexp"
)

// A match is a part of a subject, and the groups in it. The whole is group 0.
type match struct {
	start, end int // the end is past the subject's if a custom exec says so
	// The groups are given either as pairs of positions, or as strings and undefined.
	spans    []uint32
	captures []js.Val
	named    js.Val // undefined if no group has a name
}

func (m *match) groups() int { return len(m.spans)/2 + len(m.captures) }

// capture returns the text of a group, or undefined.
func (m *match) capture(vm *js.VM, subject js.Val, group int) js.Val {
	switch {
	case m.spans == nil:
		return m.captures[group]
	case m.spans[2*group] == regexp.Unset:
		return js.Undefined
	}
	return vm.Slice(subject, int(m.spans[2*group]), int(m.spans[2*group+1]))
}

// A replacer builds a copy of a subject in which matches are replaced, from left to right.
type replacer struct {
	vm      *js.VM
	subject js.Val
	with    js.Val // a function, or a template string
	literal bool   // with is a string that has no dollar sign
	text    js.Text
	// The result is the subject up to position kept, then text, then the subject from position copied.
	kept, copied int
}

// leastKept is the size from which an end of the subject is shared with the result, and not copied.
const leastKept = 1024

func newReplacer(vm *js.VM, subject, with js.Val) replacer {
	literal := false
	if !vm.IsCallable(with) {
		with = vm.ToString(with)
		literal = !hasLetter(vm, with, '$')
	}
	return replacer{vm: vm, subject: subject, with: with, literal: literal, text: vm.NewText()}
}

// replace replaces a match. One that overlaps the last has only its side effects.
func (r *replacer) replace(m *match) {
	if m.start < r.copied {
		outer := r.text
		r.text = r.vm.NewText()
		r.addReplacement(m)
		r.text.Truncate(0)
		r.text = outer
		return
	}
	if r.copied == 0 && len(r.text.Bytes()) == 0 && m.start >= leastKept {
		r.kept = m.start
	} else {
		r.text.AddSlice(r.subject, r.copied, m.start)
	}
	r.addReplacement(m)
	r.copied = m.end
}

func (r *replacer) finish() js.Val {
	vm, size := r.vm, r.vm.Size(r.subject)
	if size-r.copied < leastKept {
		r.addTail(r.copied)
		r.copied = size
	}
	middle := r.text.Finish()
	return vm.Concat(vm.Concat(vm.Slice(r.subject, 0, r.kept), middle), vm.Slice(r.subject, r.copied, size))
}

func (r *replacer) addTail(from int) {
	if size := len(r.vm.Bytes(r.subject)); from < size {
		r.text.AddSlice(r.subject, from, size)
	}
}

func (r *replacer) addReplacement(m *match) {
	switch {
	case r.literal:
		r.text.Add(r.with)
	case r.with.IsString():
		r.expand(m)
	default:
		r.text.Add(r.call(m))
	}
}

func (r *replacer) call(m *match) js.Val {
	vm := r.vm
	args := make([]js.Val, 0, 12)
	for group := range m.groups() {
		args = append(args, m.capture(vm, r.subject, group))
		vm.Poll()
	}
	args = append(args, js.Int(vm.IndexAt(r.subject, m.start)), r.subject)
	if m.named != js.Undefined {
		args = append(args, m.named)
	}
	return vm.ToString(vm.Call(r.with, js.Undefined, args...))
}

// expand is GetSubstitution.
func (r *replacer) expand(m *match) {
	vm := r.vm
	// Without this bound, each unclosed "$<" would be a scan to the end.
	lastClose := -1
	if m.named != js.Undefined {
		lastClose = bytes.LastIndexByte(vm.Bytes(r.with), '>')
	}
	for at, mark := 0, vm.Mark(); ; vm.Step(mark) {
		rest := vm.Bytes(r.with)[at:]
		dollar := bytes.IndexByte(rest, '$')
		if dollar < 0 || dollar == len(rest)-1 {
			r.text.AddBytes(rest)
			return
		}
		r.text.AddBytes(rest[:dollar])
		rest, at = rest[dollar+1:], at+dollar+2
		switch group, digits := groupNumber(rest, m.groups()); {
		case digits > 0:
			r.addGroup(m, group)
			at += digits - 1
		case rest[0] == '&':
			r.addGroup(m, 0)
		case rest[0] == '`':
			r.text.AddSlice(r.subject, 0, m.start)
		case rest[0] == '\'':
			r.addTail(m.end)
		case rest[0] == '<' && at <= lastClose:
			end := at + bytes.IndexByte(rest[1:], '>')
			if v := vm.Get(m.named, vm.ToKey(vm.Slice(r.with, at, end))); v != js.Undefined {
				r.text.Add(vm.ToString(v))
			}
			at = end + 1
		case rest[0] == '$':
			r.text.AddByte('$')
		default:
			r.text.AddByte('$')
			at--
		}
	}
}

// groupNumber reads the longest number, of one digit or two, that is that of a capturing group.
func groupNumber(text []byte, groups int) (group, digits int) {
	for n, number := 0, 0; n < min(len(text), 2) && text[n]-'0' <= 9; n++ {
		if number = 10*number + int(text[n]-'0'); number > 0 && number < groups {
			group, digits = number, n+1
		}
	}
	return group, digits
}

func (r *replacer) addGroup(m *match, group int) {
	if m.spans == nil {
		if s := m.captures[group]; s != js.Undefined {
			r.text.Add(s)
		}
	} else if start := m.spans[2*group]; start != regexp.Unset {
		r.text.AddSlice(r.subject, int(start), int(m.spans[2*group+1]))
	}
}
