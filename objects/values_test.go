package objects_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

func TestConstantsTakeOnlyTheirSlot(t *testing.T) {
	eachWorld(t, func(w *world) {
		constants := []Value{
			models.Undefined, models.Null, models.False, models.True, models.Int(models.MinInt), models.Uint(models.MaxUint),
			models.Finally(77), w.number(models.MaxInt), w.str(""), w.str("abc"), w.str("€"),
		}
		same(w.t, "live allocations", w.Stats().Live, 0)
		w.costs("an array of constants", func(int) Value { return must(w.NewArray(constants...)) }, 2, 8, 4*len(constants))
		array := w.array(append(constants, models.None)...)
		for n, v := range constants {
			same(w.t, "a constant", must(w.At(array, n)), v)
			same(w.t, "it is stone", w.IsStone(v), true)
		}
		same(w.t, "none is a hole", must(w.Has(array, models.Int(len(constants)))), false)
		refused(w.t, "storing none", w.Set(array, models.Int(0), models.None), objects.ErrType)
	})
}

func TestNumbersAreExactInTheLeastRoom(t *testing.T) {
	eachWorld(t, func(w *world) {
		for _, f := range []float64{models.MaxInt + 1, models.MinInt - 1, math.MaxInt32, 1 << 40, 0.5, math.Copysign(0, -1), math.Inf(-1), math.NaN()} {
			w.costs(fmt.Sprint(f), func(int) Value { return w.number(f) }, 1)
			same(w.t, "its text", fmt.Sprint(is(w.Number(w.number(f)))), fmt.Sprint(f))
		}
		for _, f := range []float64{0.1, 1<<31 + 1, 1<<53 - 1, math.MaxFloat64, math.SmallestNonzeroFloat64} {
			w.costs(fmt.Sprint(f), func(int) Value { return w.number(f) }, 1, []int{8}[:w.model.pick(1, 0)]...)
			same(w.t, "its value", is(w.Number(w.number(f))), f)
		}
		same(w.t, "an integer", w.number(-7), models.Int(-7))
		same(w.t, "NaN equals NaN", w.Equal(w.number(math.NaN()), w.number(math.Float64frombits(0xfff8000000000123))), true)
		same(w.t, "0 equals -0", w.Equal(w.number(0), w.number(math.Copysign(0, -1))), false)
		same(w.t, "0.1 equals 0.1", w.Equal(w.number(0.1), w.number(0.1)), true)
	})
}

func TestFloat32RoundsOnlyWhatWouldTakeABlock(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w := md.with(t, roomyBudget, objects.Options{Float32: true})
		w.costs("0.1", func(int) Value { return w.number(0.1) }, 1)
		same(t, "0.1", is(w.Number(w.number(0.1))), []float64{float64(float32(0.1)), 0.1}[md.pick(0, 1)])
		same(t, "an int32", is(w.Number(w.number(math.MaxInt32))), math.MaxInt32)
		same(t, "a key", is(w.Number(w.key("4294967294"))), 4294967294)
	})
}

func TestBigInts(t *testing.T) {
	eachWorld(t, func(w *world) {
		for bits, limbs := range map[uint]int{0: 1, 31: 1, 32: 2, 200: 7} {
			n := new(big.Int).Lsh(big.NewInt(-1), bits)
			w.costs(n.String(), func(int) Value { return must(w.NewBigInt(n)) }, 1, 4*limbs)
			v := must(w.NewBigInt(n))
			same(w.t, "its value", is(w.BigInt(v)).String(), n.String())
			same(w.t, "it equals its copy", w.Equal(v, must(w.NewBigInt(n))), true)
			same(w.t, "it equals its negation", w.Equal(v, must(w.NewBigInt(new(big.Int).Neg(n)))), false)
		}
		w.costs("zero", func(int) Value { return must(w.NewBigInt(new(big.Int))) }, 1)
	})
}

