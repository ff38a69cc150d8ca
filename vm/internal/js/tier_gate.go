//go:build amd64 || arm64

package js

// enterNative is the gate that package native describes. It calls serve for each visit.
func enterNative(vm *VM, enter, resume uintptr)

var _ = serve // Only the gate's assembly calls it.
