package rom_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

// Types that convert themselves, by each kind of receiver.
type (
	shout   string
	wrapped struct{ N int8 }
	level   int8
	parity  struct{ N uint8 }
)

func (s shout) MarshalText() ([]byte, error) { return []byte(s + "!"), nil }

func (s *shout) UnmarshalText(text []byte) error {
	*s = shout(strings.TrimSuffix(string(text), "!"))
	return nil
}

func (w *wrapped) MarshalJSON() ([]byte, error) { return fmt.Appendf(nil, ` { "n" : %d }`, w.N), nil }

func (w *wrapped) UnmarshalJSON(text []byte) error {
	var fields struct{ N int8 }
	err := json.Unmarshal(text, &fields)
	w.N = fields.N
	return err
}

func (l level) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "level %d", l), nil }

func (l *level) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "level %d", (*int8)(l))
	return err
}

func (p parity) IsZero() bool { return p.N%2 == 0 }

func typesOf(examples ...any) *rapid.Generator[reflect.Type] {
	return rapid.Map(rapid.SampledFrom(examples), reflect.TypeOf)
}

var (
	leafTypes = typesOf(false, 0, int8(0), int64(0), uint8(0), uint32(0), uint64(0), float32(0), 0.0, "", []byte{}, shout(""), wrapped{}, level(0), parity{})
	keyTypes  = typesOf("", 0, uint64(0), int8(0), level(0))
)

func drawType(t *rapid.T, depth int) reflect.Type {
	if depth == 0 {
		return leafTypes.Draw(t, "leaf")
	}
	switch rapid.IntRange(0, 8).Draw(t, "kind") {
	case 0, 1, 2:
		return drawStruct(t, depth)
	case 3:
		return reflect.PointerTo(drawType(t, depth-1))
	case 4:
		return reflect.SliceOf(drawType(t, depth-1))
	case 5:
		return reflect.ArrayOf(rapid.IntRange(0, 2).Draw(t, "length"), drawType(t, depth-1))
	case 6:
		return reflect.MapOf(keyTypes.Draw(t, "key"), drawType(t, depth-1))
	}
	return drawType(t, 0)
}

// drawStruct has few names to choose from, so that embedded fields hide each other.
func drawStruct(t *rapid.T, depth int) reflect.Type {
	var fields []reflect.StructField
	for _, name := range rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"A", "B", "Ab", "AB", "É"}), 0, 4, rapid.ID).Draw(t, "names") {
		tag := rapid.SampledFrom([]string{"", "", "", "A", "b", "ab", "-", "7", "a b", "bad'"}).Draw(t, "name") +
			rapid.SampledFrom([]string{"", "", ",", ",omitempty", ",omitzero", ",string", ",omitempty,string"}).Draw(t, "options")
		field := reflect.StructField{Name: name, Tag: reflect.StructTag(`json:"` + tag + `"`)}
		if field.Anonymous = depth > 1 && rapid.Bool().Draw(t, "embedded"); !field.Anonymous {
			field.Type = drawType(t, depth-1)
		} else if field.Type = drawStruct(t, depth-1); rapid.Bool().Draw(t, "by pointer") {
			field.Type = reflect.PointerTo(field.Type)
		}
		fields = append(fields, field)
	}
	return reflect.StructOf(fields)
}

func drawValue(t *rapid.T, v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for _, field := range v.Fields() {
			drawValue(t, field)
		}
	case rapid.IntRange(0, 4).Draw(t, "zero") == 4:
	case v.CanInt():
		v.SetInt(rapid.Int64().Draw(t, "int"))
	case v.CanUint():
		v.SetUint(rapid.Uint64().Draw(t, "uint"))
	case kind == reflect.Float32:
		v.SetFloat(float64(rapid.Float32().Draw(t, "float")))
	case kind == reflect.Float64:
		v.SetFloat(rapid.Float64().Draw(t, "float"))
	case kind == reflect.Bool:
		v.SetBool(true)
	case kind == reflect.String:
		v.SetString(rapid.String().Draw(t, "text"))
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		drawValue(t, v.Elem())
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range rapid.IntRange(0, 3).Draw(t, "entries") {
			key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			drawValue(t, key)
			drawValue(t, value)
			v.SetMapIndex(key, value)
		}
	default:
		if length := rapid.IntRange(0, 3).Draw(t, "elements"); kind == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), length, length))
		}
		for _, element := range v.Seq2() {
			drawValue(t, element)
		}
	}
}

