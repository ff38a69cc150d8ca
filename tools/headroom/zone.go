package main

import (
	"encoding/binary"
	"os"
	"strings"
	"time"
)

// localZone returns the zone that TZ describes where Go would silently take UTC, and otherwise nil.
func (c *console) localZone() *time.Location {
	tz := strings.TrimPrefix(os.Getenv("TZ"), ":")
	if tz == "" || tz == "UTC" || time.Local.String() != "UTC" && time.Local.String() != "Local" {
		return nil
	}
	if zone, err := time.LoadLocation(tz); err == nil {
		return zone
	} else if zone, ok := posixZone(tz); ok {
		return zone
	} else if time.Local.String() == "UTC" {
		c.warnf("TZ=%q is neither a known zone nor a POSIX rule such as JST-9, so local time is UTC", tz)
	}
	return nil
}

// posixZone reads a rule such as "CET-1CEST,M3.5.0,M10.5.0/3". Go reads those only at the end of a
// zone file (RFC 8536), where they cover all that follows its last transition, so this writes such a file.
func posixZone(rule string) (*time.Location, bool) {
	const fallback = "?" // the name of the file's one type, which Go uses if it cannot read the rule
	var file []byte
	for range 2 { // A file of version 2 has its data twice, with times of 32 bits and then of 64.
		file = append(append(file, "TZif2"...), make([]byte, 15+4*4)...)
		file = binary.BigEndian.AppendUint32(file, 1)
		file = binary.BigEndian.AppendUint32(file, uint32(len(fallback)+1))
		file = append(append(file, make([]byte, 6)...), fallback+"\x00"...)
	}
	zone, err := time.LoadLocationFromTZData(rule, append(file, "\n"+rule+"\n"...))
	if err != nil {
		return nil, false
	}
	name, _ := time.Unix(0, 0).In(zone).Zone()
	return zone, name != fallback
}
