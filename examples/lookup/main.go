// Lookup explains the fault codes of an imaginary heat pump, from an image that
// is embedded in the program and never parsed.
//
//	lookup E14 W02
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
)

func main() {
	log.SetFlags(0)
	if err := run(os.Stdout, os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer, codes []string) error {
	if len(codes) == 0 {
		return errors.New("give one or more fault codes, such as E14")
	}
	table, err := OpenTable()
	if err != nil {
		return err
	}
	defer table.Close()

	for _, code := range codes {
		fault, err := table.Lookup(code)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s: %s (severity %d)\n", code, fault.Summary, fault.Severity)
		for i, step := range fault.Steps {
			fmt.Fprintf(out, "  %d. %s\n", i+1, step)
		}
	}
	return nil
}
