//go:build !unix && !windows

package osmem

import "errors"

// ReserveCode fails: this system has no mappings.
func ReserveCode(int) ([]byte, error) { return nil, errors.ErrUnsupported }

// ReleaseCode fails too.
func ReleaseCode([]byte) error { return errors.ErrUnsupported }

// OpenCode fails too.
func OpenCode([]byte) error { return errors.ErrUnsupported }

// SealCode fails too.
func SealCode([]byte) error { return errors.ErrUnsupported }
