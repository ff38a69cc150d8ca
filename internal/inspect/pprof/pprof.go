// Package pprof writes a heap profile for "go tool pprof": a gzipped protocol
// buffer, of which it needs too few fields to be worth a dependency.
package pprof

import (
	"compress/gzip"
	"encoding/binary"
	"io"
	"runtime"
)

// Sample is what one stack has allocated and not freed.
type Sample struct {
	Frames         []runtime.Frame // innermost first
	Objects, Bytes int64
}

// field is the number of a field in its message.
type field uint64

// The fields of pprof's profile.proto that are written.
const (
	profileSampleType, profileSample, profileMapping field = 1, 2, 3
	profileLocation, profileFunction, profileString  field = 4, 5, 6

	typeName, typeUnit                        field = 1, 2
	sampleLocation, sampleValue               field = 1, 2
	locationID, locationMapping, locationLine field = 1, 2, 4
	lineFunction, lineNumber                  field = 1, 2
	functionID, functionName, functionFile    field = 1, 2, 4

	mappingID, mappingHasFunctions, mappingHasFiles, mappingHasLines field = 1, 7, 8, 9
)

// message is an encoded protocol buffer.
type message []byte

func (m message) number(f field, n uint64) message {
	return binary.AppendUvarint(binary.AppendUvarint(m, uint64(f)<<3), n)
}

func (m message) bytes(f field, b []byte) message {
	const lengthDelimited = 2
	m = binary.AppendUvarint(m, uint64(f)<<3|lengthDelimited)
	return append(binary.AppendUvarint(m, uint64(len(b))), b...)
}

// place is a line of a function or, with line 0, the function.
type place struct {
	function, file string
	line           int
}

// profile adds each string, function and location to its message when it is first named.
type profile struct {
	message
	strings              map[string]uint64
	functions, locations map[place]uint64
}

// onlyMapping says that every location has its symbols, so that pprof asks for no binary.
const onlyMapping = 1

func (p *profile) add(f field, b []byte) { p.message = p.bytes(f, b) }

func (p *profile) text(s string) uint64 {
	id, known := p.strings[s]
	if !known {
		id = uint64(len(p.strings))
		p.strings[s] = id
		p.add(profileString, []byte(s))
	}
	return id
}

func (p *profile) function(at place) uint64 {
	at.line = 0
	id, known := p.functions[at]
	if !known {
		id = uint64(len(p.functions) + 1)
		p.functions[at] = id
		p.add(profileFunction, message{}.number(functionID, id).number(functionName, p.text(at.function)).number(functionFile, p.text(at.file)))
	}
	return id
}

func (p *profile) location(at place) uint64 {
	id, known := p.locations[at]
	if !known {
		id = uint64(len(p.locations) + 1)
		p.locations[at] = id
		line := message{}.number(lineFunction, p.function(at)).number(lineNumber, uint64(at.line))
		p.add(profileLocation, message{}.number(locationID, id).number(locationMapping, onlyMapping).bytes(locationLine, line))
	}
	return id
}

// Write writes a profile with the sample types inuse_objects and inuse_space.
func Write(w io.Writer, samples []Sample) error {
	p := profile{strings: map[string]uint64{}, functions: map[place]uint64{}, locations: map[place]uint64{}}
	p.text("") // The format wants it first.
	p.add(profileSampleType, message{}.number(typeName, p.text("inuse_objects")).number(typeUnit, p.text("count")))
	p.add(profileSampleType, message{}.number(typeName, p.text("inuse_space")).number(typeUnit, p.text("bytes")))
	p.add(profileMapping, message{}.number(mappingID, onlyMapping).number(mappingHasFunctions, 1).number(mappingHasFiles, 1).number(mappingHasLines, 1))
	for _, s := range samples {
		var sample message
		for _, frame := range s.Frames {
			sample = sample.number(sampleLocation, p.location(place{frame.Function, frame.File, frame.Line}))
		}
		p.add(profileSample, sample.number(sampleValue, uint64(s.Objects)).number(sampleValue, uint64(s.Bytes)))
	}
	zipped := gzip.NewWriter(w)
	if _, err := zipped.Write(p.message); err != nil {
		return err
	}
	return zipped.Close()
}
