//go:build !unix

package osmem

import "errors"

// CanBlank says whether Blank can work here.
const CanBlank = false

// Blank fails: this system cannot replace a mapping in one step.
func Blank([]byte) error { return errors.ErrUnsupported }
