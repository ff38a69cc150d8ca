package imagedata

import (
	"sync/atomic"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A finder is a view of one in an image.
type finder struct {
	owner Value // the object
	schema.FinderHeader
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
	block = block[schema.FinderHeaderSize:]
	f.places = region.Cast[schema.FinderPlace](block)[:f.Places]
	f.pilots = region.Cast[uint16](block[schema.FinderPlaceSize*len(f.places):])[:f.Buckets]
	return true
}

func (f *finder) place(hash uint64) schema.FinderPlace {
	return f.places[f.Place(hash, f.pilots[f.Bucket(hash)])]
}

func (f *finder) findIndex(index uint32) Value {
	if place := f.place(f.HashIndex(index)); place.Key == index {
		return place.Value
	}
	return models.None
}

func (f *finder) findText(r *Reader, text []byte) Value {
	place := f.place(f.HashText(text))
	if place.Key <= models.MaxUint {
		if short, ok := schema.Short(text); ok && uint32(short) == place.Key {
			return place.Value
		}
		return models.None
	}
	// A finder that was made to mislead may point anywhere in the blocks.
	if at := uint(place.Key & largeOffsets); at < uint(len(r.words)) && uint(r.words[at]) == uint(len(text)) {
		if rest := r.blocks[4*at+region.ImageGrain:]; len(rest) >= len(text) && string(rest[:len(text)]) == string(text) {
			return place.Value
		}
	}
	return models.None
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