func TestText(t *testing.T) {
	const high, low = "\xed\xa0\xbd", "\xed\xb8\x80"
	eachWorld(t, func(w *world) {
		for _, text := range []string{"four", "a\x00", "größer", high + "x", strings.Repeat("long", 25)} {
			w.costs(text, func(int) Value { return w.str(text) }, 1, len(text))
			same(w.t, "its text", string(is(w.AppendText([]byte(">"), w.str(text)))), ">"+text)
		}
		for _, parts := range [][3]string{
			{"", "abcd", "abcd"}, {"abcd", "", "abcd"}, {"a", "bc", "abc"}, {"a", "\x00", "a\x00"}, {"ab", "cd", "abcd"},
			{high, low, "😀"}, {"a" + high, low + "b", "a😀b"}, {low, high, low + high},
		} {
			joined, whole := must(w.Concat(w.str(parts[0]), w.str(parts[1]))), w.str(parts[0]+parts[1])
			same(w.t, "joined", is(w.Text(joined)), parts[2])
			same(w.t, "it equals the whole", w.Equal(joined, whole), true)
			same(w.t, "its hash", is(w.Hash(joined)), is(w.Hash(whole)))
		}
		a, b := w.str("some text"), w.str("some test")
		before := w.used()
		same(w.t, "the hashes agree", is(w.Hash(a)) == is(w.Hash(b)), false)
		same(w.t, "the texts agree", w.Equal(a, b), false)
		same(w.t, "bytes with the hashes kept", w.used(), before)
		mentions(w.t, errOf(w.NewString("ab\xffc")), "0xff at offset 2")
		refused(w.t, "joining a number", errOf(w.Concat(a, models.Int(1))), objects.ErrType)
	})
	refused(t, "a string past the small model's blocks", errOf(small.new(t).NewString(strings.Repeat("x", 1<<16))), headroom.ErrSize)
}

func TestKeysAreInternedAndCompareByIdentity(t *testing.T) {
	eachWorld(t, func(w *world) {
		same(w.t, "a name", w.key("a name"), w.key("a name"))
		same(w.t, "an integer", w.key("12"), models.Int(12))
		same(w.t, "a huge integer", w.key("4000000000"), w.key("4000000000"))
		o := w.record()
		for _, name := range []string{"", "01", "-1", "1.0", "4294967295", "4294967294", "7"} {
			ok(w.Set(o, w.str(name), models.True))
		}
		ok(w.Set(o, w.number(4294967294), models.False))
		same(w.t, "keys", w.keys(o), `7 4294967294 "" "01" "-1" "1.0" "4294967295"`)
		same(w.t, "by its spelling", w.field(o, "4294967294"), models.False)
		for _, key := range []Value{models.Int(-1), w.number(0.5), w.number(math.NaN()), w.number(1 << 32), models.Null, o} {
			refused(w.t, w.describe(key), errOf(w.Get(o, key)), objects.ErrType)
		}
	})
}

func TestInterningKeepsNoStringAlive(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w := md.with(t, 2<<10, objects.Options{})
		before := w.used()
		for n := range 5000 {
			w.Release(w.key(fmt.Sprint("name", n)))
		}
		w.empty()
		same(t, "bytes", w.used(), before)
	})
}

func TestTheSmallModelInternsAsManyKeysAsItsTableHolds(t *testing.T) {
	w := small.new(t)
	for n := range 5000 {
		w.key(fmt.Sprintf("k%03x", n))
		w.Release(w.key(fmt.Sprintf("t%03x", n)))
	}
	w.check()
}

func TestSymbolsAndAccessors(t *testing.T) {
	eachWorld(t, func(w *world) {
		text, getter := w.str("described"), w.native(selfOfCall)
		w.costs("a symbol", func(int) Value { return must(w.NewSymbol(text)) }, 1)
		w.costs("an accessor", func(int) Value { return must(w.NewAccessor(getter, getter)) }, 1)
		a, b := must(w.NewSymbol(text)), must(w.NewSymbol(text))
		o := w.object(Slot{w.Retain(a), models.True, objects.Default})
		same(w.t, "the description", is(w.Description(a)), text)
		same(w.t, "by the symbol", must(w.Get(o, a)), models.True)
		same(w.t, "by its like", must(w.Get(o, b)), models.Undefined)
		same(w.t, "by its description", must(w.Get(o, text)), models.Undefined)
		refused(w.t, "a number for a description", errOf(w.NewSymbol(models.Int(1))), objects.ErrType)
		refused(w.t, "text for a getter", errOf(w.NewAccessor(text, getter)), objects.ErrType)
	})
}

