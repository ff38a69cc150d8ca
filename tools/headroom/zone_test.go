package main

import (
	"testing"
	"time"
)

func TestPOSIXZones(t *testing.T) {
	const hour = 3600
	for rule, want := range map[string][2]int{
		"JST-9": {9 * hour, 9 * hour}, "<+0530>-5:30": {11 * hour / 2, 11 * hour / 2}, "UTC0": {0, 0}, "XYZ3ABC": {-3 * hour, -2 * hour},
		"CET-1CEST,M3.5.0,M10.5.0/3": {hour, 2 * hour}, "AEST-10AEDT,M10.1.0,M4.1.0/3": {11 * hour, 10 * hour},
	} {
		zone, ok := posixZone(rule)
		if !ok {
			t.Fatalf("%s was refused", rule)
		}
		for n, month := range []time.Month{time.January, time.July} {
			if _, got := time.Date(2024, month, 1, 0, 0, 0, 0, time.UTC).In(zone).Zone(); got != want[n] {
				t.Errorf("%s in %v: got %d, want %d", rule, month, got, want[n])
			}
		}
	}
	for _, rule := range []string{"Mars/Olympus", "JST", "9", "JST-9x", "CET-1CEST,M13.5.0,M10.5.0"} {
		if _, ok := posixZone(rule); ok {
			t.Errorf("%s was accepted", rule)
		}
	}
}