// likeJSON checks that x becomes what it does in JSON, and that it comes back
// into a type as it does from there, in an image and in a memory.
func likeJSON(t interface {
	Fatalf(string, ...any)
	Cleanup(func())
}, x any, model rom.Model, types ...reflect.Type,
) {
	text := must(json.Marshal(x))
	root := must(rom.FromBytes(must(rom.Build(x, rom.BuildOptions{Model: model})))).Data()
	var got, want any
	check(errors.Join(json.Unmarshal(must(json.Marshal(root)), &got), json.Unmarshal(text, &want)))
	same(t, string(text), got, want)

	h := heapFor(t, model, nil)
	inMemory := must(h.ValueOf(x))
	for _, to := range types {
		want := reflect.New(to).Interface()
		refused := json.Unmarshal(text, want)
		for name, decode := range map[string]func(any) error{
			"Node": root.Decode, "Node from JSON": dataOf(string(text)).Decode, "Heap": func(to any) error { return h.Decode(inMemory, to) },
		} {
			got := reflect.New(to).Interface()
			if err := decode(got); (err == nil) != (refused == nil) {
				t.Fatalf("%s of %s into %v gives %v, and encoding/json %v", name, text, to, err, refused)
			} else if err == nil {
				same(t, fmt.Sprintf("%s of %s into %v", name, text, to), got, want)
			}
		}
	}
}

func TestGeneratedTypesConvertAsInJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 5 {
			v := reflect.New(drawType(t, 4))
			drawValue(t, v.Elem())
			x := rapid.SampledFrom([]any{v.Interface(), v.Elem().Interface()}).Draw(t, "addressable or not")
			likeJSON(t, x, rapid.SampledFrom([]rom.Model{rom.Large, rom.Small}).Draw(t, "model"), v.Type().Elem())
		}
	})
}

type (
	hidden struct{ Promoted, Twice int }
	Other  struct{ Twice, Deep int }
	Left   struct{ Other }
	Right  struct{ Other }
	tree   struct {
		*tree //nolint:unused // A type that embeds itself must not send the encoder round for ever.

		Children []tree
	}
	odd struct {
		hidden
		Left
		Right
		level    `json:"never"`
		Parity   parity `json:",omitzero"`
		When     time.Time
		Never    time.Time `json:",omitzero"`
		Where    map[netip.Addr]*netip.Prefix
		Raw      json.RawMessage
		Number   json.Number
		Quoted   json.Number `json:",string"`
		Big      *big.Int
		Anything any
		Stringer fmt.Stringer
		_        chan int
	}
)

func TestDeclaredTypesConvertAsInJSON(t *testing.T) {
	type plainOdd struct {
		odd
		MarshalText, UnmarshalText struct{} `json:"-"` // These hide the methods of level.
	}
	x := plainOdd{odd: odd{
		hidden: hidden{1, 2}, Left: Left{Other{3, 4}}, Parity: parity{2}, When: time.Date(2020, 1, 2, 3, 4, 5, 6, time.UTC),
		Where: map[netip.Addr]*netip.Prefix{netip.MustParseAddr("192.0.2.1"): nil, netip.MustParseAddr("2001:db8::1"): new(netip.MustParsePrefix("192.0.2.0/24"))},
		Raw:   json.RawMessage(`{"z":[1,"x"],"a":null}`), Number: "12345678901234567891", Quoted: "1.50", Big: new(big.Int).Lsh(big.NewInt(3), 200),
		Anything: []any{map[string]any{"a": 1.5}, nil, "text", true},
	}}
	likeJSON(t, x, rom.Large, reflect.TypeOf(x))
	likeJSON(t, tree{Children: []tree{{}, {Children: []tree{}}}}, rom.Small, reflect.TypeFor[tree]())

	targets := []any{0, uint8(0), float32(0), "", false, []byte{}, [2]int{}, []int{}, map[int8]int{}, map[bool]int{}, Other{}, new(int), shout(""), wrapped{}, json.Number(""), make(chan int),
		struct{ *hidden }{}, struct {
			Deep int `json:",string"`
		}{}}
	for _, x := range []any{nil, 1, -1, 300, 0.5, 1e300, "", "text", "12", "AQI=", true, []int{}, []int{1}, []int{1, 2, 3}, map[string]int{"7": 1}, map[string]int{"200": 1},
		map[string]any{"deep": 1, "TWICE": nil, "unknown": []int{}}, map[string]string{"Deep": "5"}, map[string]int{"Promoted": 1}} {
		for _, target := range targets {
			likeJSON(t, x, rom.Large, reflect.TypeOf(target))
		}
	}
}

