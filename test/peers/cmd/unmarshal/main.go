// Unmarshal reads a file of JSON into an any, as a peer of "headroom rom build".
// It then fills a pipe on standard output, so that its peak memory can be read.
package main

import (
	"encoding/json"
	"log"
	"os"
)

func main() {
	text, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	var data any
	if err := json.Unmarshal(text, &data); err != nil {
		log.Fatal(err)
	}
	if _, err := os.Stdout.Write(text[:min(len(text), 2<<20)]); err != nil {
		log.Fatal(err)
	}
}
