package schema

import (
	"slices"

	"github.com/headroom/headroom/models"
)

// MaxHoles is the longest run of holes that a chunk grows over.
const MaxHoles = 16

// FitsChunk reports whether a chunk can hold the entry of an integer key.
func (e *Entry) FitsChunk() bool {
	return e.Key.Type() == models.TypeInt && e.Key.Int() >= 0 && e.Flags() == Attributes
}

// SplitElements lays out integer keys as an image has them, given their entries
// in ascending order. The chunk, whose first place has the key base, holds the
// longest run of up to maxChunk places. The rest, in place of entries, are scattered.
func SplitElements(entries []Entry, maxChunk int) (chunk []Value, base int, scattered []Entry) {
	// Keys that have heads come last, so mostly nothing need be copied.
	misfit := func(e Entry) bool { return !e.FitsChunk() }
	fitting := entries
	for len(fitting) > 0 && misfit(fitting[len(fitting)-1]) {
		fitting = fitting[:len(fitting)-1]
	}
	if slices.ContainsFunc(fitting, misfit) {
		fitting = slices.DeleteFunc(slices.Clone(fitting), misfit)
	}
	var best []Entry
	for first, n := 0, 0; first < len(fitting); first = n {
		last := fitting[first].Key.Int()
		from := last
		if from <= MaxHoles {
			from = 0
		}
		for ; n < len(fitting) && fitting[n].Key.Int()-last <= MaxHoles+1 && fitting[n].Key.Int()-from < maxChunk; n++ {
			last = fitting[n].Key.Int()
		}
		if n-first > len(best) {
			best, base = fitting[first:n], from
		}
	}
	if len(best) == 0 {
		return nil, 0, entries
	}
	chunk = slices.Repeat([]Value{models.None}, best[len(best)-1].Key.Int()-base+1)
	for _, e := range best {
		chunk[e.Key.Int()-base] = e.Value
	}
	return chunk, base, slices.DeleteFunc(entries, func(e Entry) bool { return e.FitsChunk() && uint(e.Key.Int()-base) < uint(len(chunk)) })
}

// MaxRecordKeys is the most names that an object made in one step has in its
// shape. One with more is more likely a table than a record.
const MaxRecordKeys = 128
