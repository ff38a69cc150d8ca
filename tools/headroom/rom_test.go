package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func save(name string, data []byte) { check(os.WriteFile(name, data, 0o600)) }

// expectROM runs "headroom rom" in this process, and returns its standard output.
func expectROM(t *testing.T, args string, code exitCode, message string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	got := execute(newRoot(), strings.Fields("rom "+args), newConsole(strings.NewReader(""), &stdout, &stderr))
	if text := stderr.String(); got != code || !strings.Contains(text, message) || message == "" && text != "" || strings.Contains(text, "headroom: ") {
		t.Errorf("rom %s exits with %d and %q, want %d and %q", args, got, text, code, message)
	}
	return stdout.String()
}

// saveROMFiles fills a new working directory with an engine image, an image that
// is linked to it, one that is not, and a snapshot of a memory with the first two.
func saveROMFiles[M models.Model](t *testing.T) {
	t.Chdir(t.TempDir())
	build := func(name, text string, images headroom.Options, options objects.ImageOptions) (*headroom.Memory[M], *rom.Image) {
		m := must(newMemory[M](images))
		t.Cleanup(func() { m.Close() })
		heap := must(objects.New(m, objects.Options{}))
		var x any
		check(json.Unmarshal([]byte(text), &x))
		root := must(heap.ValueOf(x))
		if options.Link {
			check(heap.Append(root, images.Engine.Root()))
		}
		data := must(heap.Image(root, options))
		save(name, data)
		return m, must(rom.FromBytes(data))
	}
	_, engine := build("engine.rom", `{"built":"into it"}`, headroom.Options{}, objects.ImageOptions{Engine: true})
	_, linked := build("linked.rom", `["its own"]`, headroom.Options{Engine: engine}, objects.ImageOptions{Link: true})
	m, _ := build("plain.rom", `[{"name":"in RAM","x":0.1}]`, headroom.Options{User: linked, Engine: engine}, objects.ImageOptions{})
	var snapshot bytes.Buffer
	check(m.Snapshot(&snapshot))
	save("saved.snapshot", snapshot.Bytes())
}

const mounted = " --image linked.rom --engine engine.rom"

func inBothModels(t *testing.T, test func(t *testing.T)) {
	t.Run("small", func(t *testing.T) { saveROMFiles[models.Small](t); test(t) })
	t.Run("large", func(t *testing.T) { saveROMFiles[models.Large](t); test(t) })
}

func TestROMEnginesAndSnapshots(t *testing.T) {
	inBothModels(t, func(t *testing.T) {
		for _, test := range []struct {
			args            string
			code            exitCode
			message, output string
		}{
			{"dump --compact engine.rom", exitSuccess, "", `{"built":"into it"}`},
			{"dump --compact --engine engine.rom linked.rom", exitSuccess, "", `["its own",{"built":"into it"}]`},
			{"dump linked.rom", exitFailure, "--engine", ""},
			{"dump --engine plain.rom linked.rom", exitFailure, "mismatch", ""},
			{"dump --engine engine.rom engine.rom", exitUsage, "takes no --engine", ""},
			{"dump saved.snapshot", exitFailure, "a snapshot, not an image", ""},
			{"verify --json linked.rom", exitSuccess, "give --engine", `"complete": false`},
			{"verify --json --engine engine.rom linked.rom", exitSuccess, "", `"complete": true`},
			{"verify --engine missing.rom linked.rom", exitFailure, "cannot open missing.rom", ""},
			{"verify --image linked.rom plain.rom", exitUsage, "for a snapshot", ""},
			{"verify saved.snapshot" + mounted, exitSuccess, "", "ok: snapshot"},
			{"verify --json saved.snapshot", exitFailure, "--image and --engine", `"problem": "mismatch"`},
			{"verify saved.snapshot --image plain.rom --engine engine.rom", exitFailure, "mismatch", ""},
			{"inspect engine.rom", exitSuccess, "", "space   engine"},
			{"inspect saved.snapshot" + mounted, exitSuccess, "", "snapshot, version 1"},
		} {
			if got := expectROM(t, test.args, test.code, test.message); !strings.Contains(got, test.output) || test.output == "" && got != "" {
				t.Errorf("rom %s prints %q, want %q", test.args, got, test.output)
			}
		}
	})
}

