package rom_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// build returns an image of {"planet": "Saturn", "moons": ["Titan", "Rhea"]}.
func build() []byte {
	m := must(headroom.New[models.Large](headroom.Options{Budget: 1 << 20}))
	defer m.Close()
	h := must(objects.New(m, objects.Options{}))
	root := must(h.NewObject())
	check(h.SetField(root, "planet", must(h.NewString("Saturn"))))
	check(h.SetField(root, "moons", must(h.NewArray(must(h.NewString("Titan")), must(h.NewString("Rhea"))))))
	return must(h.Image(root, objects.ImageOptions{}))
}

// An image is built, mapped from a file, and read where it lies.
func Example() {
	dir := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "planet.rom")
	check(os.WriteFile(path, build(), 0o666))

	image := must(rom.Open(path))
	defer image.Close()
	m := must(headroom.New[models.Large](headroom.Options{Budget: 1 << 10, User: image}))
	defer m.Close()
	h := must(objects.New(m, objects.Options{}))

	moons := must(h.Field(image.Root(), "moons"))
	name, _ := h.Text(must(h.At(moons, 0)))
	fmt.Printf("%s is the first of %d, read with %d allocations\n", name, h.Len(moons), m.Stats().Live)

	// A write goes to a copy that only this memory sees.
	check(h.Append(moons, must(h.NewString("Iapetus"))))
	fmt.Println("now there are", h.Len(must(h.Field(image.Root(), "moons"))))
	// Output:
	// Titan is the first of 2, read with 0 allocations
	// now there are 3
}
