// Command headroom runs JavaScript in a memory budget, builds ROM images, and
// exercises the Headroom memory manager. "headroom help" lists what it can do.
//
// It exits with 0 for success, 1 for failure and 2 for wrong usage.
package main

import (
	"os"
	"runtime/debug"
)

// newRoot returns the table of subcommands, each of which has a file of its own.
func newRoot() *command {
	return &command{
		name:    "headroom",
		summary: "Run JavaScript in a memory budget, build ROM images and test the allocator",
		example: `
headroom run --budget 1MiB -e 'print(6 * 7)'
headroom rom build -o cities.rom cities.json
headroom replay --fit program.mtrace`,
		version: version,
		subcommands: []*command{
			// Keep these in alphabetical order.
			replayCommand(),
			romCommand(),
			runCommand(),
			stressCommand(),
		},
	}
}

// version returns that of the module, as go install has recorded it, and that of Go.
func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "(unknown)"
	}
	return info.Main.Version + " " + info.GoVersion
}

func main() {
	os.Exit(int(execute(newRoot(), os.Args[1:], newConsole(os.Stdin, os.Stdout, os.Stderr))))
}
