package rom_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

func imageOf(text string, options rom.BuildOptions) []byte {
	return must(rom.BuildFrom(strings.NewReader(text), rom.Input{}, options))
}

func dataOf(text string) rom.Node {
	return must(rom.FromBytes(imageOf(text, rom.BuildOptions{}))).Data()
}

// heapFor returns a heap of a model, which mounts an image unless that is nil.
func heapFor(t interface{ Cleanup(func()) }, model rom.Model, im *rom.Image) *objects.Heap {
	if model == rom.Small {
		return heapOf[models.Small](t, im)
	}
	return heapOf[models.Large](t, im)
}

func heapOf[M models.Model](t interface{ Cleanup(func()) }, im *rom.Image) *objects.Heap {
	m := must(headroom.New[M](headroom.Options{Budget: 1 << 26, User: im}))
	t.Cleanup(func() { check(errors.Join(m.Check(), m.Close())) })
	return must(objects.New(m, objects.Options{}))
}

func same[T any](t interface{ Fatalf(string, ...any) }, what string, got, want T) {
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s is %+v, want %+v", what, got, want)
	}
}

// agree checks that all ways to the members of n give the same, and returns n as Go values.
func agree(t interface{ Fatalf(string, ...any) }, n rom.Node) (x any) {
	if kind := n.Kind(); kind != rom.Object && kind != rom.Array {
		check(n.Decode(&x))
		return x
	}
	table, list := map[string]any{}, []any{}
	values := slices.Collect(n.Values())
	for key, v := range n.All() {
		same(t, "Get of "+key, n.Get(key) == v && values[len(list)] == v, true)
		if index, err := strconv.Atoi(key); err == nil && strconv.Itoa(index) == key {
			same(t, "At "+key, n.At(index) == v, true)
		}
		list = append(list, agree(t, v))
		table[key] = list[len(list)-1]
	}
	same(t, "Len", [2]int{n.Len(), len(values)}, [2]int{len(table), len(list)})
	for key := range table {
		for _, other := range []string{key + "0", key + "\x00", key[:len(key)/2], "0" + key, "4294967293"} {
			_, has := table[other]
			same(t, "whether there is "+other, n.Get(other).Exists(), has)
		}
	}
	if n.Kind() == rom.Array {
		return list
	}
	return table
}

var keys = rapid.OneOf(
	rapid.StringN(0, 4, 8), rapid.StringMatching(`key[0-9]{1,3}`), rapid.StringN(10, 40, -1), rapid.StringMatching(`-?[0-9]{1,11}`),
	rapid.Map(rapid.IntRange(0, 200), strconv.Itoa), rapid.Map(rapid.Uint32(), func(n uint32) string { return fmt.Sprint(n) }),
)

// Tables of each size that changes the layout are read alike by a Node and by a memory, whichever builder made them.
func TestTables(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		least := rapid.SampledFrom([]int{0, 8, 30, 100, 250}).Draw(t, "least")
		want := rapid.MapOfN(keys, rapid.OneOf(rapid.Float64().AsAny(), rapid.StringN(0, 9, -1).AsAny()), least, least+40).Draw(t, "table")
		model := rapid.SampledFrom([]rom.Model{rom.Large, rom.Large, rom.Small}).Draw(t, "model")
		builder := heapFor(t, model, nil)
		for _, data := range [][]byte{must(rom.Build(want, rom.BuildOptions{Model: model})), must(builder.Image(must(builder.ValueOf(want)), objects.ImageOptions{}))} {
			im := must(rom.FromBytes(data))
			same(t, "the table", agree(t, im.Data()), any(want))
			h := heapFor(t, model, im)
			check(h.SetField(im.Root(), "written", models.True))
			for key, x := range want {
				var got any
				check(h.Decode(must(h.Field(im.Root(), key)), &got))
				same(t, "the field "+key, got, x)
			}
			same(t, "Len of the integer keys", h.Len(im.Root()), builder.Len(must(builder.ValueOf(want))))
		}
	})
}

func TestKeysKeepTheirOrderAndText(t *testing.T) {
	long := strings.Repeat("long", 2000)
	var got []string
	for key := range dataOf(`{"z":0,"4294967294":0,"` + long + `":0,"-1":0,"100000000":0,"01":0,"99999999":0,"4294967295":0,"0":0,"":0,"a":0,"1000000000":0}`).All() {
		got = append(got, key)
	}
	same(t, "the order", got, []string{"0", "99999999", "100000000", "1000000000", "4294967294", "z", long, "-1", "01", "4294967295", "", "a"})
}

