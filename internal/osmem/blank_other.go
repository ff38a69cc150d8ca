//go:build !unix

package osmem

import "errors"

// Blank fails: this system has no mappings.
func Blank([]byte) error { return errors.ErrUnsupported }
