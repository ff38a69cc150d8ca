package replay

import (
	"errors"
	"fmt"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/mtrace"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// budgetStep is what a memory rounds its budget down to.
const budgetStep = region.Align

// fit reads the log once, in all the room there is, and then replays a copy of its events.
func fit[M models.Model](trace *mtrace.Reader, options Options, host int) (result Result, err error) {
	events, err := newSpool(trace)
	if err != nil {
		return Result{}, err
	}
	defer func() {
		result.Trace = trace.Summary()
		err = errors.Join(err, events.close())
	}()
	roomy, err := play[M](events, Unlimited, host, false, options.Recorder)
	if err == nil {
		err = drain(events)
	}
	if err != nil || roomy.Failure != nil {
		return roomy, err
	}
	again := func(budget int, verify bool) (Result, error) {
		copied, err := events.rewind(func(done, total int64) {
			if options.Progress != nil {
				options.Progress(budget, done, total)
			}
		})
		if err != nil {
			return Result{}, err
		}
		if !verify {
			return play[M](copied, budget, host, false, nil)
		}
		return play[M](copied, budget, host, true, options.Recorder)
	}
	guess, err := estimate[M](roomy.Stats)
	if err != nil {
		return Result{}, err
	}
	least, err := leastBudget(guess, roomy.Stats.Budget, func(budget int) (bool, error) {
		trial, err := again(budget, false)
		return trial.Failure == nil, err
	})
	if err != nil {
		return Result{}, err
	}
	if result, err = again(least, true); err == nil && result.Failure != nil {
		err = fmt.Errorf("a budget of %d bytes was enough once, and then not: %w", least, result.Failure.Cause)
	}
	if err == nil && options.Budget < least {
		result, err = again(options.Budget, true)
	}
	result.MinBudget = least
	return result, err
}

// estimate predicts the least budget from a roomy replay. What an empty memory
// takes grows with the budget, and what the trace adds to that does not.
func estimate[M models.Model](roomy headroom.Stats) (int, error) {
	freeWhenEmpty := func(budget int) (int, error) {
		memory, err := headroom.New[M](headroom.Options{Budget: budget})
		if err != nil {
			return 0, err
		}
		defer memory.Close()
		return memory.Stats().Free, nil
	}
	free, err := freeWhenEmpty(roomy.Budget)
	if err != nil {
		return 0, err
	}
	needed := free - (roomy.Budget - roomy.Peak)
	return leastBudget(roomy.Peak, roomy.Budget, func(budget int) (bool, error) {
		free, err := freeWhenEmpty(budget)
		return free >= needed, err
	})
}

// leastBudget returns the least budget that is enough, given that most is and
// that more never hurts. It takes strides that double away from the guess, and
// then bisects: a right guess costs two trials.
func leastBudget(guess, most int, enough func(budget int) (bool, error)) (int, error) {
	// In steps: low is too little, and high is enough.
	low, high := (headroom.MinBudget-1)/budgetStep, most/budgetStep
	next, stride := min(max(guess/budgetStep, low+1), high-1), 1
	for high-low > 1 {
		if next <= low || next >= high {
			next, stride = low+(high-low)/2, 0
		}
		ok, err := enough(next * budgetStep)
		if err != nil {
			return 0, err
		}
		if ok {
			high, next = next, next-stride
		} else {
			low, next = next, next+stride
		}
		stride *= 2
	}
	return high * budgetStep, nil
}
