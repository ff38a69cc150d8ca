//go:build !amd64 && !arm64

package native

// Supported reports whether this processor and this system can run the code.
func Supported() bool { return false }

func syncInstructions(_, _ uintptr) {}