func TestROMInspectAccountsForEveryByte(t *testing.T) {
	total := func(rows []usage, names ...string) (sum int64) {
		for _, u := range rows {
			if names == nil || slices.Contains(names, u.Name) {
				sum += u.Bytes
			}
		}
		return sum
	}
	inBothModels(t, func(t *testing.T) {
		for name, flags := range map[string]string{"plain.rom": "", "saved.snapshot": mounted} {
			var e examination
			check(json.Unmarshal([]byte(expectROM(t, "inspect --json "+name+flags, exitSuccess, "")), &e))
			size, padding := must(os.Stat(name)).Size(), total(e.Sections, "heads", "blocks")-total(e.Types)
			if e.Bytes != size || total(e.Sections) != size || padding != 0 && padding != 2 || total(e.Types, "string") == 0 {
				t.Errorf("%s has %d bytes, and is reported as %+v", name, size, e)
			}
		}
	})
}

func TestROMBadFiles(t *testing.T) {
	inBothModels(t, func(t *testing.T) {
		for name, commands := range map[string][]string{
			"plain.rom":      {"dump", "inspect", "verify"},
			"saved.snapshot": {"inspect" + mounted, "verify" + mounted},
		} {
			sound := must(os.ReadFile(name))
			refuse := func(data []byte, message string) {
				t.Helper()
				save("bad", data)
				for _, command := range commands {
					if got := expectROM(t, command+" bad", exitFailure, message); got != "" {
						t.Errorf("rom %s prints %q", command, got)
					}
				}
			}
			altered := func(at int) []byte {
				data := slices.Clone(sound)
				data[at] ^= 0x40
				return data
			}
			refuse(nil, "empty")
			refuse(altered(8), "newer")
			refuse(altered(len(sound)-5), "checksum")
			refuse(append(slices.Clone(sound), 0), "past its length")
			refuse(bytes.Replace(sound, []byte("\r\n"), []byte("\n"), 1), "as text")
			for n := 1; n < len(sound); n += 5 {
				refuse(sound[:n], ": bad: ")
				refuse(altered(n), ": bad: ")
			}
			refuse(sound[:len(sound)-1], "truncated")
		}
	})
}

func TestROMStone(t *testing.T) {
	t.Chdir(t.TempDir())
	save("in.json", []byte(`[{"a":1}]`))
	for flag, want := range map[string]error{"": nil, "--stone": objects.ErrStone} {
		expectROM(t, "build -o out.rom in.json "+flag, exitSuccess, "")
		im := must(rom.FromBytes(must(os.ReadFile("out.rom"))))
		m := must(mount[models.Large](im, nil))
		heap := must(objects.New(m, objects.Options{}))
		if err := heap.SetField(must(heap.At(im.Root(), 0)), "a", models.Null); !errors.Is(err, want) {
			t.Errorf("with %q a write gives %v, want %v", flag, err, want)
		}
		check(m.Close())
	}
}

func TestROMLimits(t *testing.T) {
	t.Chdir(t.TempDir())
	// The first is too much for an image, and the others for the memory in which it is built.
	for _, size := range [][2]int{{2000, 40}, {10_000, 40}, {1, 70_000}} {
		texts := make([]string, size[0])
		for n := range texts {
			texts[n] = fmt.Sprintf("%0*d", size[1], n)
		}
		save("in.json", must(json.Marshal(texts)))
		expectROM(t, "build --model small -o out.rom in.json", exitFailure, "65,536 bytes (64 KiB) of blocks; try --model large")
		expectROM(t, "build --model large -o out.rom in.json", exitSuccess, "")
	}
	huge := &input{ReadCloser: io.NopCloser(strings.NewReader("[]")), name: "huge.json", size: jsondata.MaxSize + 1}
	if _, _, err := new(inputFlags).image(huge, largeModel, false, new(progress)); !errors.Is(err, jsondata.ErrTooLong) {
		t.Errorf("a file over the limit gives %v", err)
	}
}

func TestROMFailedWriteLeavesTheOldFile(t *testing.T) {
	t.Chdir(t.TempDir())
	save("out.rom", []byte("old"))
	out := must(newConsole(nil, io.Discard, io.Discard).findOutput("out.rom", nil))
	err := out.write(func(w io.Writer) error {
		must(w.Write([]byte("half of the new")))
		return io.ErrShortWrite
	})
	if files, kept := must(os.ReadDir(".")), must(os.ReadFile("out.rom")); !errors.Is(err, io.ErrShortWrite) || len(files) != 1 || string(kept) != "old" {
		t.Errorf("got %v, the files %v and the contents %q", err, files, kept)
	}
}
