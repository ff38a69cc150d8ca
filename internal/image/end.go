package image

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A Serial stands for an open image without keeping it alive. Unlike an ID, it cannot be claimed by another.
type Serial uint64

var lastSerial atomic.Uint64

type ending struct {
	once   sync.Once
	serial Serial
	forget atomic.Pointer[func(Serial)]
}

// Watch returns the image's serial. The first call's forget is given it when the
// image is closed, and again when Go collects it.
func (im *Image) Watch(forget func(Serial)) Serial {
	e := &im.ending
	e.once.Do(func() {
		e.serial = Serial(lastSerial.Add(1))
		e.forget.Store(&forget)
		runtime.AddCleanup(im, forget, e.serial)
	})
	return e.serial
}

func (e *ending) end() {
	if forget := e.forget.Load(); forget != nil {
		(*forget)(e.serial)
	}
}
