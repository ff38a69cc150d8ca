package native

import (
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/headroom/headroom/internal/osmem"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// A Runtime has the routines for one engine.
type Runtime struct {
	layout    *Layout
	routines  []byte
	offsets   [routineCount]Routine
	compilers sync.Pool
	// Enter and Resume are the addresses that Go's assembly needs. Their page lasts as long as the process.
	Enter, Resume uintptr
}

// NewRuntime returns one, or an error if the system refuses executable memory.
func NewRuntime(layout *Layout) (*Runtime, error) {
	if !Supported() {
		return nil, errors.ErrUnsupported
	}
	rt, e := &Runtime{layout: layout}, emitter{Assembler: New(processor()), Layout: layout}
	for r, emit := range routineBodies {
		e.Bind(e.routine(routine(r)))
		emit(&e)
	}
	for r, label := range e.labels {
		rt.offsets[r] = Routine(e.Offset(label))
	}
	rt.routines = make([]byte, e.Size())
	e.Link(rt.routines, 0)
	gate, err := rt.newChunk(0)
	if err != nil {
		return nil, err
	}
	rt.Enter, rt.Resume = gate.address(int(rt.offsets[enterRoutine])), gate.address(int(rt.offsets[resumeRoutine]))
	return rt, nil
}

func processor() Processor {
	if runtime.GOARCH == "arm64" {
		return ARM64
	}
	return AMD64
}

// A chunk is a mapping that begins with its own copy of the routines, so that its code can reach them.
type chunk struct {
	pages []byte
	used  int
	users atomic.Int32
}

const (
	// firstChunk is the size of a space's first, and each is twice the last up to largestChunk.
	firstChunk, largestChunk = 256 << 10, 32 << 20
	// mostChunks leaves a process most of the mappings that Linux allows it.
	mostChunks = 4096
	// codeAlign is where functions begin.
	codeAlign = 32
)

var chunkCount atomic.Int32

// ErrFull says that code would pass a bound.
var ErrFull = errors.New("there is no room for more machine code")

func roundUp(n, unit int) int { return (n + unit - 1) &^ (unit - 1) }

func (rt *Runtime) newChunk(room int) (*chunk, error) {
	if chunkCount.Add(1) > mostChunks {
		chunkCount.Add(-1)
		return nil, ErrFull
	}
	pages, err := osmem.ReserveCode(roundUp(len(rt.routines)+codeAlign+room, osmem.PageSize))
	if err != nil {
		chunkCount.Add(-1)
		return nil, err
	}
	c := &chunk{pages: pages}
	c.users.Store(1)
	if err := c.write(len(rt.routines), func(dst []byte) { copy(dst, rt.routines) }); err != nil {
		c.release()
		return nil, err
	}
	return c, nil
}

func (c *chunk) address(offset int) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(c.pages))) + uintptr(offset)
}

// write adds some bytes. No code may be running in the page that they begin in.
func (c *chunk) write(n int, fill func(dst []byte)) error {
	pages := c.pages[c.used&^(osmem.PageSize-1) : roundUp(c.used+n, osmem.PageSize)]
	if err := osmem.OpenCode(pages); err != nil {
		return err
	}
	fill(c.pages[c.used:][:n])
	syncInstructions(c.address(c.used), c.address(c.used+n))
	c.used = roundUp(c.used+n, codeAlign)
	return osmem.SealCode(pages)
}

func (c *chunk) release() {
	if c.users.Add(-1) == 0 {
		_ = osmem.ReleaseCode(c.pages) // It fails only for pages that are not a mapping.
		chunkCount.Add(-1)
	}
}

// A Space holds compiled functions. The zero Space is empty.
type Space struct {
	chunks []*chunk
	// Size is the bytes of its pages that may be in RAM.
	Size int
	// Shared is set if other goroutines may be running its code, so that a page cannot be written twice.
	Shared bool
	// lent is set while a fork has the last page too, and borrowed while the last chunk is another's.
	lent, borrowed bool
}

// Fork returns a space with the same code.
func (s *Space) Fork() Space {
	for _, c := range s.chunks {
		c.users.Add(1)
	}
	s.lent = true
	return Space{chunks: s.chunks[:len(s.chunks):len(s.chunks)], Size: s.Size, borrowed: true}
}

// Release empties s. None of its code may run again.
func (s *Space) Release() {
	for _, c := range s.chunks {
		c.release()
	}
	*s = Space{Shared: s.Shared}
}

// Compile adds a function to a space, unless that would then be over a limit. After any other error than
// ErrFull, the space's code may no longer run.
func (rt *Runtime) Compile(f *Function, s *Space, limit int) (*Code, error) {
	c, _ := rt.compilers.Get().(*compiler)
	if c == nil {
		c = &compiler{emitter: emitter{Assembler: New(processor()), Layout: rt.layout, offsets: &rt.offsets}}
	}
	defer func() {
		c.Function = nil
		rt.compilers.Put(c)
	}()
	call, construct := c.compile(f)
	size := c.Size()
	to, err := rt.roomIn(s, size, limit)
	if err != nil {
		return nil, ErrFull
	}
	at, linked := to.used, false
	if err := to.write(size, func(dst []byte) { linked = c.Link(dst, int32(at)) }); err != nil {
		return nil, err
	}
	if s.Size += to.used - at; !linked {
		return nil, ErrFull
	}
	address := func(l Label) uintptr { return to.address(at + int(c.Offset(l))) }
	c.out.Call, c.out.Construct = address(call), address(construct)
	for n := range c.out.entries {
		c.out.entries[n].address = address(c.out.entries[n].label)
	}
	return c.out, nil
}

// roomIn returns a chunk whose next bytes may be written.
func (rt *Runtime) roomIn(s *Space, size, limit int) (*chunk, error) {
	if s.Size+size+len(rt.routines)+2*osmem.PageSize > limit || size > largestChunk {
		return nil, ErrFull
	}
	room := firstChunk
	if len(s.chunks) > 0 && !s.borrowed {
		last := s.chunks[len(s.chunks)-1]
		if fresh := roundUp(last.used, osmem.PageSize); s.Shared || s.lent {
			s.Size, last.used, s.lent = s.Size+fresh-last.used, fresh, false
		}
		if last.used+size <= len(last.pages) {
			return last, nil
		}
		room = min(2*len(last.pages), largestChunk)
	}
	c, err := rt.newChunk(max(room, size))
	if err == nil {
		s.chunks, s.Size, s.borrowed, s.lent = append(s.chunks, c), s.Size+c.used, false, false
	}
	return c, err
}
