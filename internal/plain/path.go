package plain

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// NameStep returns a name as a step of a path: .name or ["other name"].
func NameStep(name string) string {
	if name != "" && !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' }) {
		return "." + name
	}
	return fmt.Sprintf("[%q]", name)
}

// IndexStep returns an integer key as a step of a path.
func IndexStep(index int64) string { return fmt.Sprintf("[%d]", index) }

// PathError is an error about a value inside another. It gathers its path as
// the calls return, so success costs nothing.
type PathError struct {
	steps []string // innermost first
	Err   error
}

// Within returns err, which is about the value at a step, as an error about what holds that value.
func Within(step string, err error) error {
	located := AtRoot(err)
	located.steps = append(located.steps, step)
	return located
}

// AtRoot returns err if it has a path, and else gives it an empty one.
func AtRoot(err error) *PathError {
	located, ok := err.(*PathError) //nolint:errorlint // One that is wrapped has the path of other data.
	if !ok {
		located = &PathError{Err: err}
	}
	return located
}

// A message shows this many steps at each end of a path.
const pathEnds = 12

func (e *PathError) Error() string {
	steps := slices.Clone(e.steps)
	slices.Reverse(steps)
	if skipped := len(steps) - 2*pathEnds; skipped > 0 {
		steps = slices.Replace(steps, pathEnds, pathEnds+skipped, fmt.Sprintf("...(%d steps)...", skipped))
	}
	return fmt.Sprintf("headroom: root%s: %s", strings.Join(steps, ""), strings.TrimPrefix(e.Err.Error(), "headroom: "))
}

func (e *PathError) Unwrap() error { return e.Err }
