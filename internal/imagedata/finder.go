package imagedata

import (
	"bytes"
	"sync/atomic"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A finder is a view of one in an image.
type finder struct {
	owner Value // the object
	schema.FinderHeader
	key    schema.HashKey
	places []schema.FinderPlace
	pilots []uint16
}

// open points f at the finder of the dictionary at an offset, and reports whether there is one.
func (f *finder) open(r *Reader, owner Value, dictionary offset, values uint32) bool {
	if !r.finders || values < schema.FinderMinimum*schema.EntryValues {
		return false
	}
	block := r.blocks[4*dictionary+uint(r.words[dictionary-1])+region.ImageGrain:]
	f.owner, f.FinderHeader = owner, region.Cast[schema.FinderHeader](block)[0]
	if f.Places == 0 || f.Buckets == 0 {
		return false
	}
	f.key, block = f.Key(), block[schema.FinderHeaderSize:]
	f.places = region.Cast[schema.FinderPlace](block)[:f.Places]
	f.pilots = region.Cast[uint16](block[schema.FinderPlaceSize*len(f.places):])[:f.Buckets]
	return true
}

func (f *finder) place(hash uint64) schema.FinderPlace {
	return f.places[f.Place(hash, f.pilots[f.Bucket(hash)])]
}

func (f *finder) findText(r *Reader, text []byte) Value {
	place := f.place(f.HashText(text))
	if short, ok := schema.Short(text); ok && uint32(short) == place.Key || !ok && bytes.Equal(r.textAt(place.Key, len(text)), text) {
		return place.Value
	}
	return models.None
}

// textAt returns the text that the key of a place points at, if it has a length.
// A finder that was made to mislead may point anywhere.
func (r *Reader) textAt(key uint32, length int) []byte {
	// Without the prefix of a user image, which alone has finders, it is far out of range.
	start := 4 * (uint64(key^userOffsets) + 1)
	if end := start + uint64(length); end <= uint64(len(r.blocks)) && int(r.words[key^userOffsets]) == length {
		return r.blocks[start:end]
	}
	return nil
}

// finders keeps the first finder that is used of each hash of an object, and
// spares its searches the way through the shape and the dictionary. Nothing is
// replaced, so that goroutines do not contend.
type finders [1 << finderBits]atomic.Pointer[finder]

const finderBits = 4

func (all *finders) of(o Value) *atomic.Pointer[finder] {
	return &all[uint32(o)*0x9e3779b9>>(32-finderBits)]
}

func (all *finders) keep(f *finder) {
	if slot := all.of(f.owner); slot.Load() == nil {
		slot.Store(new(*f))
	}
}
