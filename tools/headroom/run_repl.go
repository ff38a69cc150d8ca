package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/headroom/headroom/vm"
)

const (
	firstPrompt, nextPrompt = "> ", "... "
	replFile                = "<repl>"
	// longestLine is where term.Terminal begins to drop keys.
	longestLine = 4096
	// promptPeriod is how often, in milliseconds, the VM's timers give way to a line that has been typed.
	promptPeriod = 25
)

func terminalOf(r io.Reader) (*os.File, bool) {
	file, ok := r.(*os.File)
	return file, ok && term.IsTerminal(int(file.Fd()))
}

// A repl reads entries from a terminal and shows their values.
type repl struct {
	keys    *keyboard
	editor  *term.Terminal
	timeout time.Duration
	m       *vm.VM
	// hasLine is set when the editor has finished a line that the VM has yet to see.
	hasLine atomic.Bool
}

func newREPL(file *os.File, c *console, timeout time.Duration) *repl {
	r := &repl{keys: &keyboard{file: file}, timeout: timeout}
	r.editor = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{r.keys, c.stdout}, firstPrompt)
	r.editor.History = history{r.editor.History}
	return r
}

var errLineReady = errors.New("a line is ready")

func (r *repl) run(m *vm.VM) error {
	r.m = m
	// Wait ends at a timer that throws. Unlike a cancel, that never cuts another timer short.
	_, err := m.Global().Invoke(context.Background(), "setInterval", func() error {
		if r.hasLine.Load() {
			return errLineReady
		}
		return nil
	}, promptPeriod)
	if err != nil {
		return err
	}
	fmt.Fprintln(r.editor, "Headroom JavaScript. Ctrl-C stops or drops an entry, and Ctrl-D leaves.")
	for entry := ""; ; {
		if r.editor.SetPrompt(firstPrompt); entry != "" {
			r.editor.SetPrompt(nextPrompt)
		}
		switch line, err := r.readLine(); {
		case errors.Is(err, io.EOF), entry == "" && strings.TrimSpace(line) == ".exit":
			fmt.Fprintln(r.editor)
			return nil
		case errors.Is(err, errInterrupted):
			entry = ""
		case err != nil:
			return err
		case utf8.RuneCountInString(line) >= longestLine:
			entry = ""
			fmt.Fprintf(r.editor, "A line must be under %d characters: break it up, or run it from a file.\n", longestLine)
		default:
			if entry += line + "\n"; strings.TrimSpace(entry) == "" || r.evaluate(entry) {
				entry = ""
			}
		}
	}
}

// readLine returns a line, and runs timers while it is being typed.
func (r *repl) readLine() (line string, err error) {
	fd := int(r.keys.file.Fd())
	cooked, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(fd, cooked) }() // A terminal that is gone has no mode to restore.
	if width, height, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 {
		_ = r.editor.SetSize(width, height) // The console remembers a failed write.
	}
	r.editor.SetBracketedPasteMode(true)
	defer r.editor.SetBracketedPasteMode(false)

	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	r.keys.interrupt = func() { cancel(errInterrupted) }
	r.hasLine.Store(false)
	done := make(chan struct{})
	go func() {
		defer close(done)
		if line, err = r.editor.ReadLine(); errors.Is(err, term.ErrPasteIndicator) {
			err = nil
		} else if err != nil {
			cancel(err)
		}
		r.hasLine.Store(true)
	}()
	r.runTimers(ctx)
	<-done
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	return line, err
}

func (r *repl) runTimers(ctx context.Context) {
	for !r.hasLine.Load() {
		err := r.m.Wait(ctx)
		if err == nil || ctx.Err() != nil {
			return
		}
		if !errors.Is(err, errLineReady) {
			fmt.Fprintln(r.editor, explain(err))
		}
		release(err)
	}
}

// release lets go of what was thrown, which may be large.
func release(err error) {
	if e, ok := errors.AsType[*vm.Exception](err); ok {
		e.Value.Release()
	}
}

// evaluate runs an entry and shows the outcome, or returns false if it needs more lines.
func (r *repl) evaluate(entry string) (isWhole bool) {
	ctx, stop := withLimits(context.Background(), r.timeout, 0)
	defer stop()
	v, err := r.m.EvalNamed(ctx, replFile, r.preferObject(ctx, entry))
	defer release(err)
	if isIncomplete(err) {
		return false
	}
	if err != nil {
		fmt.Fprintln(r.editor, explain(err))
	} else {
		fmt.Fprintln(r.editor, v.Inspect())
		v.Release()
	}
	return true
}

func isIncomplete(err error) bool {
	e, ok := errors.AsType[*vm.Exception](err)
	return ok && e.Incomplete
}

// preferObject puts an entry in parentheses if it could be an object as well as a block.
func (r *repl) preferObject(ctx context.Context, entry string) string {
	if !strings.HasPrefix(strings.TrimSpace(entry), "{") {
		return entry
	}
	// These are compiled and never run. The first is the start of an object, if that is all that there is yet.
	_, err := r.m.Eval(ctx, "0&&("+entry)
	if release(err); isIncomplete(err) {
		if _, err = r.m.Eval(ctx, "0&&("+entry+")"); err == nil {
			return "(" + entry + ")"
		}
		release(err)
		return "(" + entry
	}
	return entry
}

// keyboard turns Ctrl-C, which term.Terminal takes for the end of the input, into an empty line.
type keyboard struct {
	file      *os.File
	interrupt func()
	pending   []byte
}

const (
	ctrlC    = "\x03"
	dropLine = "\x05\x15\r" // to the end, erase to the start, enter
)

func (k *keyboard) Read(p []byte) (int, error) {
	if len(k.pending) == 0 {
		n, err := k.file.Read(p)
		_, after, found := bytes.Cut(p[:n], []byte(ctrlC))
		if !found {
			return n, err
		}
		k.interrupt()
		k.pending = append([]byte(dropLine), bytes.ReplaceAll(after, []byte(ctrlC), nil)...)
	}
	n := copy(p, k.pending)
	k.pending = k.pending[n:]
	return n, nil
}

// history leaves out blank lines and repeats.
type history struct{ term.History }

func (h history) Add(line string) {
	if strings.TrimSpace(line) != "" && (h.Len() == 0 || h.At(0) != line) {
		h.History.Add(line)
	}
}
