// Command goja is the least program that runs a script in goja, as headroom run
// does: goja FILE, or goja -e CODE.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/dop251/goja"

	"github.com/headroom/headroom/test/peers/cmd"
)

func main() {
	engine := goja.New()
	if err := engine.Set("print", func(line string) { fmt.Println(line) }); err != nil {
		log.Fatal(err)
	}
	if _, err := engine.RunString(cmd.Source(os.Args[1:])); err != nil {
		log.Fatal(err)
	}
}
