package vm

import "github.com/headroom/headroom/vm/internal/js"

// longText remembers the last long string that crossed, in either direction. A document that is
// passed to several functions, or passed in and handed back, is then copied at most once each way.
type longText struct {
	val js.Val // held, or undefined
	// text is our own copy, if one has been made. The host's string may be a view of a buffer that it reuses.
	text string
}

const shortestLongText, longestLongText = 512, 1 << 20

func isLongText(bytes int) bool { return bytes >= shortestLongText && bytes <= longestLongText }

func (l *longText) drop(m *VM) bool {
	if l.val == js.Undefined {
		return false
	}
	m.inner.Unhold(l.val)
	*l = longText{}
	return true
}

func (l *longText) remember(m *VM, s js.Val) {
	m.inner.Hold(s)
	l.drop(m)
	l.val = s
}

// newString returns a Go string in the VM.
func (m *VM) newString(text string) js.Val {
	if !isLongText(len(text)) {
		return m.inner.String(text)
	}
	l := &m.longText
	if l.val != js.Undefined && string(m.inner.Bytes(l.val)) == text {
		return m.inner.Keep(l.val)
	}
	l.drop(m)
	s := m.inner.String(text)
	l.remember(m, s)
	return s
}

// goString returns a string of the VM in Go.
func (m *VM) goString(s js.Val) string {
	l := &m.longText
	if s == l.val && l.text != "" {
		return l.text
	}
	text := m.inner.GoString(s)
	if isLongText(len(text)) {
		l.remember(m, s)
		l.text = text
	}
	return text
}
