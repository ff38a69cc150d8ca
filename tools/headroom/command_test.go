package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
)

// nestedRoot has a group with one leaf, which uses all the shared flags.
func nestedRoot() *command {
	leaf := &command{
		name: "leaf", summary: "A leaf", example: "tool group leaf x", operands: []string{"FILE"},
		setup: func(flags *pflag.FlagSet) action {
			size, model, asJSON := sizeFlag(flags, "size", "a size"), modelFlag(flags, largeModel, "a model"), jsonFlag(flags)
			return func(c *console, operands []string) error {
				switch {
				case operands[0] == "bad":
					return errors.New("it is bad")
				case *asJSON:
					return c.writeJSON(operands)
				}
				c.warnf("all is %s", "well")
				fmt.Fprintln(c.stdout, operands[0], formatBytes(int64(size.bytes)), *model)
				return nil
			}
		},
	}
	group := &command{name: "group", summary: "A group", example: "tool group leaf y", subcommands: []*command{leaf}}
	return &command{name: "tool", summary: "A tool", example: "tool group leaf z", subcommands: []*command{group}}
}

func TestDispatch(t *testing.T) {
	for _, test := range []struct {
		args           string
		code           exitCode
		stdout, stderr string
	}{
		{"group leaf x --size 2KiB --model small", exitSuccess, "x 2,048 bytes (2.0 KiB) small", "tool group leaf: warning: all is well"},
		{"group leaf --json -", exitSuccess, `"-"`, ""},
		{"--help", exitSuccess, "leaf z", ""},
		{"help group", exitSuccess, "leaf y", ""},
		{"help group leaf", exitSuccess, "leaf x", ""},
		{"group help leaf", exitSuccess, "leaf x", ""},
		{"group leaf -h", exitSuccess, "tool group leaf [flags] FILE", ""},
		{"group leaf bad", exitFailure, "", "tool group leaf: it is bad"},
		{"", exitUsage, "", "missing command"},
		{"group twig", exitUsage, "", `tool group: unknown command "twig": choose from leaf`},
		{"group leaf", exitUsage, "", "missing argument FILE"},
		{"group leaf x y", exitUsage, "", `unexpected argument "y"`},
		{"group leaf x --what", exitUsage, "", "unknown flag: --what"},
		{"group leaf x --model medium", exitUsage, "", "want small or large"},
	} {
		var stdout, stderr strings.Builder
		code := execute(nestedRoot(), strings.Fields(test.args), newConsole(nil, &stdout, &stderr))
		matches := func(got, want string) bool { return strings.Contains(got, want) && (got == "") == (want == "") }
		if code != test.code || !matches(stdout.String(), test.stdout) || !matches(stderr.String(), test.stderr) {
			t.Errorf("%q: exit %d, stdout %q, stderr %q; want %+v", test.args, code, &stdout, &stderr, test)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestFailedOutputFailsTheCommand(t *testing.T) {
	for _, args := range []string{"help", "group leaf x", "group leaf x --json"} {
		var stderr strings.Builder
		code := execute(nestedRoot(), strings.Fields(args), newConsole(nil, fullDisk{}, &stderr))
		if code != exitFailure || strings.Count(stderr.String(), "disk full") != 1 {
			t.Errorf("%q: exit %d, stderr %q", args, code, &stderr)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int{
		"0": 0, "4096": 4096, "64KiB": 64 << 10, "64 kib": 64 << 10, "1.5MB": 1_500_000, "65,536": 65536, "2k": 2000,
		strconv.Itoa(math.MaxInt): math.MaxInt,
	} {
		var size byteSize
		if err := size.Set(text); err != nil || size != (byteSize{want, true}) {
			t.Errorf("%q is %+v, %v; want %d", text, size, err, want)
		}
	}
	for _, text := range []string{"", "-1", "NaN", "Inf", "1e3", "0x10", "KiB", "1,5MB", "1.2.3", "4 pages", "8EiB", "99999999999999999999"} {
		if size := new(byteSize); size.Set(text) == nil {
			t.Errorf("%q is taken for %d", text, size.bytes)
		}
	}
}

func TestProgressNeedsATerminalAndLongWork(t *testing.T) {
	for _, interactive := range []bool{false, true} {
		for _, wait := range []time.Duration{-time.Hour, time.Hour} {
			for _, total := range []int64{0, 10} {
				var stderr strings.Builder
				c := newConsole(nil, nil, &stderr)
				c.interactive = interactive
				p := c.startProgress("first", 1)
				p.showAt = time.Now().Add(wait)
				p.restart("second", total)
				p.set(5)
				p.finish()
				if drawn := strings.Contains(stderr.String(), "second"); drawn != (interactive && wait < 0) {
					t.Errorf("terminal %v, due in %v, total %d: wrote %q", interactive, wait, total, &stderr)
				}
			}
		}
	}
}
