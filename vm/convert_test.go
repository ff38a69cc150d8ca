package vm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/big"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// expectThrow checks that "Name: Message" has some text in it.
func expectThrow(t *testing.T, m *VM, source, want string) {
	t.Helper()
	if e := thrownBy(t, m, source); !strings.Contains(e.Name+": "+e.Message, want) {
		t.Errorf("%s: got %v, want %q", source, e, want)
	}
}

func decoded[T any](t *testing.T, m *VM, source string) (x T, err error) {
	t.Helper()
	err = evaluate(t, m, source).Decode(t.Context(), &x)
	return x, err
}

func expectDecoded[T any](t *testing.T, m *VM, source string, want T) {
	t.Helper()
	if got, err := decoded[T](t, m, source); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %#v, %v, want %#v", source, got, err, want)
	}
}

func expectRefused[T any](t *testing.T, m *VM, source, want string) {
	t.Helper()
	if got, err := decoded[T](t, m, source); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got %v, %v, want the error %q", source, got, err, want)
	}
}

type wide struct{ N int64 }

type widelyMarshaled struct{}

func (widelyMarshaled) MarshalJSON() ([]byte, error) {
	return []byte(`{"b":[9007199254740993,1.5,null,"1234567890123456789"],"a":true}`), nil
}

func TestLargeIntegersAreExactOrRefused(t *testing.T) {
	const n = 1<<53 + 1
	strict, roomy := open(t, Options{}), open(t, Options{BigInts: true})
	for path, x := range map[string]any{
		"": int64(n), ".N": wide{n}, "[0].N": []*wide{{n}}, "[3]": map[int]uint64{3: n}, ".valueOf()": new(int64(n)),
		".b[0]": widelyMarshaled{}, ".x": map[string]any{"x": json.Number(strconv.Itoa(1<<30) + "0000000000")},
	} {
		if _, err := strict.ValueOf(t.Context(), x); err == nil || asException(t, err).Name != "RangeError" {
			t.Errorf("%#v: got %v", x, err)
		}
		give(t, roomy, "x", x)
		if path == ".x" {
			expect(t, roomy, "x.x === 10737418240000000000n", "true")
		} else {
			expect(t, roomy, "x"+path+" === 9007199254740993n", "true")
		}
	}
	if _, err := strict.ValueOf(t.Context(), map[string][]wide{"rows": {{1}, {n}}}); !strings.Contains(err.Error(), "rows[1].N: 9007199254740993") {
		t.Error(err)
	}
	m := strict
	expectDecoded(t, m, "2 ** 62", int64(1<<62))
	expectDecoded(t, m, "({N: 2n ** 63n - 1n})", wide{math.MaxInt64})
	expectDecoded(t, m, "[2n ** 64n - 1n, 2 ** 63, -0]", []uint64{math.MaxUint64, 1 << 63, 0})
	expectDecoded(t, m, "[2 ** 62, 5n, 1.5]", []json.Number{"4611686018427387904", "5", "1.5"})
	expectDecoded(t, m, "[2 ** 70, 7n]", []*big.Int{new(big.Int).Lsh(big.NewInt(1), 70), big.NewInt(7)})
	for _, source := range []string{"NaN", "1.5", "2 ** 63", "2n ** 63n", "Infinity", "'1'", "[1]", "() => 1"} {
		expectRefused[wide](t, m, "({N: "+source+"})", "N: a Go int64 cannot hold")
	}
	expectRefused[uint8](t, m, "256", "number 256")
	expectRefused[uint](t, m, "-1", "number -1")
	expectRefused[float64](t, m, "2n ** 53n + 1n", "cannot hold")
	expectRefused[float32](t, m, "1e39", "cannot hold")
	expectRefused[json.RawMessage](t, m, "({a: [NaN]})", "no exact JSON")
	if _, err := decoded[wide](t, m, "({N: 'x'})"); !errors.As(err, new(*json.UnmarshalTypeError)) {
		t.Error(err)
	}
}

