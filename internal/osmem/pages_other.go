//go:build !linux

package osmem

// MovesPages says whether MoveTo can do without copying.
const MovesPages = false

func preferHugePages([]byte) {}
func avoidHugePages([]byte)  {}

// Only Linux has plots.
func stake(int) []byte    { return nil }
func unstake([]byte)      {}
func settle([]byte) error { return nil }

func remap(_, _ []byte) bool { return false }
