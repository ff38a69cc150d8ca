package core

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// snapshotHeader is the start of a snapshot, as docs/formats.md has it. Each
// head follows, with its block if that is in RAM, then the spill table and a checksum.
type snapshotHeader struct {
	image.Signature
	Checksum      uint32 // of the rest of the header, so that its sizes can be trusted early
	Length        uint64
	Budget        uint64
	Heads, Spills uint32
	Images        [2]image.ID
}

const checksumSize = 4

func (h snapshotHeader) checksum() uint32 {
	h.Checksum = 0
	encoded, _ := binary.Append(nil, binary.LittleEndian, h) // Its fields all have a fixed size.
	return crc32.Checksum(encoded, image.Castagnoli())
}

func (images Images) ids() (ids [2]image.ID) {
	for n, im := range images {
		if im != nil {
			ids[n] = im.Info().ID
		}
	}
	return ids
}

// saved returns a head and its block as a snapshot has them: with no RAM
// offset, and with no slack, which may hold what a freed block left there.
func (m *Memory[M]) saved(i region.Index) (h region.Head[M], block []byte, hasBlock bool) {
	h = m.r.Heads[i]
	switch {
	case h.IsFree():
		return region.Head[M]{}, nil, false
	case !h.Kind().HasBlock() || h.First >= region.TopBit[M]():
		return h, nil, false
	}
	block = m.r.Block(&h)
	if h.Kind() == region.Bytes {
		block = m.r.Raw(&h)
	}
	if i == region.StackHead || h.Kind() == region.Elements {
		block = block[:4*int(h.Second)]
	}
	h.First = 0
	return h, block, true
}

// Snapshot writes m to w.
func (m *Memory[M]) Snapshot(w io.Writer) error {
	r := &m.r
	m.Settle()
	switch {
	case m.Closed():
		return ErrClosed
	case m.destructing || r.Due != 0:
		return errors.New("headroom: a snapshot cannot be taken while destructors are running")
	case !image.LittleEndian:
		return image.ErrBigEndian
	}
	header := snapshotHeader{
		Signature: image.SnapshotFormat.Signature(m.Limits(), models.RAM),
		Budget:    uint64(r.Budget), Heads: uint32(r.High), Spills: uint32(len(r.Spills)), Images: m.images.ids(),
	}
	header.Length = uint64(binary.Size(header) + 8*len(r.Spills) + checksumSize)
	for i := range r.High {
		header.Length += uint64(m.Limits().HeadSize)
		if _, block, hasBlock := m.saved(i); hasBlock {
			header.Length += 4 + uint64(len(block))
		}
	}
	header.Checksum = header.checksum()

	// A bufio.Writer keeps its first error for Flush.
	sum := crc32.New(image.Castagnoli())
	out := bufio.NewWriterSize(io.MultiWriter(w, sum), 32<<10)
	_ = binary.Write(out, binary.LittleEndian, header)
	record := make([]byte, m.Limits().HeadSize, 16)
	for i := range r.High {
		h, block, hasBlock := m.saved(i)
		region.Cast[region.Head[M]](record)[0] = h
		if hasBlock {
			_, _ = out.Write(binary.LittleEndian.AppendUint32(record, uint32(len(block))))
			_, _ = out.Write(block)
		} else {
			_, _ = out.Write(record)
		}
	}
	_ = binary.Write(out, binary.LittleEndian, r.Spills)
	if err := out.Flush(); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, sum.Sum32())
}

// Restore reads a snapshot into a new memory.
func Restore[M models.Model](in io.Reader, budget int, buffer []byte, images Images) (*Memory[M], error) {
	sum := crc32.New(image.Castagnoli())
	header, err := readSnapshotHeader[M](io.TeeReader(in, sum), images)
	if err != nil {
		return nil, err
	}
	if budget == 0 && buffer == nil {
		budget = int(min(header.Budget, math.MaxInt))
	}
	m, err := New[M](budget, buffer, images)
	if err != nil {
		return nil, err
	}
	rest := &io.LimitedReader{R: io.TeeReader(in, sum), N: int64(header.Length) - int64(binary.Size(header)+checksumSize)}
	body := bufio.NewReaderSize(rest, 32<<10)
	err = m.load(body, header)
	left := rest.N + int64(body.Buffered())

	// Damage is the better explanation of any failure, so the checksum is read in any case.
	var want uint32
	_, readErr := io.Copy(io.Discard, body)
	if readErr == nil {
		readErr = binary.Read(in, binary.LittleEndian, &want)
	}
	switch {
	case isEOF(readErr):
		err = fmt.Errorf("%w: the snapshot is truncated", image.ErrDamaged)
	case readErr != nil:
		err = readErr
	case want != sum.Sum32():
		err = fmt.Errorf("%w: the snapshot does not match its checksum", image.ErrDamaged)
	case isEOF(err) || err == nil && left != 0:
		err = fmt.Errorf("%w: the snapshot's heads do not add up to its length", image.ErrDamaged)
	case err == nil:
		if err = m.Check(); err != nil {
			err = fmt.Errorf("%w: in the snapshot, %w", image.ErrDamaged, errors.Unwrap(err))
		}
	}
	if err != nil {
		return nil, errors.Join(err, m.Close())
	}
	m.r.Suspect = true
	m.scheduleCollection()
	return m, nil
}

