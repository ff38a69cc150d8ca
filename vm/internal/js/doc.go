// Package js is the JavaScript runtime: values, objects, functions and the
// interpreter. The built-ins are written against it, in the packages under builtins.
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
// next call that may allocate or run code. What a script can make grow belongs in
// the memory. Text is put together with [VM.NewText], and other scratch on Go's
// heap is first cleared with [VM.Afford]. Go recursion is bracketed by [VM.Enter] and [VM.Leave].
package js
