//go:build !amd64 && !arm64

package js

// No function is compiled for this processor, so nothing comes here.
func enterNative(vm *VM, _, _ uintptr) { serve(vm) }
