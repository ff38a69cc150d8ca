package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/term"
)

// maxLinks is how many symbolic links Linux follows.
const maxLinks = 40

// output is where a result goes. A file is replaced in one step; a device, a
// pipe or an open descriptor cannot be, and is written as it is.
type output struct {
	name string // as the user gave it
	path string // with its links followed

	stdout   io.Writer // if that is what it is
	terminal bool
	stream   bool
	old      fs.FileInfo // nil if there is no such file yet
}

func (o *output) isStdout() bool { return o.stdout != nil }

// statOf describes a stream if it is a file of the system, or returns nil.
func statOf(stream any) fs.FileInfo {
	if file, ok := stream.(*os.File); ok {
		if info, err := file.Stat(); err == nil {
			return info
		}
	}
	return nil
}

// fileOf describes the file that in reads, which may have been redirected to standard input.
func (c *console) fileOf(in *input) fs.FileInfo {
	if info := statOf(in.ReadCloser); info != nil {
		return info
	}
	return statOf(c.stdin)
}

// findOutput resolves a path, or "-", and notices what it can before any long work is done.
func (c *console) findOutput(name string, source fs.FileInfo) (*output, error) {
	o, stdout := &output{name: name}, statOf(c.stdout.w)
	var err error
	if name == "-" {
		o.old = stdout
	} else if o.old, err = os.Stat(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, o.failure(err)
	}
	switch {
	case os.SameFile(o.old, source) && source.Mode().IsRegular():
		return nil, fmt.Errorf("cannot write %s: it is the input", name)
	case name == "-" || os.SameFile(o.old, stdout) && name != os.DevNull:
		file, ok := c.stdout.w.(*os.File)
		o.stdout, o.terminal = c.stdout, ok && term.IsTerminal(int(file.Fd()))
	case o.old != nil && o.old.IsDir():
		return nil, fmt.Errorf("cannot write %s: it is a directory", name)
	case o.old != nil && !o.old.Mode().IsRegular():
		o.stream = true
	default:
		return o, o.failure(o.followLinks())
	}
	return o, nil
}

// followLinks finds the file that is meant, which need not exist yet.
func (o *output) followLinks() error {
	o.path = o.name
	for range maxLinks {
		// Joining would clean the path, which is wrong for ".." after a link.
		folder, base := filepath.Split(o.path)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if errors.Is(err, fs.ErrNotExist) {
			return errors.New("its folder does not exist")
		} else if err != nil {
			return err
		}
		o.path = filepath.Join(folder, base)
		if o.stream = folder == "/dev/fd" || strings.HasPrefix(folder, "/proc/"); o.stream {
			return nil
		}
		target, err := os.Readlink(o.path)
		if err != nil {
			return nil // It is no link.
		}
		if o.path = target; !filepath.IsAbs(target) {
			o.path = folder + string(filepath.Separator) + target
		}
	}
	return errors.New("too many links")
}

// failure names the output in an error, and not its temporary file.
func (o *output) failure(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", o.name, err)
}

// write makes the output what fill writes.
func (o *output) write(fill func(io.Writer) error) error {
	switch {
	case o.isStdout():
		return fill(o.stdout)
	case !o.stream:
		return o.failure(o.replace(fill))
	}
	mode := os.O_WRONLY
	if o.old != nil && o.old.Mode().IsRegular() {
		mode |= os.O_APPEND // Whoever opened the descriptor chose whether to truncate.
	}
	file, err := os.OpenFile(o.name, mode, 0)
	if err != nil {
		return o.failure(err)
	}
	return o.failure(cmp.Or(fill(file), file.Close()))
}

func (o *output) replace(fill func(io.Writer) error) (err error) {
	// While there is a temporary file, a signal is an error like any other.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	folder, mode := filepath.Dir(o.path), fs.FileMode(0o666)
	if o.old != nil {
		mode = o.old.Mode().Perm()
	}
	file, err := o.createTemporary(mode)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			file.Close()
			os.Remove(file.Name())
		}
	}()
	if o.old != nil {
		_ = file.Chmod(mode) // It undoes the umask. Some file systems have no modes.
	}
	if err := fill(interruptibleWriter{ctx, file}); err != nil {
		return err
	}
	if err := cmp.Or(file.Sync(), file.Close(), context.Cause(ctx)); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), o.path); err != nil {
		return err
	}
	if dir, err := os.Open(folder); err == nil {
		_ = dir.Sync() // Not every system can, and the file is whole either way.
		dir.Close()
	}
	return nil
}

type interruptibleWriter struct {
	ctx context.Context
	w   io.Writer
}

func (i interruptibleWriter) Write(p []byte) (int, error) {
	if err := context.Cause(i.ctx); err != nil {
		return 0, err
	}
	return i.w.Write(p)
}