func TestMoreTablesThanAreKept(t *testing.T) {
	tables := make([]map[string]int, 40)
	for n := range tables {
		tables[n] = map[string]int{}
		for key := range 130 {
			tables[n][fmt.Sprint("name ", key)], tables[n][fmt.Sprint(1000*key)] = n, n
		}
	}
	root := must(rom.FromBytes(must(rom.Build(tables, rom.BuildOptions{})))).Data()
	for n := range 2 * len(tables) {
		table := root.At(n % len(tables))
		byName, _ := table.Get("name 7").Int()
		byIndex, _ := table.At(7000).Int()
		same(t, "what is found", [3]int{int(byName), int(byIndex), table.Len()}, [3]int{n % len(tables), n % len(tables), 260})
	}
}

func TestScalars(t *testing.T) {
	show := func(x any, ok bool) string {
		if !ok {
			return "no"
		}
		return fmt.Sprint(x)
	}
	for text, want := range map[string]string{
		`null`: "null no no no no no no 0", `false`: "boolean false no no no no no 0", `"ab"`: "text no no no no no ab 2", `"héllo"`: "text no no no no no héllo 6",
		`-5`: "number no -5 no -5 -5 no 0", `1.5`: "number no no no 1.5 no no 0", `4e9`: "number no 4000000000 4000000000 4e+09 4000000000 no 0",
		`9007199254740993`:      "bigint no 9007199254740993 9007199254740993 no 9007199254740993 no 0",
		`-9223372036854775808`:  "bigint no -9223372036854775808 no -9.223372036854776e+18 -9223372036854775808 no 0",
		`9223372036854775808`:   "bigint no no 9223372036854775808 9.223372036854776e+18 9223372036854775808 no 0",
		`18446744073709551617`:  "bigint no no no no 18446744073709551617 no 0",
		`123456789012345680000`: "bigint no no no 1.2345678901234568e+20 123456789012345680000 no 0",
		`[1,2]`:                 "array no no no no no no 2", `{"a":1}`: "object no no no no no no 1",
	} {
		for _, model := range []rom.Model{rom.Large, rom.Small} {
			n := must(rom.FromBytes(imageOf(text, rom.BuildOptions{Model: model}))).Data()
			got := fmt.Sprintln(n.Kind(), show(n.Bool()), show(n.Int()), show(n.Uint()), show(n.Float()), show(n.BigInt()), show(n.Text()), n.Len())
			same(t, text, got, want+"\n")
		}
	}
}

