//go:build !unix

package osmem

import (
	"errors"
	"os"
)

// Supported says whether Reserve can work here.
const Supported = false

// Reserve fails: this system has no mappings.
func Reserve(int) ([]byte, error) { return nil, errors.ErrUnsupported }

// Unmap fails: this system has no mappings.
func Unmap([]byte) error { return errors.ErrUnsupported }

// MapFile fails: this system has no mappings.
func MapFile(*os.File, int64) ([]byte, error) { return nil, errors.ErrUnsupported }
