package vm

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A fault is why a value cannot be converted. It gathers its path on the way out.
type fault struct {
	class   string // of the error that a script gets
	subject string // such as "argument 2"
	path    []string
	message string
	cause   error
}

func faultf(format string, args ...any) *fault {
	return &fault{class: "TypeError", message: fmt.Sprintf(format, args...)}
}

// faultOf is for the error of a marshaler.
func faultOf(err error) *fault {
	if err == nil {
		return nil
	}
	return &fault{class: "Error", message: err.Error(), cause: err}
}

// under adds a property to the path of a fault, which may be nil.
func (f *fault) under(name string) *fault {
	if f != nil {
		if len(name) > 40 || name == "" || strings.ContainsAny(name, ".[] \"\n") {
			f.path = append(f.path, fmt.Sprintf("[%.40q]", name))
		} else {
			f.path = append(f.path, "."+name)
		}
	}
	return f
}

// at is under for an index.
func (f *fault) at(index int) *fault {
	if f != nil {
		f.path = append(f.path, "["+strconv.Itoa(index)+"]")
	}
	return f
}

// of names what the path starts from.
func (f *fault) of(subject string) *fault {
	f.subject = subject
	return f
}

// Error returns "subject: path: message", less what is empty.
func (f *fault) Error() string {
	const longestPath = 16
	steps := slices.Clone(f.path)
	if slices.Reverse(steps); len(steps) > longestPath {
		steps = append(steps[:longestPath], "…")
	}
	parts := []string{f.subject, strings.TrimPrefix(strings.Join(steps, ""), "."), f.message}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ": ")
}

func (f *fault) Unwrap() error { return f.cause }

// err returns a fault that may be nil as an error.
func (f *fault) err() error {
	if f == nil {
		return nil
	}
	return f
}
