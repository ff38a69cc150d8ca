// Package js is the JavaScript runtime: values, objects, functions and the
// interpreter. The built-ins are written against it, in the packages under builtins.
//
// # The files
//
// Package nanbox, below, has the 64-bit value, and package program, above, has
// program images. The rest is one package because it is one cycle: a conversion may
// call a script, which reads a property, which converts its key. A boundary inside it
// would need calls through an interface, which Go does not inline. So a file's prefix gives its job:
//
//	value_     primitives: conversions, operators, strings, bigints, keys
//	object_    objects: classes, properties, exotic objects, functions, arrays
//	interp_    the interpreter: its loop, slow paths, calls and inline caches
//	fastpath_  the commonest cases of those three, with no check (see below)
//	tier, tier_ when a function is compiled to machine code, and the visits of that code
//	image_     the engine image, and the start from a program image
//	vm, vm_    one VM's life: roots, scopes, exceptions, jobs, the host
//
// An instruction is tried in interp_loop.go, then in fastpath_dispatch.go, and
// is done in full in interp_slow.go.
//
// # Counts
//
// The VM uses deferred reference counting. Only references from the memory are counted, and not
// those from registers and scopes. So a head whose count is 0 is not freed at once, but waits in
// the zero-count table until the next reconciliation looks at the stack and the scope.
//
// # Fast paths
//
// A fast path goes straight into the memory, and is compiled for each model. It neither
// moves a block nor throws: one that cannot finish returns Empty or false, with
// nothing changed. It checks no bounds of the memory. A head index comes from
// a live value whose type has been checked, and a position from that head's own
// length or from a cache entry for its shape.
//
// # Writing a native function
//
// Nothing is counted by hand. Every [Val] and [Key] that a method of [VM] returns
// is put in the scope of the running native, which keeps it alive until the native
// returns or throws. A loop of unbounded length takes a [VM.Mark] before it and
// calls [VM.Step] on each round, which empties the scope back to the mark, and lets
// an interrupt in. A value that has to outlive its round lives in a [Local].
//
// A failure is thrown, as a Go panic that the interpreter or [VM.Try] catches.
// Any method that allocates can throw the out-of-memory error, so an object must
// be whole at each of them.
//
// A slice of the memory, from [VM.Bytes] or [VM.Raw], is valid only until the
// next call that may allocate or run code, as [VM.Length] and [VM.Position] may. What a script can make grow belongs in
// the memory. Text is put together with [VM.NewText], and other scratch on Go's
// heap is first cleared with [VM.Afford]. Go recursion is bracketed by [VM.Enter] and [VM.Leave].
package js
