package image

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/headroom/headroom/internal/osmem"
)

// A reader of plain data is no holder: counting would make goroutines contend,
// and nothing tells when a slice that it has lent is last used. So the file of
// an exposed image is replaced by zeros, not unmapped. A read that races with
// Close then cannot fault, and finds the image closed when it has ended. Where
// that cannot be done in one step, readers get a copy.

type exposure struct {
	once   sync.Once
	reader any
	// lent is nil unless a mapping may have been exposed. It is not a part of the image, which it outlives.
	lent *atomic.Bool
}

// Reader returns what the first call's expose made of the image's contents, while
// that was held. It is nil if the image was closed by then.
func (im *Image) Reader(expose func(im, contents *Image) any) any {
	im.exposure.once.Do(func() {
		if !im.TryHold() {
			return
		}
		defer im.Drop()
		contents := im
		if osmem.CanBlank {
			im.exposure.lent = new(atomic.Bool)
		} else if im.mapping != nil {
			contents = &Image{header: im.header, heads: slices.Clone(im.heads), blocks: slices.Clone(im.blocks), atoms: slices.Clone(im.atoms)}
		}
		im.exposure.reader = expose(im, contents)
	})
	return im.exposure.reader
}

// Closed reports whether Close has been called.
func (im *Image) Closed() bool { return im.closed.Load() }

// Lend notes that a slice of an exposed image has gone to the user, so that its addresses are never reused.
func (im *Image) Lend() {
	if lent := im.exposure.lent; lent != nil && !lent.Load() {
		lent.Store(true)
	}
}

// unmap gives the file back. Unmap fails only for what is not a mapping, and if
// Blank fails the file stays in place.
func (im *Image) unmap() {
	lent := im.exposure.lent
	if lent == nil {
		_ = osmem.Unmap(im.mapping)
		return
	}
	_ = osmem.Blank(im.mapping)
	runtime.AddCleanup(im, func(mapping []byte) {
		if !lent.Load() {
			_ = osmem.Unmap(mapping)
		}
	}, im.mapping)
}
