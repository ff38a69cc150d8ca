// Command engine writes the generated files of package builtins, from that package's folder.
package main

import (
	"log"
	"os"

	"github.com/headroom/headroom/vm/internal/builtins"
)

func main() {
	files, err := builtins.Generate(os.DirFS(".."))
	if err != nil {
		log.Fatal(err)
	}
	for name, data := range files {
		if err := os.WriteFile(name, data, 0o666); err != nil {
			log.Fatal(err)
		}
	}
}
