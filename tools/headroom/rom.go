package main

import (
	"errors"
	"math"
	"strings"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

func romCommand() *command {
	return &command{
		name:    "rom",
		summary: "Build ROM images, and look into images and snapshots",
		example: `
headroom rom build -o cities.rom cities.json
headroom rom inspect cities.rom`,
		subcommands: []*command{romBuildCommand(), romDumpCommand(), romEngineCommand(), romInspectCommand(), romReaderCommand(), romVerifyCommand()},
	}
}

// newMemory returns a memory that may grow to all that its model can address.
func newMemory[M models.Model](images headroom.Options) (*headroom.Memory[M], error) {
	images.Budget = math.MaxInt
	return headroom.New[M](images)
}

// fileError is an error of the library about a file. Its text has the file's
// name once, and not the library's, since the command's own name comes first.
type fileError struct {
	name string
	err  error
}

func (e fileError) Error() string {
	return e.name + ": " + strings.ReplaceAll(strings.TrimPrefix(e.err.Error(), e.name+": "), "headroom: ", "")
}

func (e fileError) Unwrap() error { return e.err }

// isAny reports whether err matches one of the targets.
func isAny(err error, targets ...error) bool {
	for _, target := range targets {
		if errors.Is(err, target) {
			return true
		}
	}
	return false
}
