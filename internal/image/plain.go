package image

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// skipPlain passes over the sound heads of the kinds that data is made of, and
// returns the first that needs checkHead: because it is of another kind, refers
// to an engine, or is damaged. It accepts nothing that checkHead refuses, and
// exists because opening is as quick as this loop is.
func (v *verifier[M]) skipPlain(from, to int) int {
	heads, words := v.own.Heads, region.Cast[models.Value](v.own.Blocks)
	firstOffset, firstShape := v.prefix*(region.TopBit[M]()>>1), region.Pack[M](v.first)
	room := v.room.Load()
	start := room
	defer func() { v.room.Add(room - start) }()
	for ; from < to; from++ {
		h := &heads[from]
		word := h.Count &^ region.StoneBit
		if word-M(region.Double) <= M(region.Int32-region.Double) {
			continue
		}
		at := uint(h.First - firstOffset)
		if at >= uint(len(words)) {
			return from
		}
		size, block := uint64(words[at]), words[at+1:]
		if size > 4*uint64(len(block)) {
			return from
		}
		if word-M(region.String) < 4 {
			continue
		}
		block = block[:size/4]
		if room -= int64(size); room < 0 || size%4 != 0 || word != M(region.Object) && (word != M(region.Elements) || int(h.Second) != len(block) || len(block) > models.MaxInt) {
			room += int64(size)
			return from
		}
		if !plainValues(heads, v.first, block) || word == M(region.Object) && !v.plainObject(h.Second-firstShape, firstOffset, words, block) {
			room += int64(size)
			return from
		}
	}
	return to
}

func plainValues[M models.Model](heads []region.Head[M], first region.Index, values []models.Value) bool {
	for _, value := range values {
		if !value.IsRef() {
			if models.Type(value&15) != models.TypeInt && !region.ValidConstant(value) {
				return false
			}
		} else if !namesOwnHead(heads, first, value) {
			return false
		}
	}
	return true
}

// namesOwnHead reports whether a reference is to one of some heads, and of its type.
func namesOwnHead[M models.Model](heads []region.Head[M], first region.Index, ref models.Value) bool {
	i := uint(region.IndexOf(ref) - first)
	return i < uint(len(heads)) && heads[i].Kind().Type() == models.Type(ref&15)
}

func (v *verifier[M]) plainObject(shape, firstOffset M, words, slots []models.Value) bool {
	heads := v.own.Heads
	if uint(shape) >= uint(len(heads)) || heads[shape].Kind() != region.Shape {
		return false
	}
	at := uint(heads[shape].First - firstOffset)
	if at >= uint(len(words)) || uint(len(words))-at <= region.TableHeader/4 {
		return false
	}
	header := schema.HeaderOf(v.own.Blocks[4*at+4:])
	if header.Class == schema.Plain && header.Elements|header.Dictionary == 0 {
		return int(header.Size) == len(slots)
	}
	return schema.CheckObject(&v.r, header, slots) == nil
}
