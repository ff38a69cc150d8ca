package syntax

import (
	"math"
	"unsafe" // for Sizeof only
)

const (
	// MaxDepth bounds nesting. A statement, operand, bracket, function or link of a chain each
	// takes one level, so that about 1,000 parentheses can nest.
	MaxDepth = 2000
	// MaxSource is the length in bytes of the longest source.
	MaxSource = math.MaxInt32

	// MapEntryBytes is the charge for an entry in a map keyed by name, with the map's growth.
	MapEntryBytes = 112

	// pollInterval steps take well under a millisecond.
	pollInterval = 2048
)

// A Meter bounds the memory and time that go into one Program. Whatever stops the work unwinds
// the stack with a panic, so its methods and Alloc and Append may only be called under Run.
type Meter struct {
	used, limit int64
	interrupt   func() error
	steps       uint32
	at          Pos
}

// aborted is the panic that Run catches.
type aborted struct{ err error }

// Run calls work, and returns the error that aborted it, if any.
func (m *Meter) Run(work func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case aborted:
			err = r.err
		default:
			panic(r)
		}
	}()
	work()
	return nil
}

// Abort makes Run return err.
func (m *Meter) Abort(err error) { panic(aborted{err}) }

// Used returns the bytes charged so far. Nothing is given back, garbage included.
func (m *Meter) Used() int64 { return m.used }

// Charge accounts for bytes about to be allocated, and aborts if they pass the limit.
func (m *Meter) Charge(bytes int) {
	if m.used += int64(bytes); m.used > m.limit {
		panic(aborted{&LimitError{LimitScratch, m.at}})
	}
}

// Step notes a small amount of work at pos, and now and then polls for an interrupt.
func (m *Meter) Step(pos Pos) {
	m.at = pos
	if m.steps++; m.steps%pollInterval == 0 {
		m.Poll()
	}
}

// Poll aborts if there is an interrupt.
func (m *Meter) Poll() {
	if m.interrupt == nil {
		return
	}
	if err := m.interrupt(); err != nil {
		m.Abort(err)
	}
}

// Alloc returns a copy of value on the heap, charged to m.
func Alloc[T any](m *Meter, value T) *T {
	m.Charge(int(unsafe.Sizeof(value)+7) &^ 7)
	return &value
}

// Append is append, with growth charged to m.
func Append[T any](m *Meter, list []T, item T) []T {
	if len(list) == cap(list) {
		list = grow(m, list, 1)
	}
	return append(list, item)
}

// grow returns list with room for at least n more.
func grow[T any](m *Meter, list []T, n int) []T {
	var item T
	size := len(list) + max(len(list), n)
	m.Charge(size * int(unsafe.Sizeof(item)))
	return append(make([]T, 0, size), list...)
}
