package mtrace

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/headroom/headroom/internal/textfile"
)

// maxLine is far more than a path and a mangled C++ name take.
const maxLine = 1 << 20

// A call is any of malloc, free and realloc, as a realloc: from is null for an
// allocation, and to is null for a free.
type call struct {
	from, to address
	size     uint64
	line     int64
}

// callReader reads the lines of a log, and joins the two of a resize.
type callReader struct {
	log     io.Reader
	lines   *bufio.Scanner // nil until the first call
	line    int64
	started bool   // a whole line of mtrace has been read
	cut     string // the warning, if the log ends early
	// fromGlibc is set once a line shows that glibc wrote the log, and not a person or a converter.
	fromGlibc bool
	merges    mergeWatch
}

// next returns the next call that succeeded, or io.EOF.
func (r *callReader) next() (call, error) {
	for {
		rec, err := r.nextRecord()
		if err != nil {
			return call{}, err
		}
		switch {
		case rec.sign == signAlloc && rec.address != null:
			return call{to: rec.address, size: rec.size, line: r.line}, nil
		// Old versions of glibc log realloc(p, 0), which frees p, as a failure.
		case rec.sign == signFree, rec.sign == signFailedResize && rec.size == 0:
			return call{from: rec.address, line: r.line}, nil
		case rec.sign == signResizeFrom:
			return r.finishResize(rec.address)
		case rec.sign == signResizeTo:
			return call{}, r.unpaired(errors.New(`">" has no "<" before it`))
		}
	}
}

// finishResize reads the ">" of a resize. glibc writes the pair under one lock, so nothing comes between.
func (r *callReader) finishResize(from address) (call, error) {
	start := r.line
	rec, err := r.nextRecord()
	switch {
	case errors.Is(err, io.EOF):
		r.cut = fmt.Sprintf("line %d: the trace is cut short in the middle of a resize, which is ignored", start)
		return call{}, err
	case err != nil:
		return call{}, err
	case rec.sign != signResizeTo:
		return call{}, r.unpaired(fmt.Errorf(`want the ">" that goes with the "<" of line %d`, start))
	case rec.address == null:
		return call{}, &LineError{r.line, errors.New(`">" has a null address`)}
	}
	return call{from: from, to: rec.address, size: rec.size, line: r.line}, nil
}

// unpaired is the error of half a resize.
func (r *callReader) unpaired(err error) error {
	if r.fromGlibc {
		err = torn(err)
	}
	return &LineError{r.line, err}
}

// nextRecord parses the next line that is not blank.
func (r *callReader) nextRecord() (record, error) {
	if r.lines == nil {
		if err := r.open(); err != nil {
			return record{}, err
		}
	}
	for r.lines.Scan() {
		r.line++
		raw := r.lines.Bytes()
		text := bytes.TrimSpace(raw)
		if len(text) == 0 {
			continue
		}
		rec, err := parseLine(text)
		ended := raw[len(raw)-1] == '\n' || raw[len(raw)-1] == '\r'
		switch {
		case err == nil:
			// The call did happen, and a number that lost digits is a lower bound: keep it.
			if !ended && rec.sign != signStart && rec.sign != signEnd {
				r.cut = fmt.Sprintf("line %d: the last line has no newline and may be cut short; it is used as it stands", r.line)
			}
			r.started, r.fromGlibc = true, r.fromGlibc || text[0] == '@'
			r.merges.sawLine(rec, r.line)
			return rec, nil
		case !ended && r.started && isStartOfLine(text):
			r.cut = fmt.Sprintf("line %d: the last line is cut short, and is ignored", r.line)
		case isTorn(text, r.fromGlibc):
			return record{}, &LineError{r.line, torn(err)}
		default:
			return record{}, &LineError{r.line, err}
		}
	}
	return record{}, r.end()
}

// end says why there are no more lines.
func (r *callReader) end() error {
	switch err := r.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return &LineError{r.line + 1, fmt.Errorf("longer than %d bytes: this is not an mtrace log", maxLine)}
	case errors.Is(err, io.ErrUnexpectedEOF) && r.started:
		r.cut = fmt.Sprintf("line %d: the file is cut short here; what comes before is used", r.line)
	case err != nil:
		return &LineError{r.line + 1, err}
	case !r.started:
		return ErrEmpty
	}
	return io.EOF
}

func (r *callReader) open() error {
	const gzipMagic, bufferSize = "\x1f\x8b", 64 << 10
	buffered := bufio.NewReaderSize(r.log, bufferSize)
	var text io.Reader = buffered
	magic, err := buffered.Peek(len(gzipMagic))
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if string(magic) == gzipMagic {
		if text, err = gzip.NewReader(buffered); err != nil {
			return fmt.Errorf("the gzip header is damaged: %w", err)
		}
	}
	r.lines = bufio.NewScanner(textfile.NewReader(text))
	r.lines.Buffer(make([]byte, bufferSize), maxLine)
	r.lines.Split(splitLines)
	return nil
}

// splitLines keeps each line's ending, which may be LF, CRLF or CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, c := range data {
		if c == '\n' || c == '\r' && i+1 < len(data) && data[i+1] != '\n' && data[i+1] != '\r' {
			return i + 1, data[:i+1], nil
		}
	}
	// A long run of zeros is passed on as well, for an error that names its cause.
	if atEOF && len(data) > 0 || len(data) >= maxLine && data[len(data)-1] == 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}
