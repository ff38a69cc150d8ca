package js

import (
	"encoding/binary"
	"time"
)

// stopwatch has raw bytes from the first call of Elapsed on: three counts of microseconds.
var stopwatch = NewRoot("stopwatch")

// Their offsets.
const (
	startedAt    = 8 * iota // since the Unix epoch
	lastReading             // since processStart
	totalElapsed            // which a clock that is put back does not lessen
	stopwatchSize
)

// processStart has a monotonic reading, and forks share it.
var processStart = time.Now()

// Elapsed returns the milliseconds since its first call, by the VM's clock. They never fall.
// It throws if the clock is switched off.
func (vm *VM) Elapsed() float64 { return vm.readStopwatch(totalElapsed) }

// TimeOrigin returns the time value at which Elapsed was 0.
func (vm *VM) TimeOrigin() float64 { return vm.readStopwatch(startedAt) }

func (vm *VM) readStopwatch(field int) float64 {
	now := vm.Now()
	if vm.Config.FixedClock {
		return 0 // So no image has a stopwatch.
	}
	reading, le := now.Sub(processStart).Microseconds(), binary.LittleEndian
	if vm.Root(stopwatch) == Undefined {
		raw := vm.NewRaw(stopwatchSize)
		le.PutUint64(vm.Raw(raw)[startedAt:], uint64(now.UnixMicro()))
		le.PutUint64(vm.Raw(raw)[lastReading:], uint64(reading-1)) // So no reading is 0, which scripts take for none.
		vm.SetRoot(stopwatch, raw)
	}
	counts := vm.Raw(vm.Root(stopwatch))
	passed := max(reading-int64(le.Uint64(counts[lastReading:])), 0)
	le.PutUint64(counts[lastReading:], uint64(reading))
	le.PutUint64(counts[totalElapsed:], le.Uint64(counts[totalElapsed:])+uint64(passed))
	return float64(int64(le.Uint64(counts[field:]))) / 1000
}
