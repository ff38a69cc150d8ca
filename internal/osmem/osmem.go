// Package osmem gets memory from the operating system, past Go's heap. Where
// there is no such thing, Supported is false and callers use plain slices.
package osmem
