package vm

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/vm/internal/js"
)

const (
	// scriptTime is how long a fuzzed script may run.
	scriptTime = 100 * time.Millisecond
	// roomy is a budget that both models can use.
	roomy = 128 << 10
	// unrepeatable are the built-ins with which two runs may differ.
	unrepeatable = Clock | Random | WeakRefs
)

// A transcript is what a run has printed and returned.
type transcript struct {
	text []byte
	// limited is set if the run has met the deadline or the budget, so that another may differ.
	limited bool
}

func (r *transcript) Write(p []byte) (int, error) {
	if len(r.text) < 1<<16 {
		r.text = append(r.text, p...)
	}
	return len(p), nil
}

func (r *transcript) note(t *testing.T, err error) {
	t.Helper()
	_, thrown := errors.AsType[*Exception](err)
	switch {
	case errors.Is(err, headroom.ErrOutOfMemory), errors.Is(err, context.DeadlineExceeded):
		r.limited = true
	case thrown:
		fmt.Fprintln(r, err)
	case err != nil:
		t.Fatalf("an error that is no exception: %v", err)
	}
}

// observe runs a script, or the image of the options, and fails unless the memory is then whole and has leaked nothing.
func observe(t *testing.T, options Options, probe core.Probe, source string) *transcript {
	t.Helper()
	r := new(transcript)
	options.Stdout, options.Disable = r, unrepeatable
	m, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	m.inner.Handed = func(thrown js.Val) { r.limited = r.limited || m.inner.IsOutOfMemory(thrown) }
	m.inner.SetProbe(probe)
	ctx, cancel := context.WithTimeout(t.Context(), scriptTime)
	defer cancel()
	var result Value
	if options.Image != nil {
		err = m.RunImage(ctx)
	} else {
		result, err = m.Eval(ctx, source)
	}
	r.note(t, err)
	r.note(t, m.Wait(ctx))
	seen := *r
	result.Inspect()
	_, _ = result.Export(ctx) // Whatever it returns, it must not panic.
	if err := auditMemory(m); err != nil {
		t.Fatal(err)
	}
	return &seen
}

// checkScript runs a script plainly, and then in a way that variant picks. Unless a limit is met, both must print the same.
func checkScript(t *testing.T, source string, variant uint16) {
	plain := observe(t, Options{Budget: roomy}, nil, source)
	options, amount := Options{Budget: roomy, Model: Model(variant & 1)}, int(variant>>4)
	var probe core.Probe
	mustAgree := true
	switch variant >> 1 & 7 {
	case 1, 2:
		// Out of memory shows in other ways too: a function may lose its source.
		options.Budget, mustAgree = 2<<10+4*amount, false
	case 3, 4:
		n := 0
		probe = func() core.Fate {
			if n++; n > amount && n < amount+300 {
				return core.MoveAll
			}
			return core.Proceed
		}
	case 5:
		probe, mustAgree = failing(amount/2, amount%2 == 1), false
	case 6, 7:
		// Starting from an image has the verifier check all that the compiler has made.
		ctx, cancel := context.WithTimeout(t.Context(), scriptTime)
		defer cancel()
		data, err := Build(ctx, Program{Source: source, Model: options.Model})
		if err != nil {
			return
		}
		options.Image = openImage(t, data)
	}
	other := observe(t, options, probe, source)
	if mustAgree && !plain.limited && !other.limited && len(source) < roomy/8 && string(plain.text) != string(other.text) {
		t.Fatalf("plainly it prints\n%s\nand otherwise\n%s", plain.text, other.text)
	}
}

// FuzzEval takes any text for a script.
func FuzzEval(f *testing.F) {
	const assertions = "var assert = print, same = print, done = print, throws = (_, f) => { try { f() } catch (e) { print(e) } };\n"
	files, _ := filepath.Glob("testdata/*.js")
	for n, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(assertions+string(source), uint16(n*0x101))
	}
	f.Fuzz(checkScript)
}

// FuzzGenerated takes the choices that make a program of testdata/grammar.txt, so that nearly every input runs.
func FuzzGenerated(f *testing.F) {
	g := loadGrammar(f, "grammar.txt")
	for n := range uint16(32) {
		choices := make([]byte, 300)
		_, _ = rand.NewChaCha8([32]byte{byte(n)}).Read(choices) // It never fails.
		f.Add(choices, n*0x101)
	}
	f.Fuzz(func(t *testing.T, choices []byte, variant uint16) {
		source := g.generate("program", choices)
		t.Log(strings.TrimSpace(source))
		checkScript(t, source, variant)
	})
}
