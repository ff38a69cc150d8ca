package stress

import "testing"

// In this run a refused WeakMapSet is the last to hold an operand, and so frees more than it had asked for.
func TestRefusalMayFreeItsOperand(t *testing.T) {
	result := run(t, Config{Subject: subjects[0], Workload: workload(t, "weak"), Budget: 1024, Ops: 50000, Seed: 1160})
	if result.Violation != nil {
		t.Error(result.Violation)
	}
}
