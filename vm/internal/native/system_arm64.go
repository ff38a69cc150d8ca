package native

import "runtime"

// Supported reports whether this processor and this system can run the code.
func Supported() bool { return runtime.GOOS == "linux" || runtime.GOOS == "darwin" }

// syncInstructions makes the processor see the code that has been written from one address up to another.
func syncInstructions(from, to uintptr)
