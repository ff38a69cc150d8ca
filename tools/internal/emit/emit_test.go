package emit

import (
	"bytes"
	"go/format"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestHexChangesSegment(t *testing.T) {
	var out strings.Builder
	const want = ":020000040800F2\n:04FFFC0001020304F7\n:020000040801F1\n:0100000005FA\n:00000001FF\n"
	if err := WriteHex(&out, []byte{1, 2, 3, 4, 5}, 0x0800fffc); err != nil || out.String() != want {
		t.Errorf("got %v and\n%s", err, &out)
	}
}

func TestHexAddresses(t *testing.T) {
	for address, ok := range map[uint32]bool{0: true, 2: false, 0xfffffff8: true, 0xfffffffc: false} {
		if err := WriteHex(io.Discard, make([]byte, 8), address); (err == nil) != ok {
			t.Errorf("8 bytes at %#x: %v", address, err)
		}
	}
}

func TestDefaultNames(t *testing.T) {
	for stem, want := range map[string][2]string{
		"cities": {"cities_image", "CitiesImage"}, "My menu.v2": {"my_menu_v2_image", "MyMenuV2Image"},
		"2024-q1": {"data_2024_q1_image", "Data2024Q1Image"}, "-": {"data_image", "DataImage"}, "東京": {"data_image", "DataImage"},
	} {
		if got := [2]string{CName(stem), GoName(stem)}; got != want {
			t.Errorf("%s gives %v, want %v", stem, got, want)
		}
	}
}

func TestBadNames(t *testing.T) {
	for _, name := range []string{"", "_", "1st", "a-b", "a b", "x;y", "const", "main"} {
		if WriteC(io.Discard, []byte{0}, name) == nil || WriteGo(io.Discard, []byte{0}, "p", name) == nil {
			t.Errorf("%q is accepted", name)
		}
	}
	if WriteGo(io.Discard, []byte{0}, "my-data", "Image") == nil {
		t.Error("the package my-data is accepted")
	}
}

func TestGoIsFormatted(t *testing.T) {
	var out bytes.Buffer
	if err := WriteGo(&out, bytes.Repeat([]byte("\x00\"\\\n\xff"), literalSize), "atlas", "Cities"); err != nil {
		t.Fatal(err)
	}
	if formatted, err := format.Source(out.Bytes()); err != nil || !bytes.Equal(formatted, out.Bytes()) {
		t.Errorf("gofmt gives %v for\n%.300s", err, &out)
	}
}

func TestGoPackage(t *testing.T) {
	root := t.TempDir()
	for name, text := range map[string]string{
		"v2/a_test.go": "package atlas_test", "v2/gen.go": "//go:build ignore\n\npackage main", "v2/out.go": "package old", "v2/z.go": "package atlas",
		"licensed/a.go": "// Copyright the authors.\n\n//go:build ignore\n\npackage main", "licensed/b.go": "// +build ignore\n\npackage main",
		"licensed/c.go": "//go:build tools && !windows\n\npackage tools", "licensed/z.go": "package atlas",
		"alone/a.go": "/* Licence. */\n\n//go:build ignore\n\npackage scratch", "alone/gen.go": "//go:build generate\n\npackage main",
		"board/a.go":      "//go:build tinygo\n\npackage firmware",
		"empty/notes.txt": "", "my-data/notes.txt": "",
	} {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for folder, want := range map[string]string{"v2": "atlas", "licensed": "atlas", "alone": "alone", "board": "firmware", "empty": "empty", "my-data": "main"} {
		if got := GoPackage(filepath.Join(root, folder, "out.go")); got != want {
			t.Errorf("%s gives %s, want %s", folder, got, want)
		}
	}
}
