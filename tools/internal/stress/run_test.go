package stress

import (
	"fmt"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

var subjects = [...]Subject{SubjectOf[models.Small](), SubjectOf[models.Large]()}

func workload(t *testing.T, name string) Workload {
	t.Helper()
	for _, w := range Workloads() {
		if w.Name == name {
			return w
		}
	}
	t.Fatalf("no workload is called %s", name)
	return Workload{}
}

func run(t *testing.T, c Config) Result {
	t.Helper()
	result, err := Run(c)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestWorkloadsPass(t *testing.T) {
	const ops = 6001
	for _, subject := range subjects {
		for _, w := range Workloads() {
			for _, budget := range []int{headroom.MinBudget, 1001, 24 << 10, 400 << 10} {
				t.Run(fmt.Sprintf("%s/%s/%d", subject.Limits.Name, w.Name, budget), func(t *testing.T) {
					var reported int64
					result := run(t, Config{Subject: subject, Workload: w, Budget: budget, Ops: ops, Seed: 7, Progress: func(n int64) { reported += n }})
					if result.Violation != nil {
						t.Fatal(result.Violation)
					}
					if result.Ops != ops || reported != ops || result.PeakLive == 0 {
						t.Errorf("%+v, with %d steps reported", result, reported)
					}
					if w.atBrink && budget < 100<<10 && (result.Refusals < ops/20 || result.PeakBytes < budget-alignment) {
						t.Errorf("not at the brink: %+v", result)
					}
				})
			}
		}
	}
}

func TestSeedDecidesTheRun(t *testing.T) {
	c := Config{Subject: subjects[0], Workload: workload(t, "mixed"), Budget: 8 << 10, Ops: 4000, Seed: 1}
	first := run(t, c)
	if again := run(t, c); again != first {
		t.Errorf("the same seed gave %+v and %+v", first, again)
	}
	c.Seed++
	if run(t, c) == first {
		t.Errorf("two seeds gave %+v", first)
	}
}

func TestEveryOperationIsInAWorkload(t *testing.T) {
	for op := range OpCount {
		var weight uint16
		for _, w := range Workloads() {
			weight += w.weights[op]
		}
		if weight == 0 {
			t.Errorf("no workload has %v", op)
		}
	}
}

func TestBadBudgetIsAnErrorAndNoViolation(t *testing.T) {
	result, err := Run(Config{Subject: subjects[1], Workload: workload(t, "mixed"), Budget: headroom.MinBudget - 1, Ops: 1})
	if err == nil || result.Violation != nil {
		t.Errorf("got %+v and %v", result, err)
	}
}
