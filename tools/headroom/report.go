package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"github.com/headroom/headroom/tools/internal/report"
)

// A sideFile is the value of a flag such as --report: a file that a command writes besides its output.
type sideFile struct {
	flag, name string
	out        *output // once it is prepared
}

func sideFileFlag(flags *pflag.FlagSet, name, usage string) *sideFile {
	f := &sideFile{flag: "--" + name}
	flags.Var(f, name, usage)
	return f
}

func reportFlag(flags *pflag.FlagSet) *sideFile {
	return sideFileFlag(flags, "report", "write a web page that shows where the memory went to `FILE.html`")
}

func (f *sideFile) Set(name string) error {
	if name == "" || name[0] == '-' {
		return errors.New("want the name of a file")
	}
	f.name = name
	return nil
}

func (f *sideFile) String() string { return f.name }

func (*sideFile) Type() string { return "FILE" }

func (f *sideFile) wanted() bool { return f.name != "" }

// prepare finds out, before the work begins, whether the file can be written. Among the inputs, "-" is standard input.
func (f *sideFile) prepare(c *console, inputs ...string) (err error) {
	if !f.wanted() {
		return nil
	}
	if f.out, err = c.findOutput(f.name, nil); err != nil {
		return err
	}
	old := f.out.old
	isInput := func(path string) bool {
		if path == "-" {
			return os.SameFile(old, statOf(c.stdin))
		}
		info, err := os.Stat(path)
		return err == nil && os.SameFile(old, info)
	}
	switch {
	case f.out.isStdout():
		return usagef("%s needs a file of its own, and %s is standard output", f.flag, f.name)
	case old == nil, !old.Mode().IsRegular():
	case slices.ContainsFunc(inputs, isInput):
		return fmt.Errorf("cannot write %s: it is an input", f.name)
	case looksLikeInput(f.name):
		return usagef("%s would replace %s, which looks like an input: the flag takes the name of the file to write", f.flag, f.name)
	}
	return f.out.failure(f.out.try())
}

// looksLikeInput catches "run --report main.js", in which the name of the report was forgotten.
func looksLikeInput(name string) bool {
	return namedLikeScript(name) || hasExtension(name, ".rom", ".snapshot", ".mtrace", ".gz")
}

// try does what write would need the right to do, and changes nothing.
func (o *output) try() error {
	if o.stream {
		return nil // Opening a pipe would wait for its reader, and closing it would end that.
	}
	if o.old != nil {
		file, err := os.OpenFile(o.path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		file.Close()
	}
	file, err := o.createTemporary(0o600)
	if err != nil {
		return err
	}
	file.Close()
	return os.Remove(file.Name())
}

// createTemporary makes a file beside the output. os.CreateTemp would ignore the umask.
func (o *output) createTemporary(mode fs.FileMode) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(o.path), fmt.Sprintf(".headroom-%x", rand.Uint64())), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

// isSameAs reports whether two files that are prepared would replace each other.
func (f *sideFile) isSameAs(other *sideFile) bool {
	if !f.wanted() || !other.wanted() || f.out.stream || other.out.stream {
		return false
	}
	folder := func(o *output) fs.FileInfo {
		info, _ := os.Stat(filepath.Dir(o.path)) // It has just been written in.
		return info
	}
	return filepath.Base(f.out.path) == filepath.Base(other.out.path) && os.SameFile(folder(f.out), folder(other.out))
}

// writeReport writes the page of a command that has ended with failure, which may be nil, and returns both errors.
func (f *sideFile) writeReport(c *console, subject string, failure error, sections ...report.Section) error {
	page := report.Page{Command: c.command, Subject: subject, Failure: failure, Sections: sections}
	return errors.Join(failure, f.out.write(page.Write))
}
