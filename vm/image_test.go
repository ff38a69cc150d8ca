package vm

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"strings"
	"sync"
	"testing"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/builtins"
)

// library makes every sort of state that a top level can leave behind.
const library = `
var counter = (() => { let n = 0; return () => ++n })();
let total = 10;
const table = new Map([["a", 1.5], [2 ** 40, "big"]]), key = {}, secrets = new WeakMap([[key, "kept"]]), ref = new WeakRef(key);
class Point { #x; constructor(x) { this.#x = x } get x() { return this.#x } set x(x) { this.#x = x } }
var origin = new Point(3), list = [1, 2, 3], bytes = new Uint8Array([7, 8]), pattern = /a(b+)/g, registered = Symbol.for("s");
var long = ""; for (let i = 0; i < 100; i++) long += "é" + i;
var numbers = (function* () { yield 1; yield 2 })(); numbers.next();
var settled; Promise.resolve(5).then(v => settled = v);
var tag = s => s, site = () => tag` + "`x`" + `, firstSite = site();
Array.prototype.last = function () { return this[this.length - 1] };
function fail() { throw new Error("from the image") }
`

const useLibrary = `
counter(); total++; table.set("c", 3); origin.x++; list.push(4); bytes[0]++; secrets.set(list, "new"); table.delete("a");
[counter(), total, [...table.keys()], origin.x, list.last(), bytes[0], secrets.get(key), secrets.get(list), ref.deref() === key,
 pattern.exec("abb")[1], pattern.lastIndex, registered === Symbol.for("s"), (long + "!").length, numbers.next().value, settled,
 site() === firstSite, fail.toString().length].join()`

const libraryResult = "2,11,1099511627776,c,4,4,8,kept,new,true,bb,3,true,291,2,5,true,53"

