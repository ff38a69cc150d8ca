package main

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/tools/internal/stress"
)

// leakyWeakMaps never lets go of a key, which only some workloads can show.
type leakyWeakMaps struct{ stress.Memory }

func (m leakyWeakMaps) WeakMapSet(weakMap, key, v headroom.Value) error {
	m.Retain(key)
	return m.Memory.WeakMapSet(weakMap, key, v)
}

func TestStressFailurePrintsTheCommandThatRepeatsIt(t *testing.T) {
	sound := stress.SubjectOf[models.Large]()
	leaky := stress.Subject{Limits: sound.Limits, New: func(options headroom.Options) (stress.Memory, error) {
		m, err := sound.New(options)
		return leakyWeakMaps{m}, err
	}}
	root := &command{name: "headroom", subcommands: []*command{stressCommandFor(stress.SubjectOf[models.Small](), leaky)}}
	fail := func(line string) (stdout, stderr string) {
		var out, errs strings.Builder
		if code := execute(root, strings.Fields(line)[1:], newConsole(nil, &out, &errs)); code != exitFailure {
			t.Fatalf("%s: exit %d: %s", line, code, &errs)
		}
		return out.String(), errs.String()
	}

	table, messages := fail("headroom stress --ops 3001 --seed 42 --budget 20KB")
	if !regexp.MustCompile(`(?ms)^small +weak [^\n]* ok$.*^large +weak [^\n]* FAILED$`).MatchString(table) {
		t.Errorf("the table is\n%s", table)
	}
	failures := regexp.MustCompile(`(?m)^large, \w+: (.*)\n  to repeat: (.*)$`).FindAllStringSubmatch(messages, -1)
	if len(failures) == 0 || len(failures) != strings.Count(table, "FAILED") {
		t.Fatalf("the messages are\n%s", messages)
	}
	for _, failure := range failures {
		violation, repeat := failure[1], failure[2]
		stdout, _ := fail(repeat + " --json")
		var report stressReport
		if err := json.Unmarshal([]byte(stdout), &report); err != nil {
			t.Fatal(err)
		}
		if report.Violations != 1 || len(report.Runs) != 1 || report.Runs[0].Violation != violation || report.Runs[0].Repeat != repeat {
			t.Errorf("%s gave %+v, want %q", repeat, report, violation)
		}
	}
}
