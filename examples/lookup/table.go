package main

import (
	_ "embed"
	"errors"
	"fmt"
	"sync"

	"github.com/headroom/headroom/rom"
)

//go:generate go run github.com/headroom/headroom/tools/headroom rom build --stone -o faults.rom faults.json

//go:embed faults.rom
var faultsImage []byte

// openImage verifies the image, once. It is read where it lies, so its size costs no Go heap.
var openImage = sync.OnceValues(func() (*rom.Image, error) { return rom.FromBytes(faultsImage) })

// ErrUnknown is for a code that the table does not have.
var ErrUnknown = errors.New("unknown fault code")

// Fault is what the table says about one code.
type Fault struct {
	Summary  string   `json:"summary"`
	Severity int      `json:"severity"`
	Steps    []string `json:"steps"`
}

// Lookup returns the fault with a code. It is safe for concurrent use.
func Lookup(code string) (fault Fault, err error) {
	image, err := openImage()
	if err != nil {
		return Fault{}, err
	}
	record := image.Data().Get(code)
	if !record.Exists() {
		return Fault{}, fmt.Errorf("%w %q", ErrUnknown, code)
	}
	err = record.Decode(&fault)
	return fault, err
}

// Codes returns the codes of at least some severity, in the table's order. It reads only that field.
func Codes(least int64) (codes []string, err error) {
	image, err := openImage()
	if err != nil {
		return nil, err
	}
	for code, record := range image.Data().All() {
		if severity, _ := record.Get("severity").Int(); severity >= least {
			codes = append(codes, code)
		}
	}
	return codes, nil
}
