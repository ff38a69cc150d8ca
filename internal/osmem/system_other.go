//go:build !unix && !windows

package osmem

import (
	"errors"
	"os"
)

// Supported says whether Reserve can work here.
const Supported = false

func reserve(int) ([]byte, error) { return nil, errors.ErrUnsupported }
func release([]byte) error        { return errors.ErrUnsupported }
func commit([]byte) error         { return errors.ErrUnsupported }
func decommit([]byte)             {}
func discard([]byte) bool         { return false }

// MapFile fails: this system has no mappings.
func MapFile(*os.File, int64) ([]byte, error) { return nil, errors.ErrUnsupported }

// Unmap fails: this system has no mappings.
func Unmap([]byte) error { return errors.ErrUnsupported }
