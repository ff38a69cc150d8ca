package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/textfile"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm"
)

// A program is what one run is given: perhaps an image, and then scripts.
type program struct {
	image     *rom.Image
	imageName string
	scripts   []script
}

type script struct{ name, source string }

// loadProgram reads all files before any runs. The caller closes the image, also after an error.
func (c *console) loadProgram(paths, code []string, budget int) (p program, err error) {
	// The VM has no more scratch than this to compile one script in.
	longest := max(2*min(int64(budget), math.MaxInt64/4), 4<<20)
	for _, path := range paths {
		if err := p.load(c, path, longest); err != nil {
			return p, err
		}
	}
	for _, source := range code {
		s := script{"<command line>", source}
		if err := s.checkEncoding(); err != nil {
			return p, err
		}
		p.scripts = append(p.scripts, s)
	}
	return p, nil
}

func (p *program) load(c *console, path string, longest int64) error {
	f, err := c.openROMFile(path)
	if err != nil {
		return err
	}
	defer f.Close()
	switch {
	case f.isSnapshot():
		return fmt.Errorf("%s is a snapshot of a memory, which holds no program", f.name)
	case !f.isImage():
		s, err := f.script(longest)
		p.scripts = append(p.scripts, s)
		return err
	case p.image != nil || len(p.scripts) > 0:
		return usagef("%s is an image, which must come first: a VM has only one", f.name)
	}
	p.imageName = f.name
	if p.image, err = f.image(); err == nil && !jsEngine().IsProgram(p.image) {
		return fmt.Errorf("%s is an image, but not a JavaScript program: run takes one that 'headroom rom build' has made from a script, and data with --data NAME=FILE", f.name)
	}
	return err
}

// isImage goes by the start of the magic number, so that a damaged image is not taken for a script.
func (f *romFile) isImage() bool {
	return bytes.HasPrefix(f.start, []byte("\x89HROM")) || bytes.HasPrefix(f.start, []byte("\uFFFDHROM"))
}

func (f *romFile) script(longest int64) (script, error) {
	if bytes.HasPrefix(f.start, []byte(gzipMagic)) {
		return script{}, fmt.Errorf("%s is compressed with gzip", f.name)
	}
	var source strings.Builder
	source.Grow(int(min(f.size, longest, math.MaxInt32)))
	length, err := io.Copy(&source, io.LimitReader(textfile.NewReader(f.rest), longest))
	if err != nil {
		return script{}, fileError{f.name, err}
	}
	if length == longest {
		return script{}, fmt.Errorf("%s is too long to compile within this --budget: a script must be under %s", f.name, formatBytes(longest))
	}
	s := script{f.name, source.String()}
	if f.path == "-" {
		s.name = "<stdin>"
	}
	return s, s.checkEncoding()
}

// checkEncoding finds the first byte that is not UTF-8. It counts lines and columns as the VM does.
func (s script) checkEncoding() error {
	if utf8.ValidString(s.source) {
		return nil
	}
	line, column := 1, 1
	for at, r := range s.source {
		switch rest := s.source[at:]; {
		case r == utf8.RuneError && !strings.HasPrefix(rest, "\uFFFD"):
			what := fmt.Sprintf("the byte 0x%02X is not UTF-8: save the script as UTF-8", rest[0])
			if len(rest) >= 3 && rest[0] == 0xed && rest[1]&0xe0 == 0xa0 && !utf8.RuneStart(rest[2]) {
				what = `half of a surrogate pair is not text: write it as a \u escape`
			}
			return fmt.Errorf("%s:%d:%d: %s", s.name, line, column, what)
		case r == '\n', r == '\u2028', r == '\u2029', r == '\r' && !strings.HasPrefix(rest, "\r\n"):
			line, column = line+1, 1
		default:
			column += utf16.RuneLen(r)
		}
	}
	return errors.New(s.name + " is not UTF-8")
}

func (p *program) run(ctx context.Context, m *vm.VM) error {
	if err := m.RunImage(ctx); err != nil {
		return err
	}
	for _, s := range p.scripts {
		v, err := m.EvalNamed(ctx, s.name, s.source)
		if err != nil {
			return err
		}
		v.Release()
	}
	return m.Wait(ctx)
}
