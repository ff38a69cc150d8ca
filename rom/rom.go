// Package rom builds, opens and reads ROM images: object graphs that are used in
// place, with no parsing and no Go heap, on any number of goroutines.
//
// [Build] makes an image of a Go value and [BuildFrom] of a file, as the command
// "headroom rom build" does. [Image.Data] reads one. Scripts read it through
// vm.Options, and package objects, which can write to it, through headroom.Options.
// An image of JavaScript comes from vm.Build.
package rom

import (
	"encoding/hex"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/models"
)

// Errors for an image or a snapshot, to match with [errors.Is].
var (
	// ErrFormat means that the data is something else altogether.
	ErrFormat = image.ErrFormat
	// ErrVersion means that a later release wrote the data.
	ErrVersion = image.ErrVersion
	// ErrDamaged means that the data is truncated, altered or inconsistent.
	ErrDamaged = image.ErrDamaged
	// ErrMismatch means that the data is for another model, space or image.
	ErrMismatch = image.ErrMismatch
	// ErrTooLarge means that a graph has more heads or bytes than an image of its model.
	ErrTooLarge = image.ErrTooLarge
	// ErrClosed means that the image has been closed.
	ErrClosed = image.ErrClosed
)

// Image is an open image. It is safe for concurrent use.
type Image image.Image

// Open maps a file read-only and verifies its checksum and every offset, index
// and length. Where files cannot be mapped, it reads it. The file must not be
// changed while it is open; replacing it by a rename is safe.
func Open(path string) (*Image, error) {
	im, err := image.Open(path)
	return (*Image)(im), err
}

// FromBytes is Open for bytes, such as those of go:embed, which must not change
// afterwards. They are used in place, unless they are not aligned to 4 and the
// processor needs that (it is none of amd64, 386, arm64 and wasm).
func FromBytes(data []byte) (*Image, error) {
	im, err := image.FromBytes(data)
	return (*Image)(im), err
}

// Close ends all reading through a [Node]. It gives a mapped file back once the
// memories that have it mounted are closed too.
func (im *Image) Close() error {
	(*image.Image)(im).Close()
	return nil
}

// Root is [Image.Data] for package objects. The value is valid in every memory
// that mounts the image, and needs no Release.
func (im *Image) Root() models.Value { return (*image.Image)(im).Info().Root }

// Info describes an image.
type Info struct {
	Version int          // of the file format
	Model   string       // "small" or "large"
	Space   models.Space // models.UserROM or models.EngineROM
	ID      string       // a hash of the contents, in hexadecimal
	Engine  string       // the ID of the engine image that it refers to, if any
	Bytes   int64        // the length of the file
}

// Info returns what the image's header says.
func (im *Image) Info() Info {
	h := (*image.Image)(im).Info()
	info := Info{
		Version: int(h.Version), Model: h.Limits().Name, Space: h.Space, ID: hex.EncodeToString(h.ID[:]), Bytes: int64(h.Length),
	}
	if h.Engine != (image.ID{}) {
		info.Engine = hex.EncodeToString(h.Engine[:])
	}
	return info
}
