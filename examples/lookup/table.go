package main

import (
	_ "embed"
	"errors"
	"fmt"
	"sync"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

//go:generate go run github.com/headroom/headroom/tools/headroom rom build --stone -o faults.rom faults.json

//go:embed faults.rom
var faultsImage []byte

// ErrUnknown is for a code that the table does not have.
var ErrUnknown = errors.New("unknown fault code")

// Fault is what the table says about one code.
type Fault struct {
	Summary  string
	Severity int
	Steps    []string
}

// Table reads faults from an image where it lies, so its size costs no Go heap.
// It is safe for concurrent use. Tables share their image, so a busy goroutine can have its own.
type Table struct {
	mu     sync.Mutex
	memory *headroom.Memory[models.Large]
	heap   *objects.Heap
	root   objects.Value
}

// openImage verifies the image, once for all tables.
var openImage = sync.OnceValues(func() (*rom.Image, error) { return rom.FromBytes(faultsImage) })

// OpenTable returns the embedded table, which must be closed.
func OpenTable() (*Table, error) {
	image, err := openImage()
	if err != nil {
		return nil, err
	}
	// Reading takes none of the budget.
	memory, err := headroom.New[models.Large](headroom.Options{Budget: 1 << 10, User: image})
	if err != nil {
		return nil, err
	}
	heap, err := objects.New(memory, objects.Options{})
	if err != nil {
		return nil, errors.Join(err, memory.Close())
	}
	return &Table{memory: memory, heap: heap, root: image.Root()}, nil
}

// Lookup returns a copy of the fault with a code. Values in an image need no Release.
func (t *Table) Lookup(code string) (Fault, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	h := t.heap
	record, err := h.Field(t.root, code)
	if err != nil && !errors.Is(err, objects.ErrType) { // That is for a code that is not UTF-8.
		return Fault{}, fmt.Errorf("fault %q: %w", code, err)
	}
	if record == models.Undefined {
		return Fault{}, fmt.Errorf("%w %q", ErrUnknown, code)
	}

	// A read that fails gives undefined, which is of none of the types that are wanted.
	field := func(name string) objects.Value {
		v, _ := h.Field(record, name)
		return v
	}
	summary, isText := h.Text(field("summary"))
	severity, isNumber := h.Number(field("severity"))
	steps := field("steps")
	fault := Fault{Summary: summary, Severity: int(severity), Steps: make([]string, h.Len(steps))}
	for i := 0; isText && i < len(fault.Steps); i++ {
		step, _ := h.At(steps, i)
		fault.Steps[i], isText = h.Text(step)
	}
	if !isText || !isNumber || !h.IsArray(steps) {
		return Fault{}, fmt.Errorf("fault %q: a field is missing, or of the wrong type", code)
	}
	return fault, nil
}

// Close gives the table's memory back.
func (t *Table) Close() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.memory.Close()
}