func isEOF(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

func readSnapshotHeader[M models.Model](in io.Reader, images Images) (header snapshotHeader, err error) {
	encoded := make([]byte, binary.Size(header))
	n, err := io.ReadFull(in, encoded)
	if err != nil && !isEOF(err) {
		return header, err
	}
	if err := image.SnapshotFormat.Decode(encoded[:n], &header); err != nil {
		return header, err
	}
	limits := models.LimitsOf[M]()
	switch {
	case header.Checksum != header.checksum():
		return header, fmt.Errorf("%w: the snapshot's header does not match its checksum", image.ErrDamaged)
	case header.Limits() != limits:
		return header, fmt.Errorf("%w: the snapshot is of the %s model, not the %s", image.ErrMismatch, header.Limits().Name, limits.Name)
	case header.Heads < uint32(region.Reserved) || header.Heads > uint32(limits.MaxHeads) || header.Space != models.RAM ||
		header.Budget < region.MinBudget || header.Length > math.MaxInt64 || header.Length < uint64(n+checksumSize):
		return header, fmt.Errorf("%w: the snapshot's header has impossible sizes", image.ErrDamaged)
	}
	for n, id := range images.ids() {
		if id != header.Images[n] {
			return header, fmt.Errorf("%w: the snapshot was taken with %v as its %v, and is given %v", image.ErrMismatch, header.Images[n], models.Space(n+1), id)
		}
	}
	return header, nil
}

// load takes the heads in order, so that each gets its old index. Nothing is
// suspect yet, so the collector never sees the unchecked contents.
func (m *Memory[M]) load(in *bufio.Reader, header snapshotHeader) error {
	r := &m.r
	// The free heads are held until the end, unless room is short: then their long runs are vacated.
	var free []region.Index
	m.loading, m.held = true, true
	m.shadowed = ^uint64(0) // any value of ROM may have a copy in the snapshot
	defer func() { m.loading, m.held = false, false }()
	withRoom := func(allocate func() error) error {
		err := allocate()
		for errors.Is(err, ErrOutOfMemory) && m.vacateHeld(&free) {
			err = allocate()
		}
		return err
	}
	record := make([]byte, 16)
	for i := range region.Index(header.Heads) {
		if _, err := io.ReadFull(in, record[:m.Limits().HeadSize]); err != nil {
			return err
		}
		h := region.Cast[region.Head[M]](record)[0]
		if i >= region.Reserved {
			if err := withRoom(func() error {
				_, err := m.Alloc(region.Bits, 0)
				return err
			}); err != nil {
				return err
			}
		} else if h.Count != r.Heads[i].Count || h.Kind().HasBlock() && h.First != 0 {
			return fmt.Errorf("%w: the snapshot's reserved head %d is overwritten", image.ErrDamaged, i)
		}
		if h.IsUnused() {
			free = append(free, i)
			continue
		}
		if h.Kind().HasBlock() && h.First < region.TopBit[M]() {
			if _, err := io.ReadFull(in, record[:4]); err != nil {
				return err
			}
			size := region.Size(binary.LittleEndian.Uint32(record))
			if err := m.loadBlock(in, i, size, withRoom); err != nil {
				return err
			}
			if h.First = r.Heads[i].First; i == region.StackHead && size != 4*region.Size(h.Second) {
				return fmt.Errorf("%w: the snapshot's stack has the wrong length", image.ErrDamaged)
			}
		}
		r.Heads[i] = h
	}
	for _, i := range free {
		heads.Free(r, i)
	}
	for range header.Spills {
		var spill region.Spill
		if err := binary.Read(in, binary.LittleEndian, &spill); err != nil {
			return err
		}
		if slices.ContainsFunc(r.Spills, func(s region.Spill) bool { return s.Head == spill.Head }) {
			return fmt.Errorf("%w: the snapshot has two counts for head %d", image.ErrDamaged, spill.Head)
		}
		// A smaller budget has a smaller table. A count with no entry sticks, which is safe.
		if len(r.Spills) < cap(r.Spills) {
			r.Spills = append(r.Spills, spill)
		}
	}
	return nil
}

// loadBlock grows a block as its bytes arrive, so that a false length takes no RAM.
func (m *Memory[M]) loadBlock(in io.Reader, i region.Index, size region.Size, withRoom func(func() error) error) error {
	if size > region.Size(^M(0)) {
		return fmt.Errorf("%w: the snapshot has a block of %d bytes", image.ErrDamaged, size)
	}
	for have := region.Size(0); have < size; {
		next := min(size, max(4*have, 1<<20))
		if err := withRoom(func() error { return m.Resize(i, next) }); err != nil {
			return err
		}
		if _, err := io.ReadFull(in, m.Block(i)[have:]); err != nil {
			return err
		}
		have = next
	}
	return nil
}
