// Command quickjs is the least program that runs a script in modernc.org/quickjs,
// as headroom run does: quickjs FILE, or quickjs -e CODE.
package main

import (
	"fmt"
	"log"
	"os"

	"modernc.org/quickjs"

	"github.com/headroom/headroom/test/peers/cmd"
)

func main() {
	engine, err := quickjs.NewVM()
	if err == nil {
		err = engine.RegisterFunc("print", func(line string) { fmt.Println(line) }, false)
	}
	if err == nil {
		_, err = engine.Eval(cmd.Source(os.Args[1:]), quickjs.EvalGlobal)
	}
	if err != nil {
		log.Fatal(err)
	}
}
