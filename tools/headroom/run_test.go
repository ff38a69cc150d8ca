package main

import (
	"strings"
	"testing"
)

func TestRunDecodesItsInput(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "off") // The limit would outlast the test.
	for name, test := range map[string]struct{ input, stdout, stderr string }{
		"byte-order mark": {input: "\uFEFF#!/bin/headroom\r\nprint(`é\r\n`.length)", stdout: "2\n"},
		"UTF-16":          {input: "\xff\xfep\x00r\x00i\x00n\x00t\x00(\x00'\x00\xe9\x00'\x00)\x00", stdout: "é\n"},
		"Latin-1":         {input: "1\r\n'😀\xe9'", stderr: "<stdin>:2:4: the byte 0xE9 is not UTF-8"},
		"damaged image":   {input: "\x89HROM\n\x1a", stderr: "standard input: "},
	} {
		var stdout, stderr strings.Builder
		code := execute(newRoot(), []string{"run"}, newConsole(strings.NewReader(test.input), &stdout, &stderr))
		if stdout.String() != test.stdout || !strings.Contains(stderr.String(), test.stderr) || (code == exitSuccess) != (test.stderr == "") {
			t.Errorf("%s: exit code %d, output %q, errors %q", name, code, &stdout, &stderr)
		}
	}
}
