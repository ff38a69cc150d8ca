package peers

import (
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

type viewed = headroom.Memory[models.Large]

// A reader sums the first byte of each value.
type reader func(m *viewed, values []headroom.Value) (sum byte)

func readBytes(m *viewed, values []headroom.Value) (sum byte) {
	for _, v := range values {
		sum += m.Bytes(v)[0]
	}
	return sum
}

// tagged is another type for each Tag.
type tagged[Tag any] struct {
	_    [0]Tag
	data [8]byte
}

func readViews(m *viewed, values []headroom.Value) (sum byte) {
	for _, v := range values {
		view, err := headroom.View[tagged[byte]](m, v)
		check(err)
		sum += view.data[0]
	}
	return sum
}

func readViewSlices(m *viewed, values []headroom.Value) (sum byte) {
	for _, v := range values {
		view, err := headroom.ViewSlice[tagged[byte]](m, v)
		check(err)
		sum += view[0].data[0]
	}
	return sum
}

func readViewsOf[Tag any](m *viewed, values []headroom.Value) (sum byte) {
	for _, v := range values {
		view, err := headroom.View[tagged[Tag]](m, v)
		check(err)
		sum += view.data[0]
	}
	return sum
}

func fourTypes[T any]() []reader {
	return []reader{readViewsOf[[1]T], readViewsOf[[2]T], readViewsOf[[3]T], readViewsOf[[4]T]}
}

func sixteenTypes[T any]() []reader {
	return append(append(fourTypes[[1]T](), fourTypes[[2]T]()...), append(fourTypes[[3]T](), fourTypes[[4]T]()...)...)
}

// All is in the processor's first cache, where the difference is greatest.
func BenchmarkView(b *testing.B) {
	const count, rounds = 256, 64 // short, so that few runs are interrupted
	many := append(append(sixteenTypes[int8](), sixteenTypes[uint8]()...), append(sixteenTypes[int16](), sixteenTypes[uint16]()...)...)
	for name, alloc := range map[string]func(*viewed) (headroom.Value, error){
		"bytes": func(m *viewed) (headroom.Value, error) { return m.Alloc(32) },
		"slots": func(m *viewed) (headroom.Value, error) { return m.AllocBlock(headroom.Layout{Slots: 2, Bytes: 32}) },
		"head":  (*viewed).AllocHead,
	} {
		b.Run(name, func(b *testing.B) {
			m, values := must(headroom.New[models.Large](headroom.Options{Budget: 1 << 20})), make([]headroom.Value, count)
			defer m.Close()
			for i := range values {
				values[i] = must(alloc(m))
			}
			inTurn := func(readers ...reader) func() {
				return func() {
					for n := range rounds {
						readers[n%len(readers)](m, values)
					}
				}
			}
			times := race(b, timed(inTurn(readBytes)), timed(inTurn(readViews)), timed(inTurn(readViewSlices)), timed(inTurn(many...)))
			b.ReportMetric(times[0]/count/rounds, "ns/Bytes")
			b.ReportMetric(times[1]/times[0], "View/Bytes")
			b.ReportMetric(times[2]/times[0], "ViewSlice/Bytes")
			b.ReportMetric(times[3]/times[0], "64-types/Bytes")
		})
	}
}
