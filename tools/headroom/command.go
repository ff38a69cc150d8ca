package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// A command is either a group, which has subcommands, or a leaf, which has setup.
type command struct {
	name    string
	summary string // one line, with no full stop
	details string // optional paragraphs for the help
	example string // one command a line

	subcommands []*command
	// version, if not nil, gives the command --version.
	version func() string

	// operands names the arguments, all of which are required. A last name that
	// ends in "..." stands for any number of them, including none.
	operands []string
	// setup declares the flags, and returns what to do once they are parsed.
	setup func(flags *pflag.FlagSet) action
}

// An action does the work of a command. Its error is printed for it.
type action func(c *console, operands []string) error

type exitCode int

const (
	exitSuccess exitCode = 0
	exitFailure exitCode = 1
	exitUsage   exitCode = 2
)

// usageError is a mistake in the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// execute runs the command that args name, and reports what went wrong.
func execute(root *command, args []string, c *console) exitCode {
	c.command = root.name
	err := root.dispatch(c, args, false)
	if c.stdout.err != nil && !errors.Is(err, c.stdout.err) {
		err = errors.Join(err, c.stdout.err)
	}
	if err == nil {
		return exitSuccess
	}
	fmt.Fprintf(c.stderr, "%s: %v\n", c.command, err)
	if errors.As(err, new(usageError)) {
		fmt.Fprintf(c.stderr, "Run '%s --help' for usage.\n", c.command)
		return exitUsage
	}
	return exitFailure
}

// dispatch runs cmd or one below it, or only describes that command if help is set.
func (cmd *command) dispatch(c *console, args []string, help bool) error {
	flags := pflag.NewFlagSet(c.command, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	var act action
	if cmd.setup != nil {
		act = cmd.setup(flags)
	}
	// A group leaves all that follows a name to the command of that name.
	flags.SetInterspersed(act != nil)
	helpFlag := flags.BoolP("help", "h", false, "show this help")
	versionFlag := new(bool)
	if cmd.version != nil {
		flags.BoolVar(versionFlag, "version", false, "show the version")
	}
	if err := flags.Parse(args); err != nil {
		return usageError{err}
	}
	help, args = help || *helpFlag, flags.Args()
	switch {
	case *versionFlag:
		fmt.Fprintln(c.stdout, cmd.name, cmd.version())
		return nil
	case act == nil && len(args) > 0:
		return cmd.descend(c, args[0], args[1:], help)
	case help:
		cmd.writeHelp(c.stdout, c.command, flags)
		return nil
	case act == nil:
		return usagef("missing command: %s", cmd.choices())
	}
	if err := cmd.checkOperands(args); err != nil {
		return err
	}
	return act(c, args)
}

func (cmd *command) descend(c *console, name string, args []string, help bool) error {
	if name == "help" {
		return cmd.dispatch(c, args, true)
	}
	i := slices.IndexFunc(cmd.subcommands, func(sub *command) bool { return sub.name == name })
	if i < 0 {
		return usagef("unknown command %q: %s", name, cmd.choices())
	}
	c.command += " " + name
	return cmd.subcommands[i].dispatch(c, args, help)
}

func (cmd *command) choices() string {
	var names []string
	for _, sub := range cmd.subcommands {
		names = append(names, sub.name)
	}
	return "choose from " + strings.Join(append(names, "help"), ", ")
}

func (cmd *command) checkOperands(args []string) error {
	required := len(cmd.operands)
	variadic := required > 0 && strings.HasSuffix(cmd.operands[required-1], "...")
	if variadic {
		required--
	}
	switch {
	case len(args) < required:
		return usagef("missing argument %s", cmd.operands[len(args)])
	case len(args) > required && !variadic:
		return usagef("unexpected argument %q", args[required])
	}
	return nil
}
