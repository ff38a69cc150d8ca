package vm

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/vm/internal/js"
)

// TestLoadingSurvivesFailures covers the allocations that come before those of TestJSFiles.
func TestLoadingSurvivesFailures(t *testing.T) {
	files, err := filepath.Glob("testdata/*.js")
	if err != nil || len(files) == 0 {
		t.Fatal("no scripts:", err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			t.Parallel()
			source, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			inBothModels(t, func(t *testing.T, model Model) { testLoading(t, model, file, string(source)) })
		})
	}
}

func testLoading(t *testing.T, model Model, file, source string) {
	load := func(probe core.Probe) (outcome, damage error) {
		m, err := New(Options{Budget: 1 << 20, Model: model})
		if err != nil {
			t.Fatal(err)
		}
		m.inner.SetProbe(probe)
		_, outcome = run(t.Context(), m, func() js.Val { return m.inner.Compile(file, source) })
		return outcome, audit(m)
	}
	allocations, refused := 0, 0
	if outcome, damage := load(func() core.Fate { allocations++; return core.Proceed }); outcome != nil || damage != nil {
		t.Fatal(errors.Join(outcome, damage))
	}
	eachFailure(allocations, func(name string, probe core.Probe) {
		outcome, damage := load(probe)
		if damage != nil || outcome != nil && !errors.Is(outcome, headroom.ErrOutOfMemory) {
			t.Fatalf("%s: %v", name, errors.Join(outcome, damage))
		}
		if outcome != nil {
			refused++
		}
	})
	if refused == 0 {
		t.Errorf("no failure of %d allocations had any effect", allocations)
	}

	// What has been loaded while every block kept moving must be right.
	s := loadScript(t, model, file, func() core.Fate { return core.MoveAll })
	if _, outcome, damage := s.try(t.Context(), nil); outcome != nil || damage != nil {
		t.Errorf("moved: %v", errors.Join(outcome, damage))
	}
}
