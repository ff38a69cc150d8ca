package replay

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/headroom/headroom/internal/mtrace"
)

// progressEvery is the number of events between two reports of progress.
const progressEvery = 1 << 12

// spool passes events on and keeps a copy in a temporary file, since a pipe can
// be read only once and a log can be longer than RAM. Each is four varints.
type spool struct {
	from     source
	file     *os.File
	writer   *bufio.Writer
	unlinked bool
	events   int64
	line     int64
}

func newSpool(from source) (*spool, error) {
	file, err := os.CreateTemp("", "headroom-replay-*")
	if err != nil {
		return nil, spoolError(err)
	}
	// Where an open file can lose its name, not even a kill leaves it behind.
	unlinked := os.Remove(file.Name()) == nil
	return &spool{from: from, file: file, writer: bufio.NewWriter(file), unlinked: unlinked}, nil
}

func spoolError(err error) error {
	return fmt.Errorf("cannot keep the events in a temporary file: %w", err)
}

func (s *spool) Next() (mtrace.Event, error) {
	event, err := s.from.Next()
	if err != nil {
		return event, err
	}
	record := s.writer.AvailableBuffer()
	for _, field := range [...]uint64{uint64(event.Op), uint64(event.Slot), event.Size, uint64(event.Line - s.line)} {
		record = binary.AppendUvarint(record, field)
	}
	if _, err := s.writer.Write(record); err != nil {
		return event, spoolError(err)
	}
	s.events, s.line = s.events+1, event.Line
	return event, nil
}

// rewind returns the events that have passed so far.
func (s *spool) rewind(progress func(done, total int64)) (source, error) {
	if err := s.writer.Flush(); err != nil {
		return nil, spoolError(err)
	}
	if _, err := s.file.Seek(0, io.SeekStart); err != nil {
		return nil, spoolError(err)
	}
	return &spoolReader{reader: bufio.NewReader(s.file), total: s.events, progress: progress}, nil
}

func (s *spool) close() error {
	err := s.file.Close()
	if !s.unlinked {
		err = errors.Join(err, os.Remove(s.file.Name()))
	}
	return err
}

type spoolReader struct {
	reader      *bufio.Reader
	done, total int64
	line        int64
	progress    func(done, total int64)
}

func (r *spoolReader) Next() (mtrace.Event, error) {
	if r.done == r.total {
		return mtrace.Event{}, io.EOF
	}
	if r.done%progressEvery == 0 {
		r.progress(r.done, r.total)
	}
	var fields [4]uint64
	for i := range fields {
		var err error
		if fields[i], err = binary.ReadUvarint(r.reader); errors.Is(err, io.EOF) {
			return mtrace.Event{}, spoolError(io.ErrUnexpectedEOF)
		} else if err != nil {
			return mtrace.Event{}, spoolError(err)
		}
	}
	r.done++
	r.line += int64(fields[3])
	return mtrace.Event{Op: mtrace.Op(fields[0]), Slot: uint32(fields[1]), Size: fields[2], Line: r.line}, nil
}