func build(t testing.TB, p Program) []byte {
	t.Helper()
	data, err := Build(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func openImage(t testing.TB, data []byte) *rom.Image {
	t.Helper()
	im, err := rom.FromBytes(data)
	if err != nil {
		t.Fatal(err)
	}
	return im
}

// evalOn returns the result of a script in a new VM, and the bytes that this had in use before.
func evalOn(t testing.TB, options Options, source string) (result string, used int) {
	t.Helper()
	m, err := New(options)
	if err != nil {
		t.Error(err)
		return "", 0
	}
	defer m.Close()
	used = m.Stats().Used
	v, err := m.Eval(t.Context(), source)
	if err = errors.Join(err, m.inner.Check()); err != nil {
		t.Error(err)
	}
	return v.String(), used
}

func TestEachVMHasItsOwnStateOfAnImage(t *testing.T) {
	for _, model := range []Model{Small, Large} {
		for _, preinit := range []bool{false, true} {
			p := Program{Name: "lib.js", Source: library, Model: model, Preinit: preinit}
			data := build(t, p)
			if !bytes.Equal(data, build(t, p)) {
				t.Errorf("model %d, preinit %v: two builds differ", model, preinit)
			}
			im, before := openImage(t, data), bytes.Clone(data)
			var group sync.WaitGroup
			for range 4 {
				group.Go(func() {
					if got, _ := evalOn(t, Options{Image: im}, useLibrary); got != libraryResult {
						t.Errorf("model %d, preinit %v: got %s", model, preinit, got)
					}
				})
			}
			if group.Wait(); !bytes.Equal(data, before) {
				t.Errorf("model %d, preinit %v: the image was written", model, preinit)
			}
		}
	}
}

func TestCodeAndObjectsOfAnImageTakeNoRAM(t *testing.T) {
	source := "var all = [" + strings.Repeat("{f(x) { return x + 1.5 }},", 3000) + "]"
	im := openImage(t, build(t, Program{Source: source, Preinit: true}))
	if got, used := evalOn(t, Options{Image: im, Budget: 4 << 10}, "all[2999].f(all.length)"); got != "3001.5" || used > 1<<10 {
		t.Errorf("got %s, with %d bytes in use", got, used)
	}
}

func TestImageKeepsPositionsAndGetsAShell(t *testing.T) {
	var out strings.Builder
	m, err := New(Options{Image: openImage(t, build(t, Program{Name: "lib.js", Source: library, Preinit: true})), Stdout: &out})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	_, err = m.Eval(t.Context(), "print(globalThis.origin.x); fail()")
	if err == nil || err.Error() != "lib.js:12:19: Error: from the image" || out.String() != "3\n" {
		t.Errorf("printed %q, and ended with %v", out.String(), err)
	}
}

func TestBuildHasNoClockRandomnessOrHost(t *testing.T) {
	for source, want := range map[string]string{
		"Date.now()": "switched off", "new Date": "switched off", "Math.random()": "switched off", "print(1)": "print is not defined",
		"Promise.reject(new Error('late'))": "unhandled rejection", "let = = 1": "SyntaxError",
	} {
		if _, err := Build(t.Context(), Program{Source: source, Preinit: true}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", source, err)
		}
	}
	im := openImage(t, build(t, Program{Source: "var now = () => Date.now(), built = now()", Preinit: true, FixedClock: true}))
	if got, _ := evalOn(t, Options{Image: im}, "built === 0 && now() > 0"); got != "true" {
		t.Errorf("at run time the clock gives %s", got)
	}
}

// reseal gives an image that has been changed its checksum again.
func reseal(data []byte) []byte {
	binary.LittleEndian.PutUint32(data[12:], crc32.Update(crc32.Checksum(data[:12], image.Castagnoli()), image.Castagnoli(), data[16:]))
	return data
}

func TestImageForAnotherEngineIsBuiltAgain(t *testing.T) {
	const engineAt = 40
	for _, at := range []func([]byte) int{
		func([]byte) int { return engineAt },
		func(data []byte) int { return bytes.Index(data, []byte("\n"+builtins.Fingerprint+"\n")) + 1 },
	} {
		data := build(t, Program{Source: "var n = 42 + Date.now(), answer = () => 'old ' + n", Preinit: true, FixedClock: true})
		data[at(data)] ^= 1
		// Only the source says "new", so that must be what runs.
		data = bytes.Replace(data, []byte("'old '"), []byte("'new '"), 1)
		im := openImage(t, reseal(data))
		if got, _ := evalOn(t, Options{Image: im}, "answer()"); got != "new 42" {
			t.Errorf("got %q", got)
		}
		rebuilt, _ := (*image.Image)(im).Prepared(nil)
		if evalOn(t, Options{Image: im}, "0"); rebuilt == (*image.Image)(im) {
			t.Error("the image was used as it is")
		}
	}
}

func TestBytecodeIsVerified(t *testing.T) {
	data := build(t, Program{Source: "var f = x => x + 12345", Preinit: true})
	// The instruction ends with its register B and the constant.
	at := bytes.Index(data, binary.LittleEndian.AppendUint16([]byte{2, 0}, 12345))
	data[at+1] = 0x7f
	if _, err := New(Options{Image: openImage(t, reseal(data))}); !errors.Is(err, rom.ErrDamaged) {
		t.Errorf("a register out of range: %v", err)
	}
}

func TestWrongImages(t *testing.T) {
	engine, err := engineTools{}.Image(false)
	if err != nil {
		t.Fatal(err)
	}
	closed := openImage(t, build(t, Program{Source: "1"}))
	closed.Close()
	for name, c := range map[string]struct {
		options Options
		want    error
	}{
		"no program": {Options{Image: openImage(t, engine)}, rom.ErrMismatch},
		"model":      {Options{Image: openImage(t, build(t, Program{Source: "1"})), Model: Small}, rom.ErrMismatch},
		"closed":     {Options{Image: closed}, rom.ErrClosed},
	} {
		if _, err := New(c.options); !errors.Is(err, c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