func TestDecodeLosesNothing(t *testing.T) {
	m := open(t, Options{})
	if got, err := decoded[[]float64](t, m, "[1, Infinity, NaN, -0]"); err != nil || fmt.Sprint(got) != "[1 +Inf NaN -0]" {
		t.Error(got, err)
	}
	expectDecoded(t, m, "new Map([['a', 1], ['b', 2]])", map[string]int{"a": 1, "b": 2})
	expectDecoded(t, m, "new Map([[1, 'a'], ['2', 'b']])", map[int]string{1: "a", 2: "b"})
	expectDecoded(t, m, "new Map([[0.5, true]])", map[float64]bool{0.5: true})
	expectDecoded(t, m, "new Map([['N', 4]])", wide{4})
	expectDecoded(t, m, "new Set(['a', 'b'])", []string{"a", "b"})
	expectDecoded(t, m, "new Int16Array([-1, 2])", []int{-1, 2})
	expectDecoded(t, m, "[Uint8Array.of(1).buffer, 'Ag==', [3], new Uint8Array([0, 4]).subarray(1)]", [][]byte{{1}, {2}, {3}, {4}})
	expectDecoded(t, m, "({b: Uint8Array.of(1), m: new Map([[1, 2]]), s: new Set([1n]), d: new Date(0), u: undefined, n: new Number(2), j: {toJSON: () => [3]}})",
		map[string]any{"b": []byte{1}, "m": map[any]any{1.0: 2.0}, "s": []any{big.NewInt(1)}, "d": "1970-01-01T00:00:00.000Z", "n": 2.0, "j": []any{3.0}})
	expectDecoded(t, m, "[new Date(5), '1970-01-01T00:00:01Z']", []time.Time{time.UnixMilli(5).UTC(), time.Unix(1, 0).UTC()})
	expectDecoded(t, m, "({'1.2.3.4': '::1'})", map[netip.Addr]netip.Addr{netip.MustParseAddr("1.2.3.4"): netip.IPv6Loopback()})
	expectDecoded(t, m, "({n: 1, other: Symbol()})", wide{1})
	expectRefused[map[string]int](t, m, "new Map([[1, 1]])", "cannot hold this number")
	expectRefused[map[any]int](t, m, "new Map([[[], 1]])", "cannot be the key")
	expectRefused[map[string][]wide](t, m, "({'a b': [{}, new Promise(() => {})]})", `["a b"][1]: a Go vm.wide cannot hold this Promise`)
	expectRefused[time.Time](t, m, "new Date(NaN)", "invalid date")
	expectRefused[any](t, m, "var a = []; a[0] = a", "contains itself")
	expectRefused[[]int](t, m, "Array(2 ** 32 - 1)", "out of memory")

	type holder struct {
		One  Value
		Many []Value
		Any  map[string]any
		Err  error
	}
	h, err := decoded[holder](t, m, "var o = {k: 1}; ({one: o, many: [o, 2n, undefined], any: {f: () => 7}, err: new RangeError('no')})")
	if err != nil {
		t.Fatal(err)
	}
	give(t, m, "h", h)
	expect(t, m, "[h.One === o, h.Many[0] === o, typeof h.Many[1], typeof h.Many[2], h.Any.f(), h.Err instanceof RangeError]", "true,true,bigint,undefined,7,true")
	if text, err := json.Marshal(h.Many); err != nil || string(text) != `[{"k":1},2,null]` {
		t.Errorf("%s, %v", text, err)
	}
}

