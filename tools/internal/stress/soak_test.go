package stress

import "testing"

// In this run a refused WeakMapSet is the last to hold an operand, and so frees more than it had asked for.
func TestRefusalMayFreeItsOperand(t *testing.T) {
	result := run(t, Config{Subject: subjects[0], Workload: workload(t, "weak"), Budget: 1024, Ops: 50000, Seed: 1160})
	if result.Violation != nil {
		t.Error(result.Violation)
	}
}

func TestWeakMapsInMidSweep(t *testing.T) {
	for seed, happens := range map[uint64]string{
		2:   "a condemned map is the last to hold a marked value, after its key has been swept",
		110: "a map is rebuilt just after a step has cleared some of its keys",
	} {
		result := run(t, Config{Subject: subjects[1], Workload: workload(t, "steps"), Budget: 16 << 10, Ops: 30000, Seed: seed})
		if result.Violation != nil {
			t.Errorf("where %s: %v", happens, result.Violation)
		}
	}
}
