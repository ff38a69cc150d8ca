package bittree

import "unsafe"

// Where the fields of a Tree are, for machine code that does what Take and Add do.
const (
	WordsOffset = unsafe.Offsetof(Tree{}.words)
	FirstOffset = unsafe.Offsetof(Tree{}.first)
	DepthOffset = unsafe.Offsetof(Tree{}.depth)
	StartOffset = unsafe.Offsetof(Tree{}.start)
)
