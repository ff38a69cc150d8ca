package image

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/headroom/headroom/internal/osmem"
)

// A reader of plain data is no holder: counting would make goroutines contend,
// and nothing tells when a slice that it has lent is last used. So the file of
// an exposed image is replaced by zeros, not unmapped. A read that races with
// Close then cannot fault, and finds the image closed when it has ended.

type exposure struct {
	once   sync.Once
	reader any
	// lent is nil until the image is exposed. It is not a part of the image, which it outlives.
	lent *atomic.Bool
}

// Reader returns what the first call's expose made of the image, while that was
// held. It is nil if the image was closed by then.
func (im *Image) Reader(expose func(*Image) any) any {
	im.exposure.once.Do(func() {
		if im.TryHold() {
			defer im.Drop()
			im.exposure.lent = new(atomic.Bool)
			im.exposure.reader = expose(im)
		}
	})
	return im.exposure.reader
}

// Closed reports whether Close has been called.
func (im *Image) Closed() bool { return im.closed.Load() }

// Lend notes that a slice of an exposed image has gone to the user, so that its addresses are never reused.
func (im *Image) Lend() {
	if lent := im.exposure.lent; !lent.Load() {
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