func TestMissingNodesChainAndNameThePath(t *testing.T) {
	root := dataOf(`{"rows":[{"id":1},{"id":"two","my tags":[1,2,300]}],"-1":true}`)
	var row struct {
		ID   any
		Tags []uint8 `json:"my tags"`
	}
	for want, err := range map[string]error{
		`root.rwos: there is no such value`:                                root.Get("rwos").At(3).Get("id").Decode(&row),
		`root.rows[2]: there is no such value`:                             root.Get("rows").At(2).Get("id").Decode(&row),
		`root.rows["-1"]: there is no`:                                     root.Get("rows").At(-1).Decode(&row),
		`root.rows[1]["my tags"][2]: wrong type: 300 does not fit in a Go`: root.Get("rows").At(1).Decode(&row),
		`root.rows[1].id: wrong type: text cannot go in a Go int`:          root.Get("rows").At(1).Get("id").Decode(new(int)),
		`needs a pointer`:        root.Decode(row),
		`there is no such value`: rom.Node{}.Get("a").Decode(&row),
	} {
		if err == nil || !strings.Contains(err.Error(), want) || !errors.Is(err, rom.ErrMissing) && !errors.Is(err, rom.ErrType) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for _, n := range []rom.Node{{}, root.Get("none"), root.At(0), root.Get("rows").Get("length"), root.At(-1).At(0), root.Get("rows").At(math.MaxInt)} {
		_, isInt := n.Int()
		_, hasBytes := n.Bytes()
		for range n.All() {
			t.Error("a missing node has a member")
		}
		same(t, "a missing node", fmt.Sprint(n.Exists(), n.Kind(), n.Len(), isInt, hasBytes), "false missing 0 false false")
	}
}

func TestReadingDoesNotAllocate(t *testing.T) {
	for _, path := range []string{"v1/tables-small.rom", "v1/tables-large.rom", "v2/tables-large.rom"} {
		root, key, sum := must(rom.FromBytes(golden(path))).Data(), []byte("key number 7"), 0
		allocations := testing.AllocsPerRun(10, func() {
			n, _ := root.Get("names").Get(string(key)).Int()
			text, _ := root.Get("integers").Get("4183000141").Bytes()
			short, _ := root.Get("list").At(2).Bytes()
			f, _ := root.Get("record").Get("field 3").Float()
			large, _ := root.Get("list").At(4).Int()
			sum = int(n) + len(text) + len(short) + int(f) + int(large&1) + root.Get("names").Len()
			for range root.Get("list").Values() {
				sum++
			}
		})
		same(t, path, [2]int{int(allocations), sum}, [2]int{0, 7 + 5 + 3 + 1 + 140 + 8})
	}
}

func golden(path string) []byte {
	return must(os.ReadFile(filepath.Join("..", "testdata", "formats", path)))
}

func TestGoldenTables(t *testing.T) {
	want := agree(t, dataOf(string(golden("v1/tables.json"))))
	for path, version := range map[string]int{"v1/tables-small.rom": 1, "v1/tables-large.rom": 1, "v2/tables-large.rom": 2} {
		im := must(rom.FromBytes(golden(path)))
		same(t, path, [2]any{im.Info().Version, agree(t, im.Data())}, [2]any{version, want})
	}
}

func TestGraphsFromAHeap(t *testing.T) {
	for _, model := range []rom.Model{rom.Large, rom.Small} {
		h := heapFor(t, model, nil)
		slot := func(key string, v models.Value, flags objects.Flags) objects.Slot {
			return objects.Slot{Key: must(h.Key(key)), Value: v, Flags: flags}
		}
		symbol, sparse := must(h.NewSymbol(models.Undefined)), must(h.NewArray(models.Int(0), models.None, models.Int(2), models.Undefined))
		check(errors.Join(h.Define(sparse, slot("1", models.Int(1), objects.Enumerable)), h.Define(sparse, slot("5", models.Int(5), 0)),
			h.SetField(sparse, "40", models.Int(40)), h.SetField(sparse, "name", models.Null)))
		root := must(h.NewObject(
			slot("parent", must(h.ValueOf(map[string]int{"inherited": 1})), objects.Parent), slot("static", models.Int(1), objects.Static|objects.Enumerable),
			slot("hidden", models.Int(2), objects.Writable), slot("setter", must(h.Key("hidden")), objects.Setter|objects.Enumerable),
			objects.Slot{Key: symbol, Value: models.Null, Flags: objects.Default}, slot("sparse", sparse, objects.Default),
			slot("blob", must(h.NewBlob([]byte("bits"))), objects.Default), slot("big", must(h.NewBigInt(big.NewInt(-7))), objects.Default),
			slot("symbol", symbol, objects.Default), slot("loop", must(h.NewArray()), objects.Default)))
		check(h.Append(must(h.Field(root, "loop")), root))
		for _, options := range []objects.ImageOptions{{}, {Engine: true}} {
			n := must(rom.FromBytes(must(h.Image(root, options)))).Data()
			var seen []string
			for key, v := range n.All() {
				seen = append(seen, fmt.Sprint(key, " ", v.Kind(), " ", v.Len()))
			}
			for key := range n.Get("sparse").All() {
				seen = append(seen, key)
			}
			same(t, "the members", strings.Join(seen, ","), "static number 0,sparse array 41,blob blob 4,big bigint 0,symbol other 0,loop array 1,0,1,2,3,40")
			same(t, "what is hidden", n.Get("hidden").Exists() || n.Get("inherited").Exists() || n.Get("setter").Exists() || n.Get("sparse").At(5).Exists(), false)
			var got struct {
				Sparse []int
				Blob   []byte
				Big    int8
				Loop   []rom.Node
			}
			check(n.Decode(&got))
			same(t, "what is decoded", fmt.Sprint(got.Sparse[:4], got.Sparse[39:], string(got.Blob), got.Big, got.Loop[0].Len()), "[0 1 2 0] [0 40]bits-7 6")
			type loop struct{ Loop []loop }
			same(t, "a symbol", fmt.Sprint(n.Decode(new(any))), "headroom: root.symbol: wrong type: it is something other than data")
			same(t, "a cycle", fmt.Sprint(n.Decode(new(loop))), "headroom: root.loop[0]: the value has a cycle")
		}
	}
}

func TestASmallGraphDoesNotMakeAVastTree(t *testing.T) {
	h := heapFor(t, rom.Large, nil)
	holes := must(h.NewArray())
	check(h.SetLen(holes, 1<<26))
	if err := must(rom.FromBytes(must(h.Image(holes, objects.ImageOptions{})))).Data().Decode(new(any)); err == nil || !strings.Contains(err.Error(), "holes and repeats") {
		t.Errorf("got %v", err)
	}
}

func TestProgramsAreNotData(t *testing.T) {
	n := must(rom.FromBytes(golden("v1/program-large.rom"))).Data()
	if err := n.Decode(new(any)); n.Kind() != rom.Other || n.Get("a").Exists() || n.Len() != 0 || !errors.Is(err, rom.ErrMismatch) {
		t.Errorf("it is %v, and Decode gives %v", n.Kind(), err)
	}
}

func TestADroppedValueIsNotInTheImage(t *testing.T) {
	got := imageOf(`{"a":{"password":["secret"]},"b":1,"a":"public"}`, rom.BuildOptions{Stone: true})
	same(t, "the image", got, imageOf(`{"a":"public","b":1}`, rom.BuildOptions{Stone: true}))
}

// Any one word may be wrong under a right checksum. What then opens is read with no panic.
func TestWhatOpensCanBeRead(t *testing.T) {
	data, opened := golden("v2/tables-large.rom"), 0
	var read func(n rom.Node, depth int)
	read = func(n rom.Node, depth int) {
		n.Bytes()
		n.Float()
		for key, v := range n.All() {
			if n.Get(key).Len(); depth < 2 {
				read(v, depth+1)
			}
		}
	}
	for at := 56; at+4 <= len(data); at += 4 {
		word := binary.LittleEndian.Uint32(data[at:])
		for _, wrong := range []uint32{word + 1, word ^ 0x150, ^word} {
			if testing.Short() && at%64 != 0 {
				continue
			}
			damaged, table := slices.Clone(data), crc32.MakeTable(crc32.Castagnoli)
			binary.LittleEndian.PutUint32(damaged[at:], wrong)
			binary.LittleEndian.PutUint32(damaged[12:], crc32.Update(crc32.Checksum(damaged[:12], table), table, damaged[16:]))
			if im, err := rom.FromBytes(damaged); err == nil {
				opened++
				read(im.Data(), 0)
				_, _ = json.Marshal(im.Data())
			}
		}
	}
	same(t, "whether any has opened", opened > 0, true)
}

func openFile(t *testing.T, data []byte) (*rom.Image, string) {
	path := filepath.Join(t.TempDir(), "data.rom")
	check(os.WriteFile(path, data, 0o600))
	return must(rom.Open(path)), path
}

func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

func TestReadingAfterClose(t *testing.T) {
	im, path := openFile(t, imageOf(`{"first key":"some text","n":1}`, rom.BuildOptions{}))
	root := im.Data()
	text, n, key := root.Get("first key"), root.Get("n"), ""
	copied, _ := text.Text()
	lent, _ := text.Bytes()
	same(t, "the panic in a loop", panicOf(func() {
		for key = range root.All() {
			check(im.Close())
		}
	}), any(rom.ErrClosed))
	for _, read := range []func(){
		func() { root.Get("n") }, func() { root.At(0) }, func() { root.Len() }, func() { n.Int() }, func() { text.Text() }, func() { text.Bytes() },
		func() { im.Data().Kind() }, func() { _ = slices.Collect(root.Values()) },
		func() { never, _ := openFile(t, golden("v1/small.rom")); never.Close(); never.Data().Get("a") },
	} {
		same(t, "the panic", panicOf(read), any(rom.ErrClosed))
	}
	_, err := rom.Build([]any{root}, rom.BuildOptions{})
	same(t, "the errors", errors.Is(root.Decode(new(any)), rom.ErrClosed) && errors.Is(err, rom.ErrClosed), true)

	check(os.Truncate(path, 0))
	runtime.GC()
	runtime.GC()
	same(t, "the copies", key+", "+copied, "first key, some text")
	same(t, "whether the lent bytes are zeros", bytes.Equal(lent, make([]byte, len(copied))), osmem.CanBlank)
}

func TestCloseWhileOthersRead(t *testing.T) {
	data := golden("v2/tables-large.rom")
	want := agree(t, must(rom.FromBytes(data)).Data())
	for range 60 {
		im, _ := openFile(t, data)
		var readers, started sync.WaitGroup
		for range 3 {
			started.Add(1)
			readers.Go(func() {
				started.Done()
				failure := panicOf(func() {
					for {
						var decoded any
						if err := im.Data().Decode(&decoded); err != nil {
							panic(err)
						}
						if !reflect.DeepEqual(decoded, want) || !reflect.DeepEqual(agree(panicker{}, im.Data()), want) {
							panic("wrong data")
						}
					}
				})
				if !strings.Contains(fmt.Sprint(failure), rom.ErrClosed.Error()) {
					t.Errorf("a reader ends with %v", failure)
				}
			})
		}
		started.Wait()
		check(im.Close())
		readers.Wait()
	}
}

type panicker struct{}

func (panicker) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }
