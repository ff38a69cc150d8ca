package imagedata

import (
	"slices"

	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A Cursor has the members of an array or an object that are yet to come.
type Cursor struct {
	r *Reader
	o object

	chunk []Value
	base  int
	// The builders write scattered keys in ascending order.
	scattered, shaped, named []schema.Entry
}

// Start puts c before the members of v, of which it has none unless it is an array or a plain object.
func (c *Cursor) Start(r *Reader, v Value) {
	if *c = (Cursor{r: r}); models.Type(v&15) != models.TypeObject {
		return
	}
	c.o = r.object(v)
	class := r.class(c.o)
	if class > schema.Array {
		return
	}
	if elements := r.elements(c.o); elements != models.Undefined {
		var scattered Value
		c.chunk, c.base, scattered = r.split(elements)
		c.scattered = r.dictionaryEntries(scattered)
	}
	if class == schema.Plain {
		c.shaped, c.named = r.entries(c.o.shape, c.o.values), r.dictionaryEntries(r.dictionary(c.o))
	}
}

func (r *Reader) dictionaryEntries(dictionary Value) []schema.Entry {
	if dictionary == models.Undefined {
		return nil
	}
	return r.entries(r.head(position(dictionary)))
}

// Left returns a bound on the number of members to come.
func (c *Cursor) Left() int { return len(c.chunk) + len(c.scattered) + len(c.shaped) + len(c.named) }

// Next puts the next members in batch and returns them. There are none only at the end.
func (c *Cursor) Next(batch []plain.Member) []plain.Member {
	n := 0
	for len(c.chunk) > 0 && n < len(batch) {
		// The chunk goes on up to the next scattered key.
		run := min(len(c.chunk), len(batch)-n)
		if len(c.scattered) > 0 {
			if e := &c.scattered[0]; e.IsData() && plain.KindOf(e.Key) == plain.Number {
				run = int(min(int64(run), int64(c.r.index(e.Key))-int64(c.base)))
			} else {
				run = 0
			}
		}
		if run <= 0 {
			n += takeEntries(batch[n:], c.scattered[:1])
			c.scattered = c.scattered[1:]
			continue
		}
		for i, v := range c.chunk[:run] {
			if v != models.None {
				batch[n] = plain.Member{Key: Value(c.base+i)<<4 | Value(models.TypeInt), Value: v}
				n++
			}
		}
		c.chunk, c.base = c.chunk[run:], c.base+run
	}
	n = fill(batch, n, &c.scattered)
	for ; len(c.shaped) > 0 && n < len(batch); c.shaped = c.shaped[1:] {
		e := &c.shaped[0]
		v := e.Value
		if e.InInstance() {
			v = c.r.words[c.o.slots+uint(e.Position())]
		}
		if e.IsData() && v != models.None {
			batch[n] = plain.Member{Key: e.Key, Value: v}
			n++
		}
	}
	return batch[:fill(batch, n, &c.named)]
}

// fill moves entries of a dictionary to a batch of n members until that is full, and returns the new n.
func fill(batch []plain.Member, n int, entries *[]schema.Entry) int {
	for len(*entries) > 0 && n < len(batch) {
		run := min(len(*entries), len(batch)-n)
		n += takeEntries(batch[n:], (*entries)[:run])
		*entries = (*entries)[run:]
	}
	return n
}

func takeEntries(batch []plain.Member, entries []schema.Entry) (n int) {
	for i := range entries {
		if e := &entries[i]; e.IsData() && e.Value != models.None {
			batch[n] = plain.Member{Key: e.Key, Value: e.Value}
			n++
		}
	}
	return n
}

// AppendMembers implements plain.Source.
func (r *Reader) AppendMembers(members []plain.Member, o Value) []plain.Member {
	first, common := len(members), false
	if members, common = r.appendCommon(members, o); !common {
		var c Cursor
		c.Start(r, o)
		members = slices.Grow(members[:first], c.Left())
		members = members[:first+len(c.Next(members[first:cap(members)]))]
	}
	if len(members)-first <= fetchedAhead {
		r.fetch(members[first:])
	}
	return members
}

// appendCommon is a shortcut for an array with no holes and a record with no odd slots. It reports whether v is one.
func (r *Reader) appendCommon(members []plain.Member, v Value) ([]plain.Member, bool) {
	if models.Type(v&15) != models.TypeObject {
		return members, true
	}
	o := r.object(v)
	if r.class(o) == schema.Array {
		chunk, base, scattered := r.split(r.elements(o))
		members = slices.Grow(members, len(chunk))
		for n, v := range chunk {
			members = append(members, plain.Member{Key: Value(n)<<4 | Value(models.TypeInt), Value: v})
		}
		return members, base == 0 && scattered == models.Undefined && !slices.Contains(chunk, models.None)
	}
	if r.class(o) != schema.Plain || r.elements(o)|r.dictionary(o) != models.Undefined {
		return members, false
	}
	for n, e := range r.entries(o.shape, o.values) {
		// The entry says that its value is the next of the instance, with the default flags.
		if e.Meta != plainMeta+Value(n)*nextPosition || plain.KindOf(e.Key) != plain.Text || r.words[o.slots+uint(n)] == models.None {
			return members, false
		}
		members = append(members, plain.Member{Key: e.Key, Value: r.words[o.slots+uint(n)]})
	}
	return members, true
}

// nextPosition is what the Meta of an entry grows by from one position to the next.
var nextPosition = schema.Meta(0, 1) - schema.Meta(0, 0)

const fetchedAhead = 64

// fetch reads the start of each text. Equal ones are stored once, so they may be
// anywhere, and this has the waits for memory overlap. The result only keeps the reads from being dropped.
//
//go:noinline
func (r *Reader) fetch(members []plain.Member) (sum Value) {
	for _, m := range members {
		if models.Type(m.Value&15) == models.TypeString {
			at, _ := r.head(position(m.Value))
			sum += r.words[at-1]
		}
	}
	return sum
}

// An object with over this many places is counted only once.
const recounted = 256

// Count returns the number of members of o.
func (r *Reader) Count(o Value) (count int) {
	var c Cursor
	c.Start(r, o)
	large := c.Left() > recounted
	if large {
		if known, found := r.counts.Load(o); found {
			return known.(int)
		}
	}
	var batch [32]plain.Member
	for c.Left() > 0 {
		count += len(c.Next(batch[:]))
	}
	if large {
		r.counts.Store(o, count)
	}
	return count
}
