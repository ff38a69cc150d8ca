//go:build unix && !linux

package osmem

const noReserve, populate = 0, 0

// Advice would not do: after it, macOS and the BSDs may keep a page, and what it holds.
func discard(pages []byte) bool { return replace(pages) }
