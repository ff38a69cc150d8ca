// Lookup explains the fault codes of an imaginary heat pump, from an image that
// is embedded in the program and never parsed. With no codes, it explains the serious ones.
//
//	lookup E14 W02
package main

import (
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

// serious is the severity at which the pump stops.
const serious = 3

func run(out io.Writer, codes []string) (err error) {
	if len(codes) == 0 {
		if codes, err = Codes(serious); err != nil {
			return err
		}
	}
	for _, code := range codes {
		fault, err := Lookup(code)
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
