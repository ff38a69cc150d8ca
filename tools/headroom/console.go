package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"
)

// console is the standard streams of a running command.
type console struct {
	command string // its full name, which starts every message
	stdin   io.Reader
	// stdout remembers a failed write, which fails the command: callers need not check.
	stdout *stickyWriter
	stderr io.Writer
	// interactive is set when stderr is a terminal.
	interactive bool
}

func newConsole(stdin io.Reader, stdout, stderr io.Writer) *console {
	file, ok := stderr.(*os.File)
	return &console{
		stdin: stdin, stdout: &stickyWriter{w: stdout}, stderr: stderr,
		interactive: ok && term.IsTerminal(int(file.Fd())),
	}
}

func (c *console) warnf(format string, args ...any) {
	fmt.Fprintf(c.stderr, "%s: warning: %s\n", c.command, fmt.Sprintf(format, args...))
}

// writeJSON prints a report as one JSON document.
func (c *console) writeJSON(report any) error {
	encoder := json.NewEncoder(c.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(report)
}

// stickyWriter refuses all writes after one that fails.
type stickyWriter struct {
	w   io.Writer
	err error
}

func (s *stickyWriter) Write(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.w.Write(p)
	}
	return n, s.err
}

// formatBytes gives a size exactly, and rounded too if it is long: "66,214 bytes (65 KiB)".
func formatBytes(n int64) string {
	exact := humanize.Comma(n) + " bytes"
	if n < 1<<10 {
		return exact
	}
	return fmt.Sprintf("%s (%s)", exact, humanize.IBytes(uint64(n)))
}
