package main

import (
	"bytes"
	"encoding/json"
	"os"
	"strconv"
	"strings"
	"testing"
)

func TestReplayFitsGzipOnStandardInput(t *testing.T) {
	log, err := os.ReadFile("../../testdata/traces/lua-sensor.mtrace.gz")
	if err != nil {
		t.Fatal(err)
	}
	replay := func(want exitCode, args ...string) (report replayReport) {
		var stdout, stderr strings.Builder
		args = append([]string{"replay", "--json", "--model", "small", "-"}, args...)
		if code := execute(newRoot(), args, newConsole(bytes.NewReader(log), &stdout, &stderr)); code != want {
			t.Fatalf("%v: exit %d, want %d: %s", args, code, want, &stderr)
		}
		if err := json.Unmarshal([]byte(stdout.String()), &report); err != nil || report.Events != 49783 || report.PeakBytes != 84197 {
			t.Fatalf("%v: %v in %s", args, err, &stdout)
		}
		return report
	}
	least := replay(exitSuccess, "--fit").MinBudget
	replay(exitSuccess, "--budget", strconv.Itoa(least))
	if report := replay(exitFailure, "--budget", strconv.Itoa(least-1)); report.Fits || report.Failure.Event == 0 {
		t.Errorf("one byte less: %+v", report)
	}
}