func TestDecodingIntoWhatIsThere(t *testing.T) {
	const text = `{"Kept":null,"Table":{"b":2},"List":[7],"Array":[7],"Held":5,"Cleared":null,"Lazy":{"a":[1]}}`
	type target struct {
		Kept, Absent int
		Table        map[string]int
		List         []int
		Array        [2]int
		Held         any
		Cleared      *int
	}
	filled := func() *target {
		return &target{1, 2, map[string]int{"a": 1}, []int{1, 2, 3}, [2]int{1, 2}, new(int8), new(int)}
	}
	got, want := filled(), filled()
	check(errors.Join(dataOf(text).Decode(got), json.Unmarshal([]byte(text), want)))
	same(t, "the target", got, want)

	var lazy struct{ Lazy rom.Node }
	check(dataOf(text).Decode(&lazy))
	same(t, "an image of nodes", must(rom.Build([]any{lazy, &lazy.Lazy, rom.Node{}}, rom.BuildOptions{})), imageOf(`[{"Lazy":{"a":[1]}},{"a":[1]},null]`, rom.BuildOptions{}))
}

func TestMoreFieldsThanAreRemembered(t *testing.T) {
	fields, values := make([]reflect.StructField, 300), map[string]int{}
	for n := range fields {
		fields[n], values[fmt.Sprint("field", n)] = reflect.StructField{Name: fmt.Sprint("Field", n), Type: reflect.TypeFor[int]()}, n
	}
	likeJSON(t, values, rom.Large, reflect.StructOf(fields))
}

func TestNothingIsChangedOnTheWay(t *testing.T) {
	root := must(rom.FromBytes(must(rom.Build([]any{int64(1<<53 + 1), uint64(math.MaxUint64), []byte{0xff}, float32(7.038531e-26)}, rom.BuildOptions{})))).Data()
	var got []any
	var small float32
	check(errors.Join(root.Decode(&got), root.At(3).Decode(&small)))
	same(t, "the values", got[:3], []any{big.NewInt(1<<53 + 1), new(big.Int).SetUint64(math.MaxUint64), []byte{0xff}})
	same(t, "the float32", small, 7.038531e-26)
	same(t, "rounding", fmt.Sprint(root.At(0).Decode(new(float64))), "headroom: root[0]: wrong type: 9007199254740993 does not fit in a Go float64")
}

type failing struct{}

func (failing) MarshalJSON() ([]byte, error) { return nil, errors.ErrUnsupported }

type alike struct{ N int }

func (alike) MarshalText() ([]byte, error) { return []byte("same"), nil }

func TestWhatIsNotData(t *testing.T) {
	loop, list, pointer, deep := map[string]any{}, []any{nil}, new(any), any(nil)
	loop["self"], list[0], *pointer = loop, list, pointer
	for range 10_000 {
		deep = []any{deep}
	}
	m := must(headroom.New[models.Large](headroom.Options{Budget: 1 << 22}))
	defer m.Close()
	h := must(objects.New(m, objects.Options{}))
	for _, test := range []struct {
		x    any
		want string
	}{
		{make(chan int), "root.at[1]: wrong type: a chan int is not data"},
		{struct{ F func() }{}, "root.at[1].F: wrong type: a func() is not data"},
		{math.NaN(), "NaN is not data"},
		{"caf\xe9", "root.at[1]: wrong type: the text is not UTF-8"},
		{map[string]int{"\xff": 1}, `root.at[1]["\xff"]: wrong type: the text is not UTF-8`},
		{map[float64]int{}, "are not text or integers"},
		{map[alike]int{{1}: 1, {2}: 2}, "root.at[1].same: wrong type: two keys"},
		{json.Number("1x"), "is no number"},
		{json.RawMessage("[1,"), "MarshalJSON of json.RawMessage"},
		{failing{}, "root.at[1]: MarshalJSON of rom_test.failing: unsupported"},
		{loop, ".self.self: the value has a cycle"},
		{list, "the value has a cycle"},
		{pointer, "root.at[1]: the value has a cycle"},
		{deep, "nest deeper than the limit"},
	} {
		x := map[string]any{"at": []any{"some text first", test.x}}
		_, built := rom.Build(x, rom.BuildOptions{})
		_, made := h.ValueOf(x)
		for _, err := range []error{built, made} {
			if err == nil || !strings.Contains(err.Error(), test.want) || len(err.Error()) > 300 {
				t.Errorf("got %v, want %s", err, test.want)
			}
		}
		m.Collect()
		same(t, "what a failure leaves alive", m.Stats().Live, 0)
	}
	if _, err := rom.Build(bytes.Repeat([]byte{0}, 1<<16), rom.BuildOptions{Model: rom.Small}); !errors.Is(err, rom.ErrTooLarge) {
		t.Errorf("too much for the small model gives %v", err)
	}
	if _, err := rom.Build(models.Null, rom.BuildOptions{}); !errors.Is(err, rom.ErrType) {
		t.Errorf("a memory's value gives %v", err)
	}
}
