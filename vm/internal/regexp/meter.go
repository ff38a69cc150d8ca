package regexp

import "reflect"

const (
	// compilePollInterval is in ticks, which cost up to some 100 ns each.
	compilePollInterval = 4096

	fixedCost    = 1024 // the parser, the emitter and their maps when empty
	mapEntryCost = 128  // a slot, and its share of the tables that a map outgrows
)

// meter enforces [Limits]. It stops the compiler by panicking with a bailout.
type meter struct {
	Limits
	allocated, ticks int
}

type bailout struct{ err error }

func catch(err *error) {
	switch caught := recover().(type) {
	case nil:
	case bailout:
		*err = caught.err
	default:
		panic(caught)
	}
}

// charge must precede an allocation of size bytes.
func (m *meter) charge(size int) {
	size += size / 4 // Go rounds up to a size class or to whole pages
	if size < 0 || size > m.MaxScratch-m.allocated {
		panic(bailout{ErrScratch})
	}
	m.allocated += size
}

func (m *meter) tick() {
	m.ticks++
	if m.ticks%compilePollInterval == 0 && m.Interrupted != nil && m.Interrupted() {
		panic(bailout{ErrInterrupted})
	}
}

// reserve returns s with room for n more elements.
func reserve[T any](m *meter, s []T, n int) []T {
	if n <= cap(s)-len(s) {
		return s
	}
	capacity := max(2*cap(s), len(s)+n)
	m.charge(max(16, capacity*int(reflect.TypeFor[T]().Size())))
	return append(make([]T, 0, capacity), s...)
}

// push is a metered append.
func push[T any](m *meter, s []T, more ...T) []T {
	return append(reserve(m, s, len(more)), more...)
}

// place is a metered new.
func place[T any](m *meter, value T) *T { return &push(m, nil, value)[0] }
