package peers

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/pinned"
)

var _ memory.Allocator = (*pinned.Allocator)(nil)

var tripSchema = arrow.NewSchema([]arrow.Field{
	{Name: "id", Type: arrow.PrimitiveTypes.Int64},
	{Name: "fare", Type: arrow.PrimitiveTypes.Float64, Nullable: true},
	{Name: "paid", Type: arrow.FixedWidthTypes.Boolean},
	{Name: "stop", Type: arrow.BinaryTypes.String},
	{Name: "legs", Type: arrow.ListOf(arrow.PrimitiveTypes.Int32)},
}, nil)

var tripStops = [...]string{"", "Harbour", "Old Town", "University of Applied Sciences", "Zoo"}

// buildTrips appends row by row, so that every buffer grows by doubling.
func buildTrips(mem memory.Allocator, first, rows int) arrow.RecordBatch {
	b := array.NewRecordBuilder(mem, tripSchema)
	defer b.Release()
	id, fare, paid := b.Field(0).(*array.Int64Builder), b.Field(1).(*array.Float64Builder), b.Field(2).(*array.BooleanBuilder)
	stop, legs := b.Field(3).(*array.StringBuilder), b.Field(4).(*array.ListBuilder)
	leg := legs.ValueBuilder().(*array.Int32Builder)
	for n := first; n < first+rows; n++ {
		id.Append(int64(n))
		if n%7 == 0 {
			fare.AppendNull()
		} else {
			fare.Append(float64(n) / 4)
		}
		paid.Append(n%3 == 0)
		stop.Append(tripStops[n%len(tripStops)])
		legs.Append(true)
		for k := range n % 4 {
			leg.Append(int32(n + k))
		}
	}
	return b.NewRecordBatch()
}

func writeTrips(mem memory.Allocator, record arrow.RecordBatch, options ...ipc.Option) ([]byte, error) {
	var stream bytes.Buffer
	w := ipc.NewWriter(&stream, append(options, ipc.WithSchema(tripSchema), ipc.WithAllocator(mem))...)
	err := errors.Join(w.Write(record), w.Close())
	return stream.Bytes(), err
}

func readTrips(mem memory.Allocator, stream []byte, each func(arrow.RecordBatch)) error {
	r, err := ipc.NewReader(bytes.NewReader(stream), ipc.WithAllocator(mem))
	if err != nil {
		return err
	}
	defer r.Release()
	for r.Next() {
		each(r.RecordBatch())
	}
	return r.Err()
}

// openPinned returns an allocator that must be empty when the test ends.
func openPinned(t testing.TB, budget int) *pinned.Allocator {
	a := must(pinned.New(pinned.Options{Budget: budget}))
	t.Cleanup(func() {
		if live := a.Stats().Live; live != 0 {
			t.Errorf("%d slices were not freed", live)
		}
		check(a.Close())
	})
	return a
}

func TestArrowRecords(t *testing.T) {
	// The budget is a small part of all that is allocated, so most bytes have been used before.
	mem := memory.NewCheckedAllocator(openPinned(t, 8<<20))
	defer mem.AssertSize(t, 0)
	type batch struct {
		got, want arrow.RecordBatch
		options   []ipc.Option
	}
	batches := make(chan batch, 2)
	var builders, readers sync.WaitGroup
	for worker := range 4 {
		builders.Go(func() {
			for round, rows := range []int{0, 1, 33, 5000, 64, 1000, 3000, 7, 2049} {
				first := 1000*worker + round
				options := [][]ipc.Option{nil, {ipc.WithLZ4()}, {ipc.WithZstd(), ipc.WithCompressConcurrency(2)}}[(worker+round)%3]
				batches <- batch{buildTrips(mem, first, rows), buildTrips(memory.NewGoAllocator(), first, rows), options}
			}
		})
		// Records are read and released by other goroutines than built them.
		readers.Go(func() {
			for b := range batches {
				stream, err := writeTrips(mem, b.got, b.options...)
				if !array.RecordEqual(b.got, b.want) || !bytes.Equal(stream, must(writeTrips(memory.NewGoAllocator(), b.want, b.options...))) {
					t.Errorf("%d rows, or their stream, differ from those on Arrow's allocator", b.want.NumRows())
				}
				b.got.Release()
				same := false
				err = errors.Join(err, readTrips(mem, stream, func(read arrow.RecordBatch) { same = array.RecordEqual(read, b.want) }))
				if err != nil || !same {
					t.Errorf("%d rows did not survive the round trip: %v", b.want.NumRows(), err)
				}
			}
		})
	}
	builders.Wait()
	close(batches)
	readers.Wait()
}

