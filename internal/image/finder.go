package image

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/bits-and-blooms/bitset"

	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

const (
	// finderVersion is the first version of the format with finders.
	finderVersion = 2
	// With three keys to a bucket and a fifth of the places empty, a pilot takes about ten tries to find.
	keysPerBucket, keysPerEmptyPlace = 3, 4
	// A seed fails if two keys have one hash of 64 bits, so all do only for equal keys.
	finderSeeds = 8
)

// HasFinders reports whether the large dictionaries of the image have finders.
func (h *Header) HasFinders() bool { return h.Version >= finderVersion }

// addFinder appends the finder of the dictionary that was written last. It uses up the entries.
func (w *Writer) addFinder(entries []schema.Entry) error {
	entries = slices.DeleteFunc(entries, func(e schema.Entry) bool { return !e.IsData() })
	n := uint32(len(entries))
	f := schema.FinderHeader{Buckets: n/keysPerBucket + 1, Places: n + n/keysPerEmptyPlace + 1}
	hashes := make([]uint64, n)
	defer osmem.Forget(hashes)
	var pilots []uint16
	for seed, tried := w.digestKeys(entries), 0; pilots == nil; seed, tried = seed+1, tried+1 {
		if tried == finderSeeds {
			f, entries = schema.FinderHeader{}, nil
			break
		}
		f.Seed = [2]uint32{uint32(seed), uint32(seed >> 32)}
		for n, e := range entries {
			if word, text := w.finderKey(e.Key); text != nil {
				hashes[n] = f.HashText(text)
			} else {
				hashes[n] = f.HashIndex(word)
			}
		}
		pilots = choosePilots(&f, hashes)
	}
	block, err := w.appendBlock(region.Size(f.Size()))
	if err != nil {
		return err
	}
	w.header.Version = finderVersion
	region.Cast[schema.FinderHeader](block)[0] = f
	places := region.Cast[schema.FinderPlace](block[schema.FinderHeaderSize:])[:f.Places]
	copy(region.Cast[uint16](block[len(block)-2*len(pilots):]), pilots)
	for n := range places {
		places[n].Value = models.None
	}
	for n, e := range entries {
		word, _ := w.finderKey(e.Key)
		places[f.Place(hashes[n], pilots[f.Bucket(hashes[n])])] = schema.FinderPlace{Key: word, Value: e.Value}
	}
	return nil
}

// finderKey returns a key as a finder holds it, and its text unless it is an integer.
func (w *Writer) finderKey(key models.Value) (word uint32, text []byte) {
	switch key.Type() {
	case models.TypeInt:
		return key.Uint(), nil
	case models.TypeDouble:
		return schema.ToIndex(w.float(key)), nil
	case models.TypeShortString:
		return uint32(key), key.AppendShortString(w.scratch[:0])
	}
	return uint32(w.Head(key).Data), w.Block(key)
}

// digestKeys returns a seed that is repeatable, and yet changes with any key.
func (w *Writer) digestKeys(entries []schema.Entry) uint64 {
	digest := sha256.New()
	var pending []byte
	for _, e := range entries {
		word, text := w.finderKey(e.Key)
		if text != nil {
			word = uint32(len(text))
		}
		if pending = append(binary.LittleEndian.AppendUint32(pending, word), text...); len(pending) > 4<<10 {
			digest.Write(pending)
			pending = pending[:0]
		}
	}
	digest.Write(pending)
	return binary.LittleEndian.Uint64(digest.Sum(nil))
}

// choosePilots gives each bucket the least pilot that sends its keys to free
// places, the fullest buckets first. It returns nil if one has no such pilot.
func choosePilots(f *schema.FinderHeader, hashes []uint64) []uint16 {
	// A counting sort puts the hashes of bucket b from starts[b] to starts[b+1].
	starts := make([]uint32, f.Buckets+1)
	for _, hash := range hashes {
		starts[f.Bucket(hash)]++
	}
	fullest := slices.Max(starts)
	for b := range f.Buckets {
		starts[b+1] += starts[b]
	}
	sorted := make([]uint64, len(hashes))
	defer osmem.Forget(sorted)
	for _, hash := range hashes {
		b := f.Bucket(hash)
		starts[b]--
		sorted[starts[b]] = hash
	}
	pilots, taken := make([]uint16, f.Buckets), bitset.New(uint(f.Places))
	for size := fullest; size > 0; size-- {
		for b := range pilots {
			if starts[b+1]-starts[b] != size {
				continue
			}
			for !claim(f, taken, sorted[starts[b]:starts[b+1]], pilots[b]) {
				if pilots[b]++; pilots[b] == 0 {
					return nil
				}
			}
		}
	}
	return pilots
}

// claim takes the places that a pilot gives a bucket, if they are all free.
func claim(f *schema.FinderHeader, taken *bitset.BitSet, bucket []uint64, pilot uint16) bool {
	for n, hash := range bucket {
		place := uint(f.Place(hash, pilot))
		if taken.Test(place) {
			for _, hash := range bucket[:n] {
				taken.Clear(uint(f.Place(hash, pilot)))
			}
			return false
		}
		taken.Set(place)
	}
	return true
}

var errFinder = errors.New("its finder is malformed")

// checkFinder checks the block after that of a sound dictionary.
func (v *verifier[M]) checkFinder(h *region.Head[M]) error {
	entries, _ := v.r.Parts(h)
	if !v.im.header.HasFinders() || len(entries) < schema.FinderMinimum*schema.EntryValues {
		return nil
	}
	at := h.First + 1 + M(len(v.r.Block(h))/region.ImageGrain)
	if at/(region.TopBit[M]()>>1) != v.prefix || !v.own.Holds(at) {
		return errFinder
	}
	block := v.own.Payload(at)
	if len(block) < schema.FinderHeaderSize || v.room.Add(-int64(len(block))) < 0 {
		return errFinder
	}
	f := &region.Cast[schema.FinderHeader](block)[0]
	if f.Size() != int64(len(block)) || (f.Buckets == 0) != (f.Places == 0) {
		return errFinder
	}
	named := entries[0].Type() != models.TypeInt && entries[0].Type() != models.TypeDouble
	first, words := uint32(v.prefix)<<30, uint32(len(v.own.Blocks)/region.ImageGrain)
	// The values are gathered without the empty places, since a branch for those would be a coin toss.
	var values [256]models.Value
	for places := range slices.Chunk(region.Cast[schema.FinderPlace](block[schema.FinderHeaderSize:])[:f.Places], len(values)) {
		n, highest := 0, uint32(0)
		for _, place := range places {
			if values[n%len(values)], highest = place.Value, max(highest, place.Key); place.Value != models.None {
				n++
			}
		}
		if named && highest >= first && highest-first >= words || !plainValues(v.own.Heads, v.first, values[:n]) {
			return errFinder
		}
	}
	return nil
}
