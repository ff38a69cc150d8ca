package objects_test

import (
	"encoding/binary"
	"errors"
	"flag"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

// The offsets here are those of docs/formats.md. Both headers have 72 bytes.
const headerSize = 72

var le = binary.LittleEndian

func checksum(parts ...[]byte) uint32 {
	return crc32.Checksum(slices.Concat(parts...), image.Castagnoli())
}

// sealImage returns data with the lengths and the checksum that suit it.
func sealImage(data []byte) []byte {
	if len(data) < headerSize {
		return data
	}
	data = slices.Clone(data[:len(data)&^3])
	le.PutUint64(data[16:], uint64(len(data)))
	heads, atoms := (le.Uint32(data[60:])*3*uint32(data[10])+3)/4, 2*le.Uint32(data[64:])
	le.PutUint32(data[68:], uint32(len(data)-headerSize)/4-heads-atoms)
	le.PutUint32(data[12:], checksum(data[:12], data[16:]))
	return data
}

// sealSnapshot returns data with the length and the checksums that suit it.
func sealSnapshot(data []byte) []byte {
	if len(data) < headerSize+4 {
		return data
	}
	data = slices.Clone(data)
	le.PutUint64(data[16:], uint64(len(data)))
	le.PutUint32(data[12:], checksum(data[:12], make([]byte, 4), data[16:headerSize]))
	le.PutUint32(data[len(data)-4:], checksum(data[:len(data)-4]))
	return data
}

// everything returns a reference to each head of each space.
func (w *world) everything() (values []Value) {
	for i := region.Reserved; i < w.inside.High(); i++ {
		if w.inside.Kind(i) != region.Free {
			values = append(values, w.Retain(w.inside.Ref(i)))
		}
	}
	for _, im := range w.inside.Images() {
		for n := uint32(0); im != nil && n < im.Info().Heads; n++ {
			values = append(values, w.inside.Ref(image.Prefix(im.Info().Space)+region.Index(n)))
		}
	}
	return values
}

// exercise makes every call on whatever a reader has accepted. Any of them may
// fail, but none may panic or hang, and the memory must stay sound.
func (w *world) exercise() {
	defer w.Close()
	w.check()
	values := w.everything()
	reader := &describer{world: w, seen: map[Value]int{}}
	for n, v := range values {
		reader.value(w.Retain(v), "")
		w.Equal(v, values[n/2])
		w.Hash(v)
		w.IsStone(v)
		w.drop(w.Concat(v, v))
		w.drop(w.Call(v, v, v))
		w.drop(w.Get(values[n/2], v))
		w.drop(w.Field(v, "inherited"))
		w.drop(w.At(v, 1))
		_, _ = w.ReadBits(v, 1, 9)
	}
	w.rebuild(values)
	for n, v := range values {
		clone, _ := w.Clone(v)
		w.scribble(clone, values[n/2])
		w.scribble(v, clone)
		w.Release(clone)
	}
	w.check()
	w.Collect()
	w.rebuild(values)
	for _, v := range values {
		_ = w.Stone(v)
	}
	images := w.inside.Images()
	restored := must(w.model.restore(w.t, w.snapshot(), headroom.Options{User: (*rom.Image)(images[0]), Engine: (*rom.Image)(images[1])}))
	ok(restored.Close())
	w.Release(values...)
	w.Collect()
	w.check()
}

func (w *world) drop(v Value, _ error) { w.Release(v) }

func (w *world) scribble(o, v Value) {
	_ = w.SetVariable(o, 0, 0, v)
	if o.Type() != models.TypeObject {
		return
	}
	keys := must(w.OwnKeys(o))
	defer w.Release(keys...)
	for _, key := range keys[:min(len(keys), 40)] {
		w.drop(w.Send(o, key))
		_ = w.Set(o, key, models.True)
	}
	_ = errors.Join(
		w.SetInternal(o, 0, v), w.WriteBits(o, 0, 64, 1), w.SetField(o, "a new key", v), w.Append(o, v),
		w.Set(o, models.Int(3), v), w.Set(o, models.Int(500), v), w.Define(o, Slot{models.Int(0), v, 0}),
	)
	for _, key := range keys[:len(keys)/2] {
		_ = w.Delete(o, key)
	}
	_ = w.SetLen(o, 4)
}

// rebuild makes images, of all the values and of a few alone. Each must open and mount.
func (w *world) rebuild(values []Value) {
	all, _ := w.NewArray(slices.DeleteFunc(slices.Clone(values), func(v Value) bool { return v.Type() != models.TypeObject || w.Is(v, fileKind) })...)
	defer w.Release(all)
	roots := []Value{all}
	for n := 0; n < len(values); n += 1 + len(values)/4 {
		roots = append(roots, values[n])
	}
	for n, root := range roots {
		if data, err := w.Image(root, objects.ImageOptions{Link: n%2 == 1}); err == nil {
			ok(w.model.new(w.t, must(rom.FromBytes(data)), (*rom.Image)(w.inside.Images()[1])).Close())
		}
	}
}

// specimens are sound files of one model, and the images that they need.
type specimens struct {
	images       [][]byte
	snapshot     []byte
	user, engine *rom.Image
}

func (md model) specimens(t testing.TB) specimens {
	stem := filepath.Join(goldenRoot, "v1", md.Name)
	user := must(os.ReadFile(stem + ".rom"))
	engine, _ := md.zooImage(t, objects.ImageOptions{Engine: true})
	s := specimens{snapshot: must(os.ReadFile(stem + ".snapshot")), user: must(rom.FromBytes(user)), engine: must(rom.FromBytes(engine))}
	s.images = [][]byte{user, engine, md.linkedImage(t, s.engine)}
	return s
}

const fuzzBudget = 192 << 10

// accepted exercises a memory, unless its reader gave one of the errors that it may give.
func accepted(w *world, err error) bool {
	if err == nil {
		w.exercise()
	} else if !slices.ContainsFunc([]error{rom.ErrFormat, rom.ErrVersion, rom.ErrDamaged, rom.ErrMismatch, headroom.ErrOutOfMemory}, func(e error) bool { return errors.Is(err, e) }) {
		panic(err)
	}
	return err == nil
}

func (s specimens) tryImage(t *testing.T, md model, data []byte) bool {
	im, err := rom.FromBytes(sealImage(data))
	if err != nil {
		return accepted(nil, err)
	}
	(*image.Image)(im).Usage()
	// Beside the zoo, its keys have a second identity.
	options := headroom.Options{Budget: fuzzBudget, User: im, Engine: s.engine}
	if im.Info().Space == models.EngineROM {
		options.User, options.Engine = s.user, im
	}
	return accepted(md.open(t, nil, options, zooOptions))
}

func (s specimens) trySnapshot(t *testing.T, md model, data []byte) bool {
	return accepted(md.restore(t, sealSnapshot(data), headroom.Options{Budget: fuzzBudget, User: s.user}))
}

func fuzz(f *testing.F, seeds func(specimens) [][]byte, try func(specimens, *testing.T, model, []byte) bool) {
	var all []specimens
	for _, md := range bothModels {
		all = append(all, md.specimens(f))
		for _, seed := range seeds(all[len(all)-1]) {
			f.Add(seed)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		n := 0
		if len(data) > 10 && data[10] == 4 {
			n = 1
		}
		try(all[n], t, bothModels[n], data)
	})
}

func FuzzImage(f *testing.F) {
	fuzz(f, func(s specimens) [][]byte { return s.images }, specimens.tryImage)
}

func FuzzSnapshot(f *testing.F) {
	fuzz(f, func(s specimens) [][]byte { return [][]byte{s.snapshot} }, specimens.trySnapshot)
}

// A field is a word of a head or of a block. Fields of one role can take each other's contents.
type field struct {
	at, size int
	role     int // 0 to 2 for the words of a head, and 3 for a block's
}

func headFields(at, word int) []field {
	return []field{{at, word, 0}, {at + word, word, 1}, {at + 2*word, word, 2}}
}

func wordFields(from, to int) (fields []field) {
	for at := from; at+4 <= to; at += 4 {
		fields = append(fields, field{at, 4, 3})
	}
	return fields
}

func imageFields(data []byte) []field {
	word, at, fields := int(data[10]), headerSize, wordFields(56, 60)
	for range le.Uint32(data[60:]) {
		fields, at = append(fields, headFields(at, word)...), at+3*word
	}
	return append(fields, wordFields((at+3)&^3, len(data))...)
}

func snapshotFields(data []byte) (fields []field) {
	word, at := int(data[10]), headerSize
	for range le.Uint32(data[32:]) {
		hasBlock := region.Kind(data[at]&31).HasBlock() && data[at+2*word-1] < 0x80
		if fields, at = append(fields, headFields(at, word)...), at+3*word; hasBlock {
			end := at + 4 + int(le.Uint32(data[at:]))
			fields, at = append(fields, wordFields(at, end)...), end
		}
	}
	return fields
}

func mutate(random *rand.Rand, data []byte, fields []field) []byte {
	data = slices.Clone(data)
	read := func(f field) uint32 { return le.Uint32(append(slices.Clone(data[f.at:f.at+f.size]), 0, 0)) }
	write := func(f field, word uint32) { copy(data[f.at:f.at+f.size], le.AppendUint32(nil, word)) }
	for range 1 + random.IntN(2) {
		f, other := fields[random.IntN(len(fields))], field{role: -1}
		// Half of the time the other is also of the same type, so that more is accepted.
		for typed := random.IntN(2) == 0 && f.role == 3; other.role != f.role || typed && read(other)&15 != read(f)&15; {
			other = fields[random.IntN(len(fields))]
		}
		old := read(f)
		switch random.IntN(6) {
		case 0, 1: // A swap keeps the counts right.
			write(f, read(other))
			write(other, old)
		case 2:
			write(f, read(other))
		case 3:
			write(f, old^1<<random.IntN(8*f.size))
		case 4:
			write(f, old+[]uint32{1, 16, ^uint32(0), ^uint32(15)}[random.IntN(4)])
		case 5:
			write(f, uint32([]Value{models.Undefined, models.None, models.Int(-1), models.Int(models.MaxInt), ^Value(0)}[random.IntN(5)]))
		}
	}
	return data
}

var mutations = flag.Int("mutations", 150, "how many mutations of each file to try")

func TestWhateverIsAcceptedAfterAMutationIsSafe(t *testing.T) {
	if testing.Short() {
		*mutations = 25
	}
	eachModel(t, func(t *testing.T, md model) {
		s := md.specimens(t)
		run := func(data []byte, fields []field, try func(*testing.T, model, []byte) bool) {
			same(t, "the file itself is accepted", try(t, md, data), true)
			passed, n := 0, 0
			defer func() {
				if passed == 0 || passed == *mutations || n < *mutations {
					t.Errorf("%d mutations were accepted, and the last to be tried was number %d of %d", passed, n, *mutations)
				}
			}()
			for ; n < *mutations; n++ {
				if try(t, md, mutate(rand.New(rand.NewPCG(uint64(n), 0)), data, fields)) {
					passed++
				}
			}
		}
		for _, data := range s.images {
			run(data, imageFields(data), s.tryImage)
		}
		run(s.snapshot, snapshotFields(s.snapshot), s.trySnapshot)
	})
}