// This holds the table in docs/arrow.md.
func TestArrowAtTheBudget(t *testing.T) {
	big := buildTrips(memory.NewGoAllocator(), 0, 20_000)
	plain := must(writeTrips(memory.NewGoAllocator(), big))
	var file bytes.Buffer
	w := must(ipc.NewFileWriter(&file, ipc.WithSchema(tripSchema)))
	check(errors.Join(w.Write(big), w.Close()))
	// This one is short until it is decompressed.
	zeros := array.NewRecordBuilder(memory.NewGoAllocator(), tripSchema)
	for _, column := range zeros.Fields() {
		column.AppendEmptyValues(20_000)
	}
	packed := must(writeTrips(memory.NewGoAllocator(), zeros.NewRecordBatch(), ipc.WithZstd()))

	const panics, wraps, quotes = "panics", "returns an error that matches", "returns only the text"
	for _, c := range []struct {
		name, want string
		call       func(memory.Allocator) error
	}{
		{"builder", panics, func(mem memory.Allocator) error {
			buildTrips(mem, 0, 20_000)
			return nil
		}},
		{"Concatenate", wraps, func(mem memory.Allocator) error {
			_, err := array.Concatenate([]arrow.Array{big.Column(0), big.Column(0)}, mem)
			return err
		}},
		{"Writer.Write", wraps, func(mem memory.Allocator) error {
			_, err := writeTrips(mem, big, ipc.WithLZ4())
			return err
		}},
		{"FileWriter.Write", panics, func(mem memory.Allocator) error {
			return must(ipc.NewFileWriter(new(bytes.Buffer), ipc.WithSchema(tripSchema), ipc.WithAllocator(mem), ipc.WithLZ4())).Write(big)
		}},
		{"Reader.Next, reading", quotes, func(mem memory.Allocator) error { return readTrips(mem, plain, func(arrow.RecordBatch) {}) }},
		{"Reader.Next, decompressing", wraps, func(mem memory.Allocator) error { return readTrips(mem, packed, func(arrow.RecordBatch) {}) }},
		{"FileReader.RecordBatchAt", panics, func(mem memory.Allocator) error {
			r := must(ipc.NewFileReader(bytes.NewReader(file.Bytes()), ipc.WithAllocator(mem)))
			defer r.Close()
			_, err := r.RecordBatchAt(0)
			return err
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			mem := openPinned(t, 100<<10)
			got := func() (outcome string) {
				defer func() {
					if err, _ := recover().(error); errors.Is(err, headroom.ErrOutOfMemory) {
						outcome = panics
					}
				}()
				switch err := c.call(mem); {
				case errors.Is(err, headroom.ErrOutOfMemory):
					return wraps
				case err != nil && strings.Contains(err.Error(), headroom.ErrOutOfMemory.Error()):
					return quotes
				default:
					return fmt.Sprint("returns ", err)
				}
			}()
			if got != c.want {
				t.Errorf("it %s, want: %s", got, c.want)
			}
			after := buildTrips(mem, 0, 10)
			defer after.Release()
			if !array.RecordEqual(after, buildTrips(memory.NewGoAllocator(), 0, 10)) {
				t.Error("the allocator does not work afterwards")
			}
		})
	}
}
