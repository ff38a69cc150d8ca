package schema

import "github.com/headroom/headroom/models"

// A finder is a perfect hash table, from the content of a key to its value,
// that follows a large dictionary in an image of version 2. The dictionary's own
// index needs a key's atom, and finding that is most of a search.
//
// A key's hash picks a bucket of about three keys. The bucket's pilot was
// chosen so that, mixed into their hashes, it sends each to a place of its own.
// So a search reads one pilot and one place whatever the keys are, and has no
// branch that waits for memory.

// FinderMinimum is the fewest entries of a dictionary that has a finder.
const FinderMinimum = 33

// FinderHeader begins a finder. Its places follow, then a uint16 pilot for each
// bucket. With no places it is not in use.
type FinderHeader struct {
	Seed            [2]uint32
	Buckets, Places uint32
}

// FinderPlace is a key and its value, or 0 and None.
type FinderPlace struct {
	// Key is an integer key itself, a short string, or the first word of a string's head.
	Key   uint32
	Value Value
}

// The sizes of those, in bytes.
const (
	FinderHeaderSize = 16
	FinderPlaceSize  = 8
)

// Size returns the length of the finder's block.
func (f *FinderHeader) Size() int64 {
	return FinderHeaderSize + FinderPlaceSize*int64(f.Places) + 2*int64(f.Buckets)
}

func (f *FinderHeader) seed() uint64 { return uint64(f.Seed[0]) | uint64(f.Seed[1])<<32 }

// Key returns the key of the seed.
func (f *FinderHeader) Key() HashKey { return KeyOf(f.seed()) }

// HashText returns the hash of a key that is a string.
func (f *FinderHeader) HashText(text []byte) uint64 { return Hash(text, f.seed()) }

// HashIndex returns the hash of an integer key.
func (f *FinderHeader) HashIndex(index uint32) uint64 {
	return fold(fold(uint64(index)^f.seed(), golden), f.seed()^oddBits)
}

// Bucket returns the bucket of a hash.
func (f *FinderHeader) Bucket(hash uint64) uint32 {
	return uint32(hash >> 32 * uint64(f.Buckets) >> 32)
}

// Place returns where a pilot sends a hash.
func (f *FinderHeader) Place(hash uint64, pilot uint16) uint32 {
	return uint32((hash ^ uint64(pilot)*oddBits) * golden >> 32 * uint64(f.Places) >> 32)
}

// IsData reports whether a reader of plain data sees e.
func (e *Entry) IsData() bool {
	const keys = 1<<models.TypeInt | 1<<models.TypeDouble | 1<<models.TypeShortString | 1<<models.TypeString
	return e.Flags()&(Enumerable|Setter) == Enumerable && keys>>(e.Key&15)&1 != 0
}
