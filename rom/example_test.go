package rom_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

type planet struct {
	Radius int      `json:"radius"`
	Moons  []string `json:"moons,omitempty"`
}

// An image is built from Go values, mapped from a file, and read where it lies.
func Example() {
	planets := map[string]planet{"Venus": {Radius: 6052}, "Mars": {3390, []string{"Phobos", "Deimos"}}}
	dir := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "planets.rom")
	check(os.WriteFile(path, must(rom.Build(planets, rom.BuildOptions{})), 0o666))

	image := must(rom.Open(path))
	defer image.Close()
	root := image.Data()
	fmt.Println(root.Get("Mars").Get("radius").Int())
	fmt.Println(root.Get("Vulcan").Get("radius").Int())
	for name, p := range root.All() {
		fmt.Println(name, p.Get("moons").Len())
	}

	var mars planet
	check(root.Get("Mars").Decode(&mars))
	fmt.Println(mars)
	fmt.Println(root.Get("Mars").Get("moons").Decode(new([]int)))
	// Output:
	// 3390 true
	// 0 false
	// Mars 2
	// Venus 0
	// {3390 [Phobos Deimos]}
	// headroom: root.Mars.moons[0]: wrong type: text cannot go in a Go int
}

// A memory that mounts an image can write to it, in a copy that only that memory sees.
func ExampleImage_Root() {
	image := must(rom.FromBytes(must(rom.BuildFrom(strings.NewReader(`["Titan", "Rhea"]`), rom.Input{}, rom.BuildOptions{}))))
	defer image.Close()
	m := must(headroom.New[models.Large](headroom.Options{Budget: 1 << 10, User: image}))
	defer m.Close()
	h := must(objects.New(m, objects.Options{}))

	check(h.Append(image.Root(), must(h.NewString("Iapetus"))))
	var moons []string
	check(h.Decode(image.Root(), &moons))
	fmt.Println(moons, "where the image has", image.Data().Len())
	// Output: [Titan Rhea Iapetus] where the image has 2
}
