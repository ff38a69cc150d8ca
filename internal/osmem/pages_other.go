//go:build !linux

package osmem

// MovesPages says whether MoveTo can do without copying.
const MovesPages = false

func preferHugePages([]byte) {}
func avoidHugePages([]byte)  {}

func remap(_, _ []byte) bool { return false }
