//go:build !race

package main

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// TestGreedyScriptsStayNearTheBudget measures the whole process, so it sees what a script takes on Go's side too.
func TestGreedyScriptsStayNearTheBudget(t *testing.T) {
	const mostKiB, alone = 64 << 10, "HEADROOM_TEST_ALONE"
	// Linux starts a child's peak at that of its parent, which other tests have raised.
	if os.Getenv(alone) == "" {
		self, err := os.Executable()
		if err != nil {
			t.Fatal(err)
		}
		cmd := exec.CommandContext(t.Context(), self, "-test.v", "-test.run=^"+t.Name()+"$")
		cmd.Env = append(cmd.Environ(), alone+"=1")
		output, err := cmd.CombinedOutput()
		if t.Logf("%s", output); err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()+"/") {
			t.Fatal("in a process of its own:", err)
		}
		return
	}
	for name, source := range map[string]string{
		"objects":   "for (let list;;) list = {list}",
		"string":    "for (let s = 'é';;) s += s",
		"join":      "Array(2 ** 32 - 1).join('ab'.repeat(50))",
		"stringify": "let a = 'text'.repeat(20); for (let i = 0; i < 60; i++) a = [a, a]; JSON.stringify(a)",
		"replace":   "for (let s = 'aaaa';;) s = s.replace(/a/g, s)",
		"source":    "for (let s = '1';;) eval(s += ',' + s)",
		"backtrack": "/(?:(a)|a)*c/.test('a'.repeat(4e6))",
	} {
		t.Run(name, func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), "headroom", "run", "--budget", "8MiB", "--timeout", "1m", "-e", source)
			cmd.Env = append(cmd.Environ(), "GOMEMLIMIT=", "GOGC=")
			output, err := cmd.CombinedOutput()
			if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(output), "out of memory") {
				t.Fatalf("%v: %s", err, output)
			}
			kiB := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
			if t.Logf("%d KiB were resident", kiB); kiB >= mostKiB {
				t.Errorf("that is not under %d KiB", mostKiB)
			}
		})
	}
}
