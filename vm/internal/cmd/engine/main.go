// Command engine writes the generated files of package builtins, from that package's folder.
package main

import (
	"log"
	"os"

	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/fingerprint"
)

func main() {
	files, err := builtins.Generate()
	if err != nil {
		log.Fatal(err)
	}
	for name, data := range files {
		if err := os.WriteFile(name, data, 0o666); err != nil {
			log.Fatal(err)
		}
	}
	// This comes last, since it covers the images.
	hash, err := fingerprint.OfEngine(os.DirFS("../../.."))
	if err == nil {
		err = os.WriteFile("fingerprint.txt", []byte(hash), 0o666)
	}
	if err != nil {
		log.Fatal(err)
	}
}
