// Package cmd is what the peers' commands share.
package cmd

import (
	"log"
	"os"
)

// Source returns the script that the arguments name, or exits.
func Source(args []string) string {
	if len(args) == 2 && args[0] == "-e" {
		return args[1]
	}
	if len(args) != 1 {
		log.Fatal("give a file, or -e CODE")
	}
	source, err := os.ReadFile(args[0])
	if err != nil {
		log.Fatal(err)
	}
	return string(source)
}
