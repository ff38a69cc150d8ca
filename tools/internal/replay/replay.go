// Package replay runs a recorded program's allocations in a Headroom memory, and
// finds the least budget that they need.
package replay

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/internal/mtrace"
	"github.com/headroom/headroom/models"
)

// Unlimited is the budget of a replay that may take all that the model and the host allow.
const Unlimited = math.MaxInt

// Options configure [Run].
type Options struct {
	Budget int
	// Fit asks for the least budget too, even if that is more than Budget.
	Fit bool
	// Progress, if not nil, follows the replays that Fit makes after the log has been read.
	Progress func(budget int, done, events int64)
	// Recorder, if not nil, is left with the replay that Result.Stats are from.
	Recorder *survey.Recorder
}

// Result is what a replay found.
type Result struct {
	// Trace describes the whole log, even after a Failure.
	Trace mtrace.Summary
	// Stats are from the end of the last replay: with Fit and no Failure, the one in MinBudget.
	Stats headroom.Stats
	// MinBudget is 0 without Fit, or if no budget is enough.
	MinBudget int
	// Failure is nil if the trace fits.
	Failure *Failure
}

// Limit is what a trace ran into.
type Limit string

// The limits.
const (
	LimitBudget Limit = "budget"
	LimitModel  Limit = "model" // no budget is enough
	LimitHost   Limit = "host"  // the machine has too little RAM to try
)

// Failure is the first event that does not fit.
type Failure struct {
	Limit  Limit
	Budget int
	// Number counts events from 1. It is 0 if the budget does not hold an empty memory.
	Number int64
	Event  mtrace.Event
	Cause  error
}

// source gives events, and then io.EOF.
type source interface{ Next() (mtrace.Event, error) }

// Run replays a log, verifying the contents of every block. A trace that does
// not fit is a Result with a Failure. An error means that the log is damaged or
// unreadable, or that the memory is at fault.
func Run[M models.Model](log io.Reader, options Options) (Result, error) {
	return run[M](log, options, hostLimit(options.Budget))
}

func run[M models.Model](log io.Reader, options Options, host int) (Result, error) {
	trace := mtrace.NewReader(log)
	if options.Fit {
		return fit[M](trace, options, host)
	}
	result, err := play[M](trace, options.Budget, host, true, options.Recorder)
	if err == nil {
		err = drain(trace)
	}
	result.Trace = trace.Summary()
	return result, err
}

func drain(events source) error {
	for {
		if _, err := events.Next(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// play replays events until one does not fit. It takes no more than host bytes, whatever the budget.
func play[M models.Model](events source, budget, host int, verify bool, recorder *survey.Recorder) (Result, error) {
	if recorder != nil {
		recorder.Reset()
	}
	if budget < headroom.MinBudget {
		cause := fmt.Errorf("an empty memory needs %d bytes", headroom.MinBudget)
		return Result{Failure: &Failure{Limit: LimitBudget, Budget: budget, Cause: cause}}, nil
	}
	ceiling := min(budget, host)
	memory, err := headroom.New[M](headroom.Options{Budget: ceiling})
	if err != nil {
		return Result{}, err
	}
	defer memory.Close()
	if budget == Unlimited { // This peak is to say what a tight budget needs, where there are no spares.
		(*core.Memory[M])(memory).ForgoSpares()
	}
	if recorder != nil {
		recorder.Follow(bySize(memory))
		defer recorder.Finish()
	}
	p := player[M]{memory: memory, verify: verify}
	for number := int64(1); ; number++ {
		event, err := events.Next()
		if errors.Is(err, io.EOF) {
			return Result{Stats: memory.Stats()}, p.finish()
		} else if err != nil {
			return Result{}, err
		}
		if recorder != nil && event.Op != mtrace.Alloc {
			recorder.LocalPeak()
		}
		if err = p.step(event); recorder != nil {
			recorder.Sample(number)
		}
		if errors.Is(err, headroom.ErrOutOfMemory) {
			if recorder != nil {
				recorder.Exhausted()
			}
			failure := &Failure{Limit: LimitBudget, Budget: budget, Number: number, Event: event, Cause: err}
			switch {
			case event.Size > uint64(models.LimitsOf[M]().MaxBlock), memory.Stats().Budget < ceiling&^(budgetStep-1):
				failure.Limit = LimitModel
			case ceiling < budget, budget == Unlimited:
				failure.Limit = LimitHost
			}
			// A failed call must leave the memory whole.
			return Result{Stats: memory.Stats(), Failure: failure}, p.finish()
		} else if err != nil {
			return Result{}, fmt.Errorf("event %d (line %d): %w", number, event.Line, err)
		}
	}
}
