package image

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Image is what a rom.Image is underneath, and so has no exported field.
type Image struct {
	header        Header
	heads, blocks []byte
	atoms         []Atom

	mapping []byte
	// holders counts the opener and each memory that has the image mounted.
	holders atomic.Int64
	closed  atomic.Bool

	exposure exposure
	ending   ending

	// What an image holds of an engine's can be checked only beside that engine.
	// Any file can claim an ID, so the check holds for the one that was at hand.
	mutex      sync.Mutex
	checkedFor *Image

	prepared struct {
		sync.Once
		image *Image
		err   error
	}
}

// Open maps and verifies the image in a file.
func Open(path string) (*Image, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	im, err := read(file)
	if _, named := errors.AsType[*os.PathError](err); err != nil && !named {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return im, err
}

func read(file *os.File) (*Image, error) {
	// The header comes first, so that a foreign file is neither mapped nor read.
	start := make([]byte, HeaderSize)
	n, err := io.ReadFull(file, start)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, err
	}
	var header Header
	if err := ImageFormat.Decode(start[:n], &header); err != nil {
		return nil, err
	}
	data := bytes.NewBuffer(start)
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		if err := header.checkLength(info.Size()); err != nil {
			return nil, err
		}
		if mapping, err := osmem.MapFile(file, info.Size()); err == nil {
			im, err := FromBytes(mapping)
			if err != nil {
				return nil, errors.Join(err, osmem.Unmap(mapping))
			}
			im.mapping = mapping
			return im, nil
		}
		if info.Size() > math.MaxInt-2*bytes.MinRead {
			return nil, fmt.Errorf("an image of %d bytes is more than this process can address", info.Size())
		}
		data.Grow(int(info.Size()) + bytes.MinRead)
	}
	// A pipe, or a system with no mappings. One byte more shows a file that is too long.
	if _, err := data.ReadFrom(io.LimitReader(file, int64(min(header.Length, 1<<40))-HeaderSize+1)); err != nil {
		return nil, err
	}
	return FromBytes(data.Bytes())
}

func (h *Header) checkLength(length int64) error {
	switch {
	case uint64(length) < h.Length:
		return fmt.Errorf("%w: the image is truncated: it has %d of its %d bytes", ErrDamaged, length, h.Length)
	case uint64(length) > h.Length:
		return fmt.Errorf("%w: the image goes on past its length of %d bytes", ErrDamaged, h.Length)
	}
	return nil
}

// loadsAnywhere reports whether this processor loads words from any address.
const loadsAnywhere = runtime.GOARCH == "amd64" || runtime.GOARCH == "386" || runtime.GOARCH == "arm64" || runtime.GOARCH == "wasm"

// FromBytes verifies the image in data.
func FromBytes(data []byte) (*Image, error) {
	im, err := parse(data)
	if err != nil {
		return nil, err
	}
	if err := im.verify(data); err != nil {
		return nil, err
	}
	return im, nil
}

// FromTrusted is FromBytes with no verification, for an image that is part of the program.
func FromTrusted(data []byte) (*Image, error) { return parse(data) }

func parse(data []byte) (*Image, error) {
	im := new(Image)
	h := &im.header
	if err := ImageFormat.Decode(data, h); err != nil {
		return nil, err
	}
	if err := h.checkLength(int64(len(data))); err != nil {
		return nil, err
	}
	heads, atoms, blocks := h.Sections()
	maxHeads, maxBlocks := Capacity(h.Limits())
	if h.Space != models.UserROM && (h.Space != models.EngineROM || h.Engine != ID{}) || h.ID == (ID{}) || h.HasFinders() && (h.Word == 2 || h.Space != models.UserROM || h.Engine != ID{}) ||
		HeaderSize+heads+atoms+blocks != region.Size(len(data)) || h.Heads > uint32(maxHeads) || blocks > maxBlocks {
		return nil, fmt.Errorf("%w: the image's header is malformed", ErrDamaged)
	}
	if !loadsAnywhere && !region.IsAligned(data, region.ImageGrain) {
		data = append(make([]byte, 0, (len(data)+7)&^7), data...)
	}
	body := data[HeaderSize:len(data):len(data)]
	im.heads, im.atoms, im.blocks = body[:heads], region.Cast[Atom](body[heads:heads+atoms]), body[heads+atoms:]
	im.holders.Store(1)
	return im, nil
}

