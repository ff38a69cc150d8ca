package objects

import (
	"math/big"
	"slices"

	"github.com/headroom/headroom/internal/godata"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// ValueOf returns a copy of a Go value, by the rules of rom.Build: those of
// encoding/json, but exact. A [Value] inside x stands for itself. An error
// gives the path to the value that it is about.
func (h *Heap) ValueOf(x any) (Value, error) {
	h.use()
	s := &sink{h: h}
	defer func() { h.Release(s.values...) }()
	if err := godata.Encode(s, x); err != nil {
		return 0, err
	}
	return h.Retain(s.values[0]), nil
}

// Decode stores a copy of v in what target points to, by the rules of
// rom.Node.Decode. Of an object it reads the own enumerable slots, and runs no
// getter or virtual function. The target's unmarshalers must not use the heap.
func (h *Heap) Decode(v Value, target any) error {
	h.use(v)
	if err := godata.Decode(source{h.heap}, v, target); err != nil {
		return err
	}
	return nil
}

// A sink makes values in a heap.
type sink struct {
	h *Heap
	// values has the members of all open arrays and objects, each after its key if it has one. The sink owns them.
	values []Value
	open   []opening
	slots  []Slot
}

type opening struct {
	first    int
	isObject bool
}

func (s *sink) put(v Value, err error) error {
	if err == nil {
		s.values = append(s.values, v)
	}
	return err
}

func (s *sink) Null() error             { return s.put(models.Null, nil) }
func (s *sink) Bool(b bool) error       { return s.put(models.Bool(b), nil) }
func (s *sink) BigInt(n *big.Int) error { return s.put(s.h.NewBigInt(n)) }
func (s *sink) Text(text []byte) error  { return s.put(s.h.NewString(string(text))) }
func (s *sink) Blob(data []byte) error  { return s.put(s.h.NewBlob(data)) }
func (s *sink) Float(f float64) error   { return s.put(s.h.NewNumber(f)) }
func (s *sink) Raw(v Value) error       { return s.put(s.h.Retain(v), nil) }
func (s *sink) BeginArray() error       { return s.begin(false) }
func (s *sink) BeginObject() error      { return s.begin(true) }

func (s *sink) Key(text []byte) (bool, error) { return false, s.put(s.h.Key(string(text))) }

func (s *sink) begin(isObject bool) error {
	if len(s.open) == plain.MaxDepth {
		return plain.ErrDepth
	}
	s.open = append(s.open, opening{len(s.values), isObject})
	return nil
}

func (s *sink) End() (err error) {
	last := s.open[len(s.open)-1]
	members := s.values[last.first:]
	var v Value
	if last.isObject {
		s.slots = s.slots[:0]
		for pair := range slices.Chunk(members, 2) {
			s.slots = append(s.slots, Slot{Key: pair[0], Value: pair[1], Flags: Default})
		}
		v, err = s.h.NewObject(s.slots...)
	} else {
		v, err = s.h.NewArray(members...)
	}
	s.h.Release(members...)
	s.values, s.open = s.values[:last.first], s.open[:len(s.open)-1]
	return s.put(v, err)
}

// A source reads the values of a heap as plain data.
type source struct{ h *storage.Heap }

func (s source) Float(v Value) float64          { return s.h.Float(v) }
func (s source) Limbs(v Value) ([]byte, uint32) { return s.h.Counted(region.IndexOf(v)) }
func (s source) Length(array Value) uint32      { return s.h.Len(array) }

func (s source) Stamp() uint64 { return 0 }

func (s source) Heads() int {
	heads := int(s.h.High())
	for _, im := range s.h.Images() {
		if im != nil {
			heads += int(im.Info().Heads)
		}
	}
	return heads
}

func (s source) Kind(v Value) plain.Kind {
	if v.Type() == models.TypeObject {
		return plain.KindOfClass(s.h.ClassOf(v))
	}
	return plain.KindOf(v)
}

func (s source) Bytes(v Value, short *[4]byte) []byte {
	switch v.Type() {
	case models.TypeShortString:
		return plain.ShortText(v, short)
	case models.TypeObject:
		bytes, _ := s.h.Bits(v)
		return bytes
	}
	return s.h.Text(v)
}

func (s source) AppendMembers(members []plain.Member, o Value) []plain.Member {
	var few [16]Value
	named := !s.h.Is(o, schema.Array)
	for _, key := range s.h.AppendKeys(few[:0], o, schema.Enumerable, nil) {
		if p, _ := s.h.Own(o, key); p.Flags&schema.Setter == 0 && (storage.IsNumber(key) || named && storage.IsString(key)) {
			members = append(members, plain.Member{Key: key, Value: p.Value})
		}
	}
	return members
}
