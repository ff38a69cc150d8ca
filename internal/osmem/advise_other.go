//go:build !linux

package osmem

const noReserve, populate = 0, 0

// Discard does nothing here.
func Discard([]byte, int, int) {}

// PreferHugePages does nothing here.
func PreferHugePages([]byte) {}
