// Package image writes, verifies and opens ROM images. It also has the first
// bytes of a snapshot, which are laid out alike. docs/formats.md describes both.
package image

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// The errors that package rom exports.
var (
	ErrFormat   = errors.New("headroom: unknown format")
	ErrVersion  = errors.New("headroom: newer format")
	ErrDamaged  = errors.New("headroom: damaged data")
	ErrMismatch = errors.New("headroom: mismatch")
	ErrClosed   = errors.New("headroom: the image is closed")
)

// ErrBigEndian is returned where data that is used in place would be misread.
var ErrBigEndian = errors.New("headroom: images and snapshots need a little-endian host")

// LittleEndian reports whether this host's byte order is that of the formats.
var LittleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// Castagnoli returns the table of the checksum, CRC-32C.
func Castagnoli() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) }

// Format is a kind of file. Its magic number shows a transfer that took the
// top bit off bytes or changed line ends.
type Format struct {
	Name    string
	Magic   string
	Version uint16 // the latest
}

// The two formats.
var (
	ImageFormat    = Format{"an image", "\x89HROM\r\n\x1a", finderVersion}
	SnapshotFormat = Format{"a snapshot", "\x89HSNP\r\n\x1a", 1}
)

// Signature is the first 12 bytes of both formats. Every version keeps the first 10.
type Signature struct {
	Magic   [8]byte
	Version uint16
	Word    uint8 // the size of the model's word
	Space   models.Space
}

// Signature returns the signature of a new file.
func (f Format) Signature(limits models.Limits, space models.Space) Signature {
	return Signature{[8]byte([]byte(f.Magic)), f.Version, uint8(limits.Grain / 2), space}
}

// Limits returns the limits of the file's model.
func (s Signature) Limits() models.Limits {
	if s.Word == 2 {
		return models.LimitsOf[models.Small]()
	}
	return models.LimitsOf[models.Large]()
}

func (s Signature) signature() Signature { return s }

// Decode checks the signature that data begins with, and fills a header that embeds one.
func (f Format) Decode(data []byte, header interface{ signature() Signature }) error {
	switch {
	case len(data) == 0:
		return fmt.Errorf("%w: the file is empty, not %s", ErrFormat, f.Name)
	case !bytes.HasPrefix([]byte(f.Magic), data[:min(len(data), len(f.Magic))]):
		for _, other := range [...]Format{ImageFormat, SnapshotFormat} {
			if bytes.HasPrefix(data, []byte(other.Magic)) {
				return fmt.Errorf("%w: this is %s, not %s", ErrFormat, other.Name, f.Name)
			}
		}
		return fmt.Errorf("%w: this is not %s of Headroom's", ErrFormat, f.Name)
	case !LittleEndian:
		return ErrBigEndian
	case len(data) >= 10 && binary.LittleEndian.Uint16(data[8:]) > f.Version:
		return fmt.Errorf("%w: this is %s of version %d, and this release reads up to version %d", ErrVersion, f.Name, binary.LittleEndian.Uint16(data[8:]), f.Version)
	}
	if _, err := binary.Decode(data, binary.LittleEndian, header); err != nil {
		return fmt.Errorf("%w: this is %s, truncated within its header", ErrDamaged, f.Name)
	}
	if s := header.signature(); s.Version == 0 || s.Word != 2 && s.Word != 4 {
		return fmt.Errorf("%w: this is %s with an impossible version or model", ErrDamaged, f.Name)
	}
	return nil
}

// ID names the contents of an image. The zero ID is no image.
type ID [16]byte

func (id ID) String() string {
	if id == (ID{}) {
		return "no image"
	}
	return "image " + hex.EncodeToString(id[:])
}

// Header is the start of an image. The heads follow, then the atoms, then the
// blocks, each from a multiple of 4 bytes.
type Header struct {
	Signature
	Checksum uint32 // of all other bytes
	Length   uint64
	ID       ID
	Engine   ID // of the engine image that this one refers to
	Root     models.Value
	Heads    uint32
	Atoms    uint32
	Blocks   uint32 // in units of 4 bytes
}

// Where the fields of a Header are.
const (
	checksumAt = 12
	lengthAt   = 16
	idAt       = 24
	// HeaderSize is the size of an encoded Header.
	HeaderSize = 72
)

// Atom is an entry in an image's table of interned values, which is sorted by
// hash and then by content.
type Atom struct {
	Hash  uint32
	Value models.Value
}

// Sections returns the sizes of the three sections.
func (h *Header) Sections() (heads, atoms, blocks region.Size) {
	return (region.Size(h.Heads)*region.Size(h.Limits().HeadSize) + 3) &^ 3, 8 * region.Size(h.Atoms), region.ImageGrain * region.Size(h.Blocks)
}

// Capacity returns the most heads, and bytes of blocks, that an image of a model holds.
func Capacity(limits models.Limits) (heads int, blocks region.Size) {
	offsets := 1 << (4*limits.Grain - 2)
	return min(offsets, int(region.PositionMask)+1), region.Size(offsets) * region.ImageGrain
}

func checksum(data []byte) uint32 {
	table := Castagnoli()
	return crc32.Update(crc32.Checksum(data[:checksumAt], table), table, data[lengthAt:])
}

// Prefix returns the first index of a ROM.
func Prefix(space models.Space) region.Index {
	if space == models.EngineROM {
		return region.EngineROM
	}
	return region.UserROM
}