func TestFramesAndFunctionStates(t *testing.T) {
	eachWorld(t, func(w *world) {
		frame := func(parent Value, n int) Value { return must(w.NewFrame(parent, n)) }
		w.costs("a microscope", func(int) Value { return frame(models.Undefined, w.model.pick(0, 1)) }, 1)
		w.costs("a frame of 5", func(int) Value { return frame(models.Undefined, 5) }, 1, 24)
		outer := frame(models.Undefined, 1)
		left, right := frame(outer, 2), frame(outer, 0)
		ok(w.SetVariable(left, 1, 0, models.True))
		same(w.t, "a shared variable", must(w.Variable(right, 1, 0)), models.True)
		same(w.t, "a new one", must(w.Variable(left, 0, 1)), models.Undefined)
		for _, at := range [][2]int{{0, 2}, {0, -1}, {1, 1}, {2, 0}, {-1, 0}} {
			refused(w.t, fmt.Sprint(at), errOf(w.Variable(left, at[0], at[1])), objects.ErrRange)
		}
		refused(w.t, "a negative size", errOf(w.NewFrame(outer, -1)), headroom.ErrSize)

		stack := []Value{left, models.None, models.Finally(5)}
		w.costs("a function state", func(int) Value { return must(w.NewFunctionState(9, stack)) }, 1, 16)
		resume, saved, _ := w.FunctionState(must(w.NewFunctionState(models.MaxUint, stack)))
		same(w.t, "the state", fmt.Sprint(resume, saved), fmt.Sprint(models.MaxUint, stack))
		refused(w.t, "a resume point past 28 bits", errOf(w.NewFunctionState(1<<28, nil)), objects.ErrRange)
	})
}

func TestNativeValuesLiveInObjects(t *testing.T) {
	eachWorld(t, func(w *world) {
		w.costs("a native head", func(int) Value { return must(w.AllocHead()) }, 1)
		w.costs("a native block", func(int) Value { return must(w.Alloc(24)) }, 1, 24)
		destroyed := 0
		o := w.record("block", must(w.AllocBlock(headroom.Layout{Bytes: 4, Destructor: w.destructor(func(Value) { destroyed++ })})))
		same(w.t, "destroyed while held", destroyed, 0)
		w.Release(o)
		same(w.t, "destroyed with its holder", destroyed, 1)
	})
}

func TestBlobsAreAddressedByBit(t *testing.T) {
	eachWorld(t, func(w *world) {
		w.costs("a blob of 20 bytes", func(int) Value { return must(w.NewBlob(make([]byte, 20))) }, 2, 4, 20)
		blob, random := must(w.NewBlob(nil)), rand.New(rand.NewPCG(1, 2))
		var bits []uint64
		for range 300 {
			at, width, field := random.IntN(len(bits)+1), random.IntN(65), random.Uint64()
			ok(w.WriteBits(blob, int64(at), width, field))
			bits = append(bits, make([]uint64, max(0, at+width-len(bits)))...)
			for n := range width {
				bits[at+n] = field >> (width - 1 - n) & 1
			}
			at = random.IntN(len(bits) + 1)
			width, field = random.IntN(min(64, len(bits)-at)+1), 0
			for _, bit := range bits[at : at+width] {
				field = field<<1 | bit
			}
			same(w.t, "a field", must(w.ReadBits(blob, int64(at), width)), field)
		}
		length := is(w.BitLen(blob))
		same(w.t, "the length", length, int64(len(bits)))
		refused(w.t, "reading past the end", errOf(w.ReadBits(blob, length-1, 2)), objects.ErrRange)
		refused(w.t, "writing past the end", w.WriteBits(blob, length+1, 1, 0), objects.ErrRange)
		refused(w.t, "65 bits", w.WriteBits(blob, 0, 65, 0), objects.ErrRange)

		clone := must(w.Clone(blob))
		ok(w.WriteBits(clone, 0, 1, bits[0]^1))
		same(w.t, "the original of a clone", must(w.ReadBits(blob, 0, 1)), bits[0])
	})
}

func TestMisusePanics(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w := md.new(t)
		freed := w.str("freed")
		w.Release(freed)
		mentions(t, fmt.Errorf("%v", panicOf(func() { w.Text(freed) })), "freed")
		ok(w.Close())
		same(t, "after Close", panicOf(func() { w.Text(models.Null) }), any(headroom.ErrClosed))
	})
	m := must(headroom.New[models.Small](headroom.Options{Budget: 1 << 10}))
	defer m.Close()
	must(objects.New(m, objects.Options{}))
	mentions(t, errOf(objects.New(m, objects.Options{})), "already has an object layer")
}
