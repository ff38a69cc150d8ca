// Package mtrace reads the allocation logs that glibc's mtrace writes, plain or
// gzipped, as a stream. Its memory grows with the live blocks, not with the log.
//
// Addresses become slots: the lowest number that no live block has. The events
// are always consistent, whatever the log missed: an Alloc names an empty slot,
// and a Free or a Resize a full one.
package mtrace

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/headroom/headroom/heads"
)

// Op is what an event does.
type Op uint8

// The operations.
const (
	Alloc Op = iota
	Free
	Resize
)

func (op Op) String() string { return [...]string{"alloc", "free", "resize"}[op] }

// Event is one successful call of the traced program.
type Event struct {
	Op   Op
	Slot uint32
	Size uint64 // the block's new size, or for Free the size that it had
	Line int64  // counted from 1; for Resize, that of the ">"
}

// Summary describes the part of a log that has been read.
type Summary struct {
	Events     int64
	PeakBytes  int64 // the most payload alive at once
	PeakBlocks int   // the most blocks alive at once, which is the number of slots
	// Warnings say where the events may differ from what the program did. They
	// are complete once Next has returned io.EOF.
	Warnings []string
}

// ErrEmpty is the error of a log with no line of mtrace in it.
var ErrEmpty = errors.New("the trace is empty: " + HowToPreload + ", and a program that ends by _exit or a signal loses its last lines")

// HowToPreload is the likeliest reason that a program has left no log.
const HowToPreload = "since glibc 2.34, mtrace() records nothing without LD_PRELOAD=libc_malloc_debug.so.0"

// LineError is damage in a log.
type LineError struct {
	Line int64
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

func (e *LineError) Unwrap() error { return e.Err }

// ReadAll returns all the events of a log, without its warnings.
func ReadAll(log io.Reader) ([]Event, error) {
	var events []Event
	for r := NewReader(log); ; {
		event, err := r.Next()
		if errors.Is(err, io.EOF) {
			return events, nil
		} else if err != nil {
			return nil, err
		}
		events = append(events, event)
	}
}

// Reader turns a log into events.
type Reader struct {
	calls *callReader
	err   error

	live      map[address]block
	liveBytes uint64
	slots     heads.Bitmap
	// held is the event that follows the Free of a block whose address was given out again.
	held    Event
	holding bool

	summary        Summary
	reuses         int64
	firstReuseLine int64
}

type block struct {
	size uint64
	slot uint32
}

// NewReader returns a reader of log.
func NewReader(log io.Reader) *Reader {
	return &Reader{calls: &callReader{log: log, merges: mergeWatch{contests: map[address]*contest{}}}, live: make(map[address]block)}
}

// Next returns the next event, or io.EOF after the last. Errors are final.
func (r *Reader) Next() (Event, error) {
	if r.holding {
		r.holding = false
		r.summary.Events++
		return r.held, nil
	}
	for r.err == nil {
		var c call
		if c, r.err = r.calls.next(); r.err != nil {
			break
		}
		event, ok, err := r.apply(c)
		if err != nil {
			r.err = &LineError{c.line, err}
		} else if ok {
			r.summary.Events++
			return event, nil
		}
	}
	return Event{}, r.err
}

// Summary describes the log so far.
func (r *Reader) Summary() Summary {
	s := r.summary
	if r.reuses > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf(
			"line %d: an address is allocated again with no free, so its earlier block is taken as freed (%d in all); threads cause this, and so does a program that forks",
			r.firstReuseLine, r.reuses))
	}
	if merged := r.calls.merges.warning(); merged != "" {
		s.Warnings = append(s.Warnings, merged)
	}
	if r.calls.cut != "" {
		s.Warnings = append(s.Warnings, r.calls.cut)
	}
	return s
}

// apply returns the first event of a call, or false if it changes no known block.
func (r *Reader) apply(c call) (Event, bool, error) {
	if c.to == null {
		r.calls.merges.sawCall(c, false)
		event, known := r.free(c.from, c.line)
		return event, known, nil
	}
	event := Event{Op: Resize, Size: c.size, Line: c.line}
	old, known := r.live[c.from]
	if known {
		delete(r.live, c.from)
		r.liveBytes -= old.size
		event.Slot = old.slot
	}
	// glibc logs a free or a realloc after the fact, by when another thread may have been given the old address.
	displaced, reused := r.free(c.to, c.line)
	r.calls.merges.sawCall(c, reused)
	if c.size > math.MaxInt64-r.liveBytes {
		return Event{}, false, fmt.Errorf("a block of %d bytes is more than any program can have been given", c.size)
	}
	if !known {
		slot, err := r.takeSlot()
		if err != nil {
			return Event{}, false, err
		}
		event.Op, event.Slot = Alloc, slot
	}
	r.live[c.to] = block{c.size, event.Slot}
	r.liveBytes += c.size
	r.summary.PeakBytes = max(r.summary.PeakBytes, int64(r.liveBytes))
	r.summary.PeakBlocks = max(r.summary.PeakBlocks, len(r.live))
	if !reused {
		return event, true, nil
	}
	if r.reuses++; r.reuses == 1 {
		r.firstReuseLine = c.line
	}
	r.held, r.holding = event, true
	return displaced, true, nil
}

func (r *Reader) free(at address, line int64) (Event, bool) {
	b, known := r.live[at]
	if !known {
		return Event{}, false
	}
	delete(r.live, at)
	r.liveBytes -= b.size
	r.slots.Free(int(b.slot))
	return Event{Op: Free, Slot: b.slot, Size: b.size, Line: line}, true
}

func (r *Reader) takeSlot() (uint32, error) {
	const firstSlots = 1024
	if r.slots.Len() == r.slots.Cap() {
		if err := r.slots.Grow(min(max(2*r.slots.Cap(), firstSlots), heads.MaxIDs)); err != nil {
			return 0, err
		}
	}
	slot, ok := r.slots.Take()
	if !ok {
		return 0, fmt.Errorf("more than %d blocks are alive, which no model can hold", heads.MaxIDs)
	}
	return uint32(slot), nil
}