// Info returns the header.
func (im *Image) Info() *Header { return &im.header }

// Atoms returns the table of interned values.
func (im *Image) Atoms() []Atom { return im.atoms }

// Hold adds a holder. The caller must be one already.
func (im *Image) Hold() { im.holders.Add(1) }

// TryHold adds a holder, unless the image is closed.
func (im *Image) TryHold() bool {
	for n := im.holders.Load(); n > 0 && !im.closed.Load(); n = im.holders.Load() {
		if im.holders.CompareAndSwap(n, n+1) {
			return true
		}
	}
	return false
}

// Drop takes a holder away, and unmaps the file with the last.
func (im *Image) Drop() {
	if im.holders.Add(-1) == 0 && im.mapping != nil {
		im.unmap()
	}
}

// Close drops the opener's hold, once.
func (im *Image) Close() {
	if !im.closed.Swap(true) {
		im.ending.end()
		im.Drop()
	}
}

// View returns the heads and the blocks of an image of model M.
func View[M models.Model](im *Image) region.Image[M] {
	return region.Image[M]{Heads: region.Cast[region.Head[M]](im.heads)[:im.header.Heads], Blocks: im.blocks}
}

// Mount makes a memory of model M a holder of im, if it suits the space and the
// engine image, which the caller holds.
func Mount[M models.Model](im *Image, space models.Space, engine *Image) (region.Image[M], error) {
	if !im.TryHold() {
		return region.Image[M]{}, ErrClosed
	}
	if err := suits[M](im, space, engine); err != nil {
		im.Drop()
		return region.Image[M]{}, err
	}
	return View[M](im), nil
}

func suits[M models.Model](im *Image, space models.Space, engine *Image) error {
	h, limits := &im.header, models.LimitsOf[M]()
	var given ID
	if engine != nil {
		given = engine.header.ID
	}
	switch {
	case int(h.Word) != limits.Grain/2:
		return fmt.Errorf("%w: the image is of the %s model, not the %s", ErrMismatch, h.Limits().Name, limits.Name)
	case h.Space != space:
		return fmt.Errorf("%w: the image was built as %v, not %v", ErrMismatch, h.Space, space)
	case h.Engine == ID{}:
		return nil
	case h.Engine != given:
		return fmt.Errorf("%w: the image needs %v as its engine, and is given %v", ErrMismatch, h.Engine, given)
	}
	im.mutex.Lock()
	defer im.mutex.Unlock()
	if im.checkedFor != engine {
		if err := newVerifier[M](im, engine).run(nil); err != nil {
			return err
		}
		im.checkedFor = engine
	}
	return nil
}

// Usage is what the heads of one kind take.
type Usage struct {
	Kind  region.Kind
	Heads int
	Bytes region.Size // of the heads and their blocks
}

// Usage returns what each kind takes. A shared block counts for each head that has it.
func (im *Image) Usage() []Usage {
	if !im.TryHold() {
		return nil
	}
	defer im.Drop()
	if im.header.Word == 2 {
		return usage(View[models.Small](im))
	}
	return usage(View[models.Large](im))
}

func usage[M models.Model](rom region.Image[M]) []Usage {
	all := make([]Usage, 32)
	for i := range rom.Heads {
		h := &rom.Heads[i]
		u := &all[h.Kind()]
		u.Kind, u.Heads, u.Bytes = h.Kind(), u.Heads+1, u.Bytes+region.Size(models.LimitsOf[M]().HeadSize)
		if h.Kind().HasBlock() {
			u.Bytes += region.ImageGrain + region.Size(len(rom.Payload(h.First))+3)&^3
		}
	}
	return slices.DeleteFunc(all, func(u Usage) bool { return u.Heads == 0 })
}
