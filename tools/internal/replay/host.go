package replay

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"

	"github.com/headroom/headroom"
)

// unknownHostLimit stands in where the system does not say how much RAM is free.
const unknownHostLimit = 1 << 30

// hostLimit is the most that a replay may take. A replay touches every byte, and
// a system that overcommits would kill it, not refuse. Half of the available RAM
// is left for the tables beside the memory, and for other programs.
func hostLimit(budget int) int {
	if available, known := availableRAM(os.DirFS("/")); known {
		return int(min(max(available/2, headroom.MinBudget), Unlimited))
	}
	if budget == Unlimited {
		return unknownHostLimit
	}
	return max(budget, unknownHostLimit)
}

// availableRAM reads what Linux has available, and lowers it to the limit of any control group.
func availableRAM(root fs.FS) (available uint64, known bool) {
	read := func(name string) string {
		data, _ := fs.ReadFile(root, name) // A missing file sets no limit.
		return string(data)
	}
	lower := func(text string, unit uint64) {
		first, _, _ := strings.Cut(strings.TrimSpace(text), " ")
		if n, err := strconv.ParseUint(first, 10, 64); err == nil && (!known || n*unit < available) {
			available, known = n*unit, true
		}
	}
	_, rest, _ := strings.Cut(read("proc/meminfo"), "MemAvailable:")
	lower(rest, 1<<10)
	for line := range strings.Lines(read("proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(rest, ":")
		file, limits := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller]
		for group = path.Join("/", group); limits; group = path.Dir(group) {
			lower(read(path.Join("sys/fs/cgroup", controller, group, file)), 1)
			limits = group != "/"
		}
	}
	return available, known
}
