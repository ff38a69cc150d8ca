package mtrace

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// verdict returns what reading a log says of a fork, or nothing.
func verdict(t *testing.T, log string) string {
	t.Helper()
	_, s, err := read(t, log)
	if err != nil {
		s.Warnings = []string{"error: " + err.Error()}
	}
	for _, text := range s.Warnings {
		if strings.Contains(text, howToRecord) {
			return text
		}
	}
	return ""
}

func TestForksAreNamed(t *testing.T) {
	const whole = "= Start\n@ a:[0x1] + 0x10 0x1\n"
	for log, want := range map[string]string{
		string(readTrace(t, "forked-torn.mtrace")):   "error: line 62: not a line",
		string(readTrace(t, "forked-merged.mtrace")): "line 43: the log starts again",

		whole + "= End\n" + whole:                                "line 5: the log starts again",
		whole + "= End\n- 0x10\n":                                "line 4: the log goes on after its end",
		whole + "- 0x10\n- 0x10\n":                               "line 4: a block is freed twice",
		whole + "< 0x10\n> 0x20 0x1\n< 0x10\n> 0x30 0x1\n":       "line 6: a block is freed twice",
		whole + "+ 0x10 0x2\n":                                   "line 3: an address is given out twice",
		whole + "@ a:[0x1] > 0x10 0x2\n":                         "error: line 3",
		whole + "@ a:[0x1] < 0x10\n@ a:[0x1] - 0x10\n":           "error: line 4",
		whole + strings.Repeat("\x00", 90) + "1] - 0x10\n":       "error: line 3: binary",
		strings.Repeat("\x00", 512) + "10\n":                     "error: line 1: binary",
		whole + strings.Repeat("\x00", 3*maxLine) + "] - 0x10\n": "error: line 3: binary",
	} {
		if got := verdict(t, log); !strings.HasPrefix(got, want) {
			t.Errorf("%.80q: got %q, want %q", log, got, want)
		}
	}
}

// One process may stop at any byte of a line, and the other go on from any byte of its own.
func TestEveryTearIsNamed(t *testing.T) {
	lines := []string{"@ ./a b:(f+1)[0x1d] + 0x5a0 0x64", "@ [0x2] - 0x5b0", "@ a:[0x3] + (nil) 0", "@ a:[0x4] - (nil)", "= Start", "= End"}
	for _, first := range lines[:4] {
		for _, second := range lines {
			for i := range len(first) + 1 {
				for j := range len(second) + 1 {
					text := []byte(strings.TrimSpace(first[:i] + second[j:]))
					if _, err := parseLine(text); err != nil && !isTorn(text, true) {
						t.Errorf("%q: %v", text, err)
					}
				}
			}
		}
	}
}

func TestOneProcessIsNotTakenForAFork(t *testing.T) {
	var many strings.Builder
	for range 2 {
		for _, form := range []string{"+ %#x 0x1\n", "- %#x\n"} {
			for i := range 1<<freedBits + 1 {
				fmt.Fprintf(&many, form, 16*(i+1))
			}
		}
	}
	const late = "< 0x10\n> 0x90 0x1\n"
	for name, log := range map[string]string{
		"a late realloc":             "+ 0x10 0x1\n+ 0x10 0x2\n" + late + "- 0x10\n",
		"a late free":                "+ 0x10 0x1\n+ 0x10 0x2\n- 0x10\n- 0x10\n",
		"a very late realloc":        "+ 0x10 0x1\n+ 0x10 0x2\n- 0x10\n+ 0x10 0x3\n- 0x10\n" + late,
		"two late reallocs":          "+ 0x10 0x1\n+ 0x10 0x2\n" + late + "+ 0x10 0x3\n< 0x10\n> 0xa0 0x1\n- 0x10\n",
		"two logs":                   "= Start\n+ 0x10 0x1\n= End\n= Start\n- 0x10\n= End\n",
		"more than can be recalled":  many.String(),
		"a word":                     "@ a:[0x1] + 0x10 0x1\ndamaged\n",
		"a bad size":                 "@ a:[0x1] + 0x10 0x1\n@ a:[0x1] + 0x20 lots\n",
		"a slip in a log with no @":  "+ 0x10 0x1\n+ 0x20 16\n",
		"a file that is not one":     "\x7fELF\x00\x01\x00" + strings.Repeat("\x00", 600) + "a\n",
		"a block from before it all": "- 0x10\n+ 0x10 0x1\n- 0x10\n",
	} {
		if got := verdict(t, log); got != "" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestEmptyNamesThePreload(t *testing.T) {
	if _, _, err := read(t, ""); !errors.Is(err, ErrEmpty) || !strings.Contains(err.Error(), "LD_PRELOAD") {
		t.Error(err)
	}
}
