package imagedata

import (
	"math/bits"
	"slices"

	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/schema"
)

// A keyIndex finds the repeated keys of an object. A Go map would take six times the room.
type keyIndex struct {
	// places is a power of two of positions plus one, at most half full and probed linearly.
	places []uint32
}

// The keys of an object are searched one by one up to this many.
const scannedKeys = 32

// position returns where k is among some keys. If that is at their end, the caller appends it.
func (x *keyIndex) position(keys []key, k key, secret uint64) int {
	if len(keys) < scannedKeys {
		if n := slices.Index(keys, k); n >= 0 {
			return n
		}
		return len(keys)
	}
	if 2*len(keys) >= len(x.places) {
		osmem.Forget(x.places)
		x.places = make([]uint32, 2<<bits.Len(uint(len(keys))))
		for n, old := range keys {
			place := x.first(old, secret)
			for x.places[place] != 0 {
				place = x.next(place)
			}
			x.places[place] = uint32(n + 1)
		}
	}
	place := x.first(k, secret)
	for ; x.places[place] != 0; place = x.next(place) {
		if n := int(x.places[place] - 1); keys[n] == k {
			return n
		}
	}
	x.places[place] = uint32(len(keys) + 1)
	return len(keys)
}

func (x *keyIndex) first(k key, secret uint64) int {
	return int(schema.HashKey(secret).HashWords(8, uint64(k), 0) & uint64(len(x.places)-1))
}

func (x *keyIndex) next(place int) int { return (place + 1) & (len(x.places) - 1) }
