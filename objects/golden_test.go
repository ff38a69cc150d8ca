package objects_test

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

// Each directory in here was written by the release that made its version of the formats.
const goldenRoot = "../testdata/formats"

var newGolden = flag.String("new-golden", "", "write golden files to a new directory of this name in testdata/formats")

func writeGolden(t *testing.T, dir string) {
	ok(os.Mkdir(dir, 0o777)) // It fails if the directory exists: golden files are never written again.
	for _, md := range bothModels {
		data, description := md.zooImage(t, objects.ImageOptions{})
		im := must(rom.FromBytes(data))
		w := md.new(t, im)
		w.furnish(im)
		ok(errors.Join(
			os.WriteFile(filepath.Join(dir, md.Name+".rom"), data, 0o666),
			os.WriteFile(filepath.Join(dir, md.Name+".snapshot"), w.snapshot(), 0o666),
			os.WriteFile(filepath.Join(dir, "contents.txt"), []byte(description+"\n"), 0o666),
		))
	}
}

func TestGoldenFilesOpen(t *testing.T) {
	if *newGolden != "" {
		writeGolden(t, filepath.Join(goldenRoot, *newGolden))
	}
	contents := must(filepath.Glob(filepath.Join(goldenRoot, "*", "contents.txt")))
	if len(contents) == 0 {
		t.Fatal("there are no golden files")
	}
	for _, path := range contents {
		eachModel(t, func(t *testing.T, md model) {
			stem := filepath.Join(filepath.Dir(path), md.Name)
			im := must(rom.Open(stem + ".rom"))
			defer im.Close()
			w := md.new(t, im)
			same(t, "the image", w.describe(im.Root())+"\n", string(must(os.ReadFile(path))))
			same(t, "a stored hash", is(w.Hash(must(w.At(w.field(im.Root(), "strings"), 3)))), is(w.Hash(w.str("plain text"))))
			same(t, "a class's constructor", must(w.Call(w.field(im.Root(), "class"), 0, im.Root())), im.Root())
			must(md.restore(t, must(os.ReadFile(stem+".snapshot")), headroom.Options{User: im})).checkFurniture(im)
		})
	}
}
