package main

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// A typist is at the other end of the pseudo-terminal of a REPL.
type typist struct {
	t        *testing.T
	cmd      *exec.Cmd
	terminal *os.File
	unread   []byte
}

func openTerminal(t *testing.T) (outer, inner *os.File) {
	t.Helper()
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
	if err != nil {
		t.Skip("there are no pseudo-terminals:", err)
	}
	outer = os.NewFile(uintptr(fd), "/dev/ptmx")
	t.Cleanup(func() { outer.Close() })
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	if err = errors.Join(err, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0)); err != nil {
		t.Fatal(err)
	}
	if inner, err = os.OpenFile("/dev/pts/"+strconv.Itoa(int(number)), os.O_RDWR|unix.O_NOCTTY, 0); err != nil {
		t.Fatal(err)
	}
	return outer, inner
}

func startREPL(t *testing.T, flags ...string) *typist {
	t.Helper()
	outer, inner := openTerminal(t)
	defer inner.Close()
	// Killing a REPL that hangs ends the reads too.
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	cmd := exec.CommandContext(ctx, "headroom", append([]string{"run"}, flags...)...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = inner, inner, inner
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	t.Cleanup(func() { cancel(); _ = cmd.Wait() }) // It may have been waited for.
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	u := &typist{t: t, cmd: cmd, terminal: outer}
	u.press("", "Ctrl-D leaves", prompt)
	return u
}

// The REPL turns bracketed paste on once the terminal is raw, and then shows a prompt.
const (
	pasteOn      = "\x1b[?2004h"
	prompt       = pasteOn + firstPrompt
	secondPrompt = pasteOn + nextPrompt
)

// press types keys, and reads until each of the texts has been shown, in order.
func (u *typist) press(keys string, texts ...string) {
	u.t.Helper()
	if _, err := u.terminal.WriteString(keys); err != nil {
		u.t.Fatal(err)
	}
	for _, text := range texts {
		for !bytes.Contains(u.unread, []byte(text)) {
			var chunk [4096]byte
			n, err := u.terminal.Read(chunk[:])
			if err != nil {
				u.t.Fatalf("after %.80q the terminal shows %q, and not %q: %v", keys, u.unread, text, err)
			}
			u.unread = append(u.unread, bytes.ReplaceAll(chunk[:n], []byte("\r"), nil)...)
		}
		_, u.unread, _ = bytes.Cut(u.unread, []byte(text))
	}
}

func (u *typist) leave(keys string) {
	u.t.Helper()
	u.press(keys)
	if err := u.cmd.Wait(); err != nil {
		u.t.Error(err)
	}
}

func TestREPLRunsScripts(t *testing.T) {
	const up, left, ctrlD = "\x1b[A", "\x1b[D", "\x04"
	u := startREPL(t, "--budget", "256KiB")
	u.press("let n = 6\r", "undefined\n", prompt)
	u.press("n *= 7\r", "42\n", prompt)
	u.press(up+"\r", "294\n", prompt)
	u.press("n - 4"+left+"9\r", "200\n", prompt)
	u.press("{a: n + 1}\r", "{ a: 295 }\n", prompt)
	u.press("{ let a = 8; a * a }\r", "64\n", prompt)

	u.press("[n,\r", secondPrompt)
	u.press("1]\r", "[ 294, 1 ]\n", prompt)
	u.press("n = [\r", secondPrompt)
	u.press("dropped"+ctrlC, prompt)

	u.press("missing\r", "<repl>:1:1: ReferenceError", prompt)
	u.press("1 1\r", "SyntaxError", prompt)
	u.press("for (let list;;) list = {list}\r", "out of memory", prompt)
	u.press("print(n + 'th'); for (;;);\r", "294th\n")
	u.press(ctrlC, "interrupted", prompt)

	u.press("setTimeout(() => { print(n + 'ms'); Promise.reject(n + 6) }, 1)\r", "294ms\n", "unhandled rejection: 300")
	u.press("n + 2\r", "296\n", prompt)
	u.leave(ctrlD)
}

func TestREPLLimitsScripts(t *testing.T) {
	u := startREPL(t, "--timeout", "200ms")
	u.press("for (;;);\r", "timeout", prompt)
	u.press(strings.Repeat("1", longestLine+1)+"\r", "A line must be under", prompt)
	u.leave(".exit\r")
}
