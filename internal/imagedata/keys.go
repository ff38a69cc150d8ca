package imagedata

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A Batch is a cursor that gives some members at a time with the text of their keys. That
// is copied, so that it may outlive the image, and in one piece, so that it takes one allocation.
type Batch struct {
	Cursor
	// Lengths has the length of each key in the text.
	Lengths [BatchLen]uint32

	// gathered has members that are not entries of a dictionary. Those from first to last are yet to come.
	gathered    [BatchLen]schema.Entry
	first, last int
	buffer      [BatchLen * 3 * stride]byte
}

const (
	// BatchLen is the most members in a batch.
	BatchLen = 64
	// A key of up to stride bytes is copied in one move, with whatever follows it.
	stride = 16
)

// Advance returns the next members, of which there are none only at the end, and their keys.
func (b *Batch) Advance() ([]schema.Entry, string) {
	if b.first == b.last {
		// The entries of a dictionary are used where they lie.
		if table := b.table(); table != nil {
			if members, text := b.spell(*table); len(members) > 0 {
				*table = (*table)[len(members):]
				return members, text
			}
		}
		var members [BatchLen]plain.Member
		b.first, b.last = 0, len(b.Next(members[:]))
		for n, m := range members[:b.last] {
			b.gathered[n] = schema.Entry{Key: m.Key, Meta: schema.Meta(schema.Attributes, 0), Value: m.Value}
		}
	}
	members, text := b.spell(b.gathered[b.first:b.last])
	b.first += len(members)
	return members, text
}

// table returns the entries that come next, if those are a dictionary's.
func (c *Cursor) table() *[]schema.Entry {
	switch {
	case len(c.chunk) > 0 && len(c.scattered) >= BatchLen && c.r.precedes(&c.scattered[BatchLen-1], c.base):
		return &c.scattered
	case len(c.chunk) > 0:
		return nil
	case len(c.scattered) > 0:
		return &c.scattered
	case len(c.shaped) > 0:
		return nil
	}
	return &c.named
}

func (r *Reader) precedes(e *schema.Entry, index int) bool {
	return plain.KindOf(e.Key) == plain.Number && int64(r.index(e.Key)) < int64(index)
}

// spell returns the entries up to one that is no member or whose key does not fit, and their keys.
func (b *Batch) spell(entries []schema.Entry) ([]schema.Entry, string) {
	entries = entries[:min(len(entries), BatchLen)]
	n, end := 0, uint(0)
	for n < len(entries) {
		if n, end = b.spellCommon(entries, n, end); n == len(entries) || !entries[n].IsData() || entries[n].Value == models.None {
			break
		}
		var short [4]byte
		var digits [stride]byte
		text := digits[:]
		if key := entries[n].Key; plain.KindOf(key) == plain.Number {
			text = text[:putDecimal(&digits, b.r.index(key))]
		} else {
			text = b.r.Bytes(key, &short)
		}
		b.Lengths[n] = uint32(len(text))
		if len(text) > len(b.buffer[end:]) {
			if n == 0 {
				return entries[:1], string(text)
			}
			break
		}
		n, end = n+1, end+uint(copy(b.buffer[end:], text))
	}
	return entries[:n], string(b.buffer[:end])
}

// spellCommon goes on from entry n for as long as keys are integers or short names of the large model.
// It makes no call for a name, so that its variables stay in registers.
func (b *Batch) spellCommon(entries []schema.Entry, n int, end uint) (int, uint) {
	const longest = 3 * stride
	heads, blocks := b.r.large, b.r.blocks
	for ; n < len(entries) && end <= uint(len(b.buffer)-longest); n++ {
		e := &entries[n]
		if e.Meta != plainMeta || e.Value == models.None {
			break
		}
		if models.Type(e.Key&15) != models.TypeString {
			return b.spellIntegers(entries, n, end)
		}
		if position(e.Key) >= uint(len(heads)) {
			break
		}
		at := region.ImageGrain * uint(heads[position(e.Key)].First&largeOffsets)
		if at+region.ImageGrain+longest > uint(len(blocks)) {
			break
		}
		block, to := (*[region.ImageGrain + longest]byte)(blocks[at:at+region.ImageGrain+longest]), (*[longest]byte)(b.buffer[end:end+longest])
		length := binary.LittleEndian.Uint32(block[:])
		if *(*[stride]byte)(to[:]) = [stride]byte(block[region.ImageGrain:]); length > stride {
			if length > longest {
				break
			}
			*(*[stride]byte)(to[stride:]) = [stride]byte(block[region.ImageGrain+stride:])
			*(*[stride]byte)(to[2*stride:]) = [stride]byte(block[region.ImageGrain+2*stride:])
		}
		b.Lengths[uint(n)%BatchLen], end = length, end+uint(length)
	}
	return n, end
}

// plainMeta is that of an entry of a dictionary with the default flags.
const plainMeta = Value(schema.Attributes)<<4 | Value(models.TypeInt)

func (b *Batch) spellIntegers(entries []schema.Entry, n int, end uint) (int, uint) {
	heads := b.r.large
	for ; n < len(entries) && end <= uint(len(b.buffer)-stride); n++ {
		e := &entries[n]
		index := e.Key.Uint()
		if models.Type(e.Key&15) == models.TypeDouble && position(e.Key) < uint(len(heads)) && heads[position(e.Key)].Kind() == region.Double {
			h := &heads[position(e.Key)]
			index = uint32(int64(math.Float64frombits(uint64(h.First) | uint64(h.Second)<<32)))
		} else if models.Type(e.Key&15) != models.TypeInt {
			break
		}
		if e.Meta != plainMeta || e.Value == models.None {
			break
		}
		length := putDecimal((*[stride]byte)(b.buffer[end:end+stride]), index)
		b.Lengths[uint(n)%BatchLen], end = uint32(length), end+length
	}
	return n, end
}

// putDecimal writes n and returns its length. It is several times as quick as
// strconv, having no loop.
func putDecimal(to *[stride]byte, n uint32) uint {
	const zeros = 0x3030303030303030
	high, low := n/1e8, eightDigits(n%1e8)
	if high == 0 {
		skipped := uint(bits.TrailingZeros64(low|1<<56)) / 8
		binary.LittleEndian.PutUint64(to[:], (low|zeros)>>(8*skipped&63))
		return 8 - skipped
	}
	length := uint(1)
	if high >= 10 {
		length = 2
	}
	binary.LittleEndian.PutUint16(to[:], uint16(high/10|high%10<<8|0x3030)>>(8*(2-length)&15))
	binary.LittleEndian.PutUint64(to[length:], low|zeros)
	return length + 8
}

// eightDigits returns the digits of n, below 10^8, a byte each and the first lowest. It
// halves them three times, dividing all the lanes of a word by one multiplication.
func eightDigits(n uint32) uint64 {
	fours := uint64(n/1e4) | uint64(n%1e4)<<32
	hundreds := fours * 5243 >> 19 & 0x0000007f_0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f_000f_000f_000f
	return tens | (twos-10*tens)<<8
}
