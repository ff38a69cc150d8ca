package imagedata

import (
	"encoding/binary"
	"math/bits"

	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/models"
)

// A Batch is some members with the text of their keys. That is copied, so that
// it may outlive the image, and in one piece, so that it takes one allocation.
type Batch struct {
	Cursor
	Text string
	// Ends has where each key ends in the text, after a 0.
	Ends [BatchLen + 1]uint32

	members [BatchLen]plain.Member
	// first and last bound the members that wait for the next batch.
	first, last int
	buffer      [BatchLen * 3 * stride]byte
}

const (
	// BatchLen is the most members in a batch.
	BatchLen = 64
	// A key of up to stride bytes is copied in one move, with whatever follows it.
	stride = 16
)

// Advance returns the next members, of which there are none only at the end.
func (k *Batch) Advance() []plain.Member {
	if k.first == k.last {
		k.first, k.last = 0, len(k.Next(k.members[:]))
	}
	members, n := k.members[k.first:k.last], 0
	k.Text, n = k.spell(members)
	k.first += n
	return members[:n]
}

// spell returns the text of the keys of as many members as fit, at least one, and their number.
func (k *Batch) spell(members []plain.Member) (string, int) {
	r, end := k.r, uint(0)
	for n, m := range members {
		if end > uint(len(k.buffer)-stride) {
			return string(k.buffer[:end]), n
		}
		to := (*[stride]byte)(k.buffer[end:])
		switch models.Type(m.Key & 15) {
		case models.TypeString:
			at, _ := r.head(position(m.Key))
			length, text := uint(r.words[at-1]), r.blocks[4*at:]
			switch {
			case length <= stride && len(text) >= stride:
				*to = [stride]byte(text)
			case length <= uint(len(k.buffer))-end:
				copy(k.buffer[end:], text[:length])
			case n > 0:
				return string(k.buffer[:end]), n
			default:
				k.Ends[1] = uint32(length)
				return string(text[:length]), 1
			}
			end += length
		case models.TypeShortString:
			end += uint(len(plain.ShortText(m.Key, (*[4]byte)(to[:]))))
		default:
			end += putDecimal(to, r.index(m.Key))
		}
		k.Ends[n+1] = uint32(end)
	}
	return string(k.buffer[:end]), len(members)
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
