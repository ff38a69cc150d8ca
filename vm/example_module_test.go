package vm_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing/fstest"

	"github.com/headroom/headroom/vm"
)

func ExampleNewFSLoader() {
	files := fstest.MapFS{
		"plugin.mjs":                  {Data: []byte(`import {upper} from "host"; import greet from "greet"; export const run = name => upper(greet(name))`)},
		"node_modules/greet/index.js": {Data: []byte(`module.exports = name => "hello, " + name`)},
	}
	m, err := vm.New(vm.Options{Loader: vm.NewFSLoader(files, map[string]vm.Module{
		"host": {Exports: map[string]any{"upper": strings.ToUpper}},
	})})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	ctx := context.Background()
	plugin, err := m.Import(ctx, "./plugin.mjs")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(plugin.Invoke(ctx, "run", "world"))
	// Output: HELLO, WORLD <nil>
}