func TestCallbacks(t *testing.T) {
	m := open(t, Options{})
	type hooks struct {
		Each []func(int) int
		Done func(context.Context, ...string) (string, int, error)
	}
	var stored hooks
	give(t, m, "apply", func(f func(int) int, n int) int { return f(f(n)) })
	give(t, m, "store", func(h hooks) { stored = h })
	give(t, m, "cut", strings.Cut)
	expect(t, m, "[apply(n => n * 3, 2), JSON.stringify(cut('a=b', '='))]", `18,["a","b",true]`)
	expect(t, m, "var mine = {}; try { apply(() => { throw mine }) } catch (e) { e === mine }", "true")
	expectThrow(t, m, "apply(() => 'x', 1)", "TypeError: the callback's result: a Go int cannot hold this string")
	expectThrow(t, m, "apply(1, 1)", "TypeError: argument 1: a Go func(int) int cannot hold this number")
	if err := m.Scope(func() error {
		_, err := m.Eval(t.Context(), "store({each: [n => n + 1, n => n.x.y], done(...all) { if (!all.length) throw new Error('none'); return [all.join('+'), all.length] }})")
		return err
	}); err != nil {
		t.Fatal(err)
	}
	if text, n, err := stored.Done(t.Context(), "a", "b"); stored.Each[0](1) != 2 || text != "a+b" || n != 2 || err != nil {
		t.Error(text, n, err)
	}
	if _, _, err := stored.Done(t.Context()); asException(t, err).Message != "none" {
		t.Error(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, err := m.Eval(ctx, "try { apply(() => { for (;;); }) } catch { caught = 1 }"); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
	expect(t, m, "typeof caught", "undefined")
	defer func() {
		if err, _ := recover().(error); asException(t, err).Name != "TypeError" {
			t.Error(err)
		}
	}()
	stored.Each[1](0)
}

func TestHostErrorsHaveClassesAndProperties(t *testing.T) {
	m := open(t, Options{})
	failures := []error{
		&Exception{Name: "TypeError", Message: "bad"}, &Exception{Name: "RangeError"}, &Exception{Name: "NotFound", Message: "gone"},
		fmt.Errorf("reading: %w", Expose(fs.ErrNotExist, map[string]any{"code": "ENOENT"})), &fs.PathError{Op: "open", Path: "secret", Err: fs.ErrClosed},
	}
	give(t, m, "fail", func(n int) error { return failures[n] })
	for n, want := range []string{
		"TypeError,TypeError,bad,{}", "RangeError,RangeError,,{}", "Error,NotFound,gone,{}",
		`Error,Error,reading: file does not exist,{"code":"ENOENT"}`, "Error,Error,open secret: file already closed,{}",
	} {
		expect(t, m, fmt.Sprintf("try { fail(%d) } catch (e) { [e.constructor.name, e.name, e.message, JSON.stringify(e)] }", n), want)
		if e := thrownBy(t, m, fmt.Sprintf("fail(%d)", n)); !errors.Is(e, failures[n]) {
			t.Errorf("%v has lost its cause", e)
		}
	}
}

func TestLongStringsAreNotConfused(t *testing.T) {
	m := open(t, Options{Budget: 64 << 10})
	give(t, m, "echo", func(s string) string { return s })
	give(t, m, "bang", func(s string) string { return s[:len(s)-1] + "!" })
	expect(t, m, `var a = 'a'.repeat(9000), b = 'é'.repeat(4500), all = []
		for (let s of [a, a, b, a]) { all.push(echo(s) === s); s += 'x'; all.push(echo(s) === s, bang(s) === s.slice(0, -1) + '!') }
		[all.length, all.every(Boolean)]`, "12,true")
}

var scalarTypes = []reflect.Type{
	reflect.TypeFor[bool](), reflect.TypeFor[string](), reflect.TypeFor[int8](), reflect.TypeFor[int](), reflect.TypeFor[int64](), reflect.TypeFor[uint8](),
	reflect.TypeFor[uint32](), reflect.TypeFor[uint64](), reflect.TypeFor[float32](), reflect.TypeFor[float64](), reflect.TypeFor[time.Time](),
}

func drawType(t *rapid.T, depth int) reflect.Type {
	if depth == 0 {
		return rapid.SampledFrom(scalarTypes).Draw(t, "scalar")
	}
	inner := drawType(t, depth-1)
	switch rapid.IntRange(0, 5).Draw(t, "kind") {
	case 0:
		return reflect.SliceOf(inner)
	case 1:
		return reflect.ArrayOf(2, inner)
	case 2:
		return reflect.MapOf(rapid.SampledFrom(scalarTypes[1:8]).Draw(t, "key"), inner)
	case 3:
		return reflect.PointerTo(reflect.StructOf([]reflect.StructField{{Name: "P", Type: inner}}))
	case 4:
		tag := rapid.SampledFrom([]reflect.StructTag{"", `json:"b,omitzero"`, `json:"é"`, `json:",string"`}).Draw(t, "tag")
		return reflect.StructOf([]reflect.StructField{{Name: "A", Type: inner}, {Name: "B", Type: drawType(t, depth-1), Tag: tag}})
	}
	return inner
}

// fill leaves integers within some bits.
func fill(t *rapid.T, r reflect.Value, bits int) {
	switch kind := r.Kind(); {
	case r.Type() == reflect.TypeFor[time.Time]():
		r.Set(reflect.ValueOf(time.UnixMilli(rapid.Int64Range(0, 1<<44).Draw(t, "time")).UTC()))
	case kind == reflect.Bool:
		r.SetBool(rapid.Bool().Draw(t, "bool"))
	case kind == reflect.String:
		r.SetString(rapid.StringN(0, 5, -1).Draw(t, "text"))
	case r.CanInt():
		r.SetInt(rapid.Int64().Draw(t, "int") >> (64 - bits))
	case r.CanUint():
		r.SetUint(rapid.Uint64().Draw(t, "uint") >> (64 - bits))
	case kind == reflect.Float32:
		r.SetFloat(float64(rapid.Float32().Draw(t, "float") + 0))
	case kind == reflect.Float64:
		r.SetFloat(rapid.Float64().Draw(t, "float") + 0)
	case kind == reflect.Struct:
		for _, member := range r.Fields() {
			fill(t, member, bits)
		}
	case kind != reflect.Array && rapid.IntRange(0, 4).Draw(t, "nil") == 0:
	case kind == reflect.Pointer:
		r.Set(reflect.New(r.Type().Elem()))
		fill(t, r.Elem(), bits)
	case kind == reflect.Map:
		r.Set(reflect.MakeMap(r.Type()))
		for range rapid.IntRange(0, 3).Draw(t, "entries") {
			key, element := reflect.New(r.Type().Key()).Elem(), reflect.New(r.Type().Elem()).Elem()
			fill(t, key, bits)
			fill(t, element, bits)
			r.SetMapIndex(key, element)
		}
	default:
		if n := rapid.IntRange(0, 3).Draw(t, "length"); kind == reflect.Slice {
			r.Set(reflect.MakeSlice(r.Type(), n, n))
		}
		for n := range r.Len() {
			fill(t, r.Index(n), bits)
		}
	}
}

func TestGeneratedValuesComeBack(t *testing.T) {
	m, ctx := open(t, Options{BigInts: true}), t.Context()
	rapid.Check(t, func(t *rapid.T) {
		typ := drawType(t, 3)
		sent, back := reflect.New(typ).Elem(), reflect.New(typ)
		fill(t, sent, 64)
		v, err := m.ValueOf(ctx, sent.Interface())
		if err == nil {
			err = v.Decode(ctx, back.Interface())
		}
		if err != nil || !reflect.DeepEqual(sent.Interface(), back.Elem().Interface()) {
			t.Fatalf("%#v came back as %#v, %v", sent, back.Elem(), err)
		}
	})
}

func TestGeneratedStructsHaveTheShapeOfTheirJSON(t *testing.T) {
	m, ctx := open(t, Options{}), t.Context()
	stringify := evaluate(t, m, "JSON.stringify")
	rapid.Check(t, func(t *rapid.T) {
		sent := reflect.New(drawType(t, 3))
		fill(t, sent.Elem(), 53)
		text, err := json.Marshal(sent.Interface())
		want, wantErr := stringify.Call(ctx, json.RawMessage(text))
		got, gotErr := stringify.Call(ctx, sent.Interface())
		if err := errors.Join(err, wantErr, gotErr); err != nil || got.String() != want.String() {
			t.Fatalf("got %v, want %v, %v", got, want, err)
		}
	})
}

func TestGeneratedValuesCanBeCopiedLive(t *testing.T) {
	m, ctx := open(t, Options{BigInts: true}), t.Context()
	// It reads each leaf from one live object, and writes new objects of its own to the other.
	transfer := evaluate(t, m, `const copy = v => v === null || typeof v != 'object' || v instanceof Date || v instanceof Uint8Array ? v :
		Array.isArray(v) ? Array.from(v, copy) : Object.fromEntries(Object.entries(v).map(([k, v]) => [k, copy(v)]));
		(from, to) => { to.V = copy(from.V) }`)
	rapid.Check(t, func(t *rapid.T) {
		typ := reflect.StructOf([]reflect.StructField{{Name: "V", Type: drawType(t, 3)}})
		from, to := reflect.New(typ), reflect.New(typ)
		fill(t, from.Elem(), 64)
		_, err := transfer.Call(ctx, Live(from.Interface()), Live(to.Interface()))
		if err != nil || !alike(from, to) {
			t.Fatalf("%#v became %#v, %v", from.Elem(), to.Elem(), err)
		}
	})
}

// alike compares two values of one type. A live slice or map that is nil reads as an empty one.
func alike(a, b reflect.Value) bool {
	same := true
	switch kind := a.Kind(); {
	case a.Type() == reflect.TypeFor[time.Time]():
		return a.Interface().(time.Time).Equal(b.Interface().(time.Time))
	case kind == reflect.Pointer:
		return a.IsNil() == b.IsNil() && (a.IsNil() || alike(a.Elem(), b.Elem()))
	case kind == reflect.Struct:
		for n := range a.NumField() {
			same = same && alike(a.Field(n), b.Field(n))
		}
		return same
	case kind == reflect.Map:
		for key, element := range a.Seq2() {
			same = same && b.MapIndex(key).IsValid() && alike(element, b.MapIndex(key))
		}
	case kind == reflect.Slice, kind == reflect.Array:
		for n := range min(a.Len(), b.Len()) {
			same = same && alike(a.Index(n), b.Index(n))
		}
	default:
		return a.Equal(b)
	}
	return same && a.Len() == b.Len()
}
