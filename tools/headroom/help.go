package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/pflag"
)

const helpWidth = 80

// writeHelp describes cmd, whose full name is path.
func (cmd *command) writeHelp(w io.Writer, path string, flags *pflag.FlagSet) {
	fmt.Fprintf(w, "%s.\n\n", cmd.summary)
	if cmd.details != "" {
		fmt.Fprintf(w, "%s\n\n", strings.TrimSpace(cmd.details))
	}
	if cmd.setup != nil {
		usage := append([]string{path, "[flags]"}, cmd.operands...)
		// pflag spells out the optional value of a switch, which only clutters the list.
		const switchValue = "[=true|false]"
		list := strings.ReplaceAll(flags.FlagUsagesWrapped(helpWidth), switchValue, strings.Repeat(" ", len(switchValue)))
		fmt.Fprintf(w, "Usage:\n  %s\n\nFlags:\n%s", strings.Join(usage, " "), list)
	} else {
		fmt.Fprintf(w, "Usage:\n  %s COMMAND [flags] [arguments]\n", path)
		if cmd.version != nil {
			fmt.Fprintf(w, "  %s --version\n", path)
		}
		fmt.Fprint(w, "\nCommands:\n")
		table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
		for _, sub := range cmd.subcommands {
			fmt.Fprintf(table, "  %s\t%s\n", sub.name, sub.summary)
		}
		fmt.Fprint(table, "  help\tDescribe a command\n")
		table.Flush()
	}
	fmt.Fprint(w, "\nExample:\n")
	for line := range strings.SplitSeq(strings.TrimSpace(cmd.example), "\n") {
		fmt.Fprintf(w, "  %s\n", line)
	}
}
