package stress

import (
	"errors"
	"fmt"

	"github.com/headroom/headroom/internal/inspect/survey"
)

// Config is all that decides a run.
type Config struct {
	Subject  Subject
	Workload Workload
	Budget   int
	Ops      int64
	Seed     uint64
	// Progress, if not nil, is told of each batch of steps.
	Progress func(steps int64)
	// Recorder, if not nil, follows both halves of the run, in operations.
	Recorder *survey.Recorder
}

// Result is what a run did.
type Result struct {
	Tally
	// Ops is the number of steps taken. A run stops at its first violation.
	Ops       int64
	Violation *Violation
}

const (
	progressBatch = 1024
	// maxBuffer is the largest budget that is also tried as a buffer, all of which has to be dirtied.
	maxBuffer = 256 << 20
)

// Run takes half of the steps in a memory with a budget, and half in one with a
// buffer. The error is for a memory that cannot be made, not for a violation.
func Run(c Config) (Result, error) {
	var result Result
	shares := [...]int64{Budget: c.Ops - c.Ops/2, Buffer: c.Ops / 2}
	if c.Budget > maxBuffer {
		shares = [...]int64{Budget: c.Ops, Buffer: 0}
	}
	for backing, steps := range shares {
		if steps <= 0 {
			continue
		}
		err := result.play(c, Backing(backing), steps)
		if _, violated := errors.AsType[*Violation](err); violated {
			result.Violation = &Violation{fmt.Sprintf("with a %v, %v", Backing(backing), err)}
			break
		}
		if err != nil {
			return Result{}, err
		}
	}
	return result, nil
}

func (r *Result) play(c Config, backing Backing, steps int64) error {
	m, err := NewMachine(c.Subject, c.Budget, backing)
	if err != nil {
		return err
	}
	defer func() { r.add(m.Tally()) }()
	if c.Recorder != nil {
		if err := m.record(c.Recorder, r.Ops); err != nil {
			return err
		}
	}
	g := newGenerator(c.Workload, m, c.Seed, backing)
	for ; steps > 0; steps -= progressBatch {
		batch := min(steps, progressBatch)
		for range batch {
			step := g.next()
			r.Ops++
			err := m.Do(step)
			if err == nil && c.Recorder != nil {
				err = m.record(c.Recorder, r.Ops)
			}
			if err != nil {
				return fmt.Errorf("operation %d (%v): %w", r.Ops, step.Op, err)
			}
		}
		if c.Progress != nil {
			c.Progress(batch)
		}
	}
	if err := m.Finish(); err != nil {
		return fmt.Errorf("at the end: %w", err)
	}
	return nil
}

func (t *Tally) add(other Tally) {
	t.Refusals += other.Refusals
	t.Destructors += other.Destructors
	t.Collections += other.Collections
	t.Compactions += other.Compactions
	t.PeakLive = max(t.PeakLive, other.PeakLive)
	t.PeakBytes = max(t.PeakBytes, other.PeakBytes)
}
