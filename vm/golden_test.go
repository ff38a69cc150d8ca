package vm

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/headroom/headroom/rom"
)

// A release built each of these images from the program.js beside it, and printed program.txt.
func TestProgramImagesOfReleasesRun(t *testing.T) {
	reports, err := filepath.Glob("../testdata/formats/*/program.txt")
	if len(reports) == 0 {
		t.Fatal("there are no golden programs", err)
	}
	for _, report := range reports {
		want, err := os.ReadFile(report)
		if err != nil {
			t.Fatal(err)
		}
		folder := filepath.Dir(report)
		for _, variant := range []string{"small", "small-preinit", "large", "large-preinit"} {
			t.Run(filepath.Base(folder)+"/"+variant, func(t *testing.T) {
				im, err := rom.Open(filepath.Join(folder, "program-"+variant+".rom"))
				if err != nil {
					t.Fatal(err)
				}
				t.Cleanup(func() { im.Close() })
				// The second VM must see nothing of what the first has changed.
				for range 2 {
					m := open(t, Options{Image: im})
					if got, err := evaluate(t, m, "report()").Await(t.Context()); err != nil || got.String()+"\n" != string(want) {
						t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
					}
				}
			})
		}
	}
}
