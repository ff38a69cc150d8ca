package image

import (
	"cmp"

	"github.com/headroom/headroom/models"
)

// SearchAtoms returns the atom with a hash that compare finds equal, or Undefined.
func SearchAtoms(atoms []Atom, hash uint32, compare func(atom models.Value) int) models.Value {
	// A branch on a hash is a coin toss, so the first with that hash is found by arithmetic.
	low, high := 0, len(atoms)
	for span := high; span > 1; span -= span / 2 {
		low += span / 2 & int((int64(atoms[low+span/2-1].Hash)-int64(hash))>>63)
	}
	if low == high || atoms[low].Hash != hash {
		return models.Undefined
	}
	if low+1 == high || atoms[low+1].Hash != hash {
		high = low + 1
	}
	for low < high {
		middle := int(uint(low+high) >> 1)
		order := cmp.Compare(atoms[middle].Hash, hash)
		if order == 0 {
			if order = compare(atoms[middle].Value); order == 0 {
				return atoms[middle].Value
			}
		}
		if order < 0 {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return models.Undefined
}
