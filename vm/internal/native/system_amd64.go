package native

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// Supported reports whether this processor and this system can run the code.
func Supported() bool {
	return cpu.X86.HasSSE41 && (runtime.GOOS == "linux" || runtime.GOOS == "darwin" || runtime.GOOS == "freebsd" || runtime.GOOS == "windows")
}

// The processor sees new code by itself.
func syncInstructions(_, _ uintptr) {}
