package plain

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A Walk reads a graph as a tree, in which a shared value is repeated and a hole
// is null. It fails for a cycle, and where a small graph would make a vast tree.
type Walk struct {
	Source
	members []Member // of all that are open
	open    []models.Value
	// repeats is how many more arrays, objects and holes the walk may come to.
	repeats int64
	short   [4]byte
	digits  [10]byte
}

// maxRepeats is how many holes and repeats of shared arrays and objects a walk takes.
const maxRepeats = 1 << 24

// Reset starts a walk, and keeps the scratch of the last.
func (w *Walk) Reset(source Source) {
	w.Source, w.members, w.open = source, w.members[:0], w.open[:0]
	if source != nil {
		w.repeats = int64(source.Heads()) + maxRepeats
	}
}

// Enter opens an array or an object, and returns its members. Unless it fails, Leave must follow.
func (w *Walk) Enter(o models.Value) ([]Member, error) {
	// Looking for a cycle only at each power of two keeps a deep walk linear.
	if depth := len(w.open); depth&(depth-1) == 0 && slices.Contains(w.open, o) {
		return nil, ErrCycle
	} else if depth == MaxDepth {
		return nil, ErrDepth
	}
	first := len(w.members)
	w.members, w.open = w.AppendMembers(w.members, o), append(w.open, o)
	return w.members[first:], w.repeat(1)
}

// EnterArray is Enter, and returns the length too.
func (w *Walk) EnterArray(array models.Value) (members []Member, length int, err error) {
	if members, err = w.Enter(array); err != nil {
		return nil, 0, err
	}
	n := w.Length(array)
	if n > models.MaxInt {
		return nil, 0, ErrLength
	}
	if err := w.repeat(max(int64(n)-int64(len(members)), 0)); err != nil {
		return nil, 0, err
	}
	return members, int(n), nil
}

func (w *Walk) repeat(n int64) error {
	if w.repeats -= n; w.repeats < 0 {
		return fmt.Errorf("the data has over %d holes and repeats of shared values", maxRepeats)
	}
	return nil
}

// Leave closes what Enter opened.
func (w *Walk) Leave(members []Member) {
	w.members, w.open = w.members[:len(w.members)-len(members)], w.open[:len(w.open)-1]
}

// Element returns element n of an array and the members after it, given those from n on.
func Element(members []Member, n int) (models.Value, []Member) {
	if len(members) > 0 && members[0].Key == models.Int(n) {
		return members[0].Value, members[1:]
	}
	return models.Null, members
}

// Text returns the bytes of a text or a blob, until the next call.
func (w *Walk) Text(v models.Value) []byte { return w.Bytes(v, &w.short) }

// KeyText returns the text of a key, until the next call.
func (w *Walk) KeyText(key models.Value) []byte {
	if KindOf(key) == Number {
		return strconv.AppendUint(w.digits[:0], uint64(schema.ToIndex(w.Float(key))), 10)
	}
	return w.Text(key)
}

// Step returns a key as a step of a path.
func (w *Walk) Step(key models.Value) string { return KeyStep(string(w.KeyText(key))) }

// KeyStep returns the text of a key as a step of a path.
func KeyStep(text string) string {
	if index, ok := schema.ParseIndex([]byte(text)); ok {
		return IndexStep(int64(index))
	}
	return NameStep(text)
}

// Copy gives v to a sink.
func (w *Walk) Copy(sink Sink, v models.Value) error {
	switch kind := w.Kind(v); kind {
	case Null:
		return sink.Null()
	case Bool:
		return sink.Bool(v == models.True)
	case Number:
		return sink.Float(w.Float(v))
	case BigInt:
		return sink.BigInt(BigIntOf(w.Source, v))
	case Text:
		return sink.Text(w.Text(v))
	case Blob:
		return sink.Blob(w.Text(v))
	case Array:
		return w.copyArray(sink, v)
	case Object:
		return w.copyObject(sink, v)
	default:
		return fmt.Errorf("%w: it is %s", schema.ErrType, kind.Phrase())
	}
}

func (w *Walk) copyArray(sink Sink, array models.Value) error {
	members, length, err := w.EnterArray(array)
	if err != nil {
		return err
	}
	defer w.Leave(members)
	if err := sink.BeginArray(); err != nil {
		return err
	}
	for n := range length {
		var v models.Value
		v, members = Element(members, n)
		if err := w.Copy(sink, v); err != nil {
			return Within(IndexStep(int64(n)), err)
		}
	}
	return sink.End()
}

func (w *Walk) copyObject(sink Sink, o models.Value) error {
	members, err := w.Enter(o)
	if err != nil {
		return err
	}
	defer w.Leave(members)
	if err := sink.BeginObject(); err != nil {
		return err
	}
	for _, m := range members {
		if _, err = sink.Key(w.KeyText(m.Key)); err == nil {
			err = w.Copy(sink, m.Value)
		}
		if err != nil {
			return Within(w.Step(m.Key), err)
		}
	}
	return sink.End()
}
