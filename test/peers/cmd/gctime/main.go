// Command gctime prints how many nanoseconds Go's collector takes, the median of 15 cycles,
// with a tree of 10M objects alive: in a VM (vm), on Go's heap (go) or nowhere (none).
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/headroom/headroom/vm"
)

const objects = 10_000_000

type node struct{ left, right *node }

func grow(n int) *node {
	if n == 0 {
		return nil
	}
	return &node{grow(n / 2), grow(n - 1 - n/2)}
}

func growInVM() *vm.VM {
	m, err := vm.New(vm.Options{Budget: 1 << 30})
	if err != nil {
		log.Fatal(err)
	}
	const source = "const grow = n => n ? { left: grow(n >> 1), right: grow(n - 1 - (n >> 1)) } : null, tree = grow(%d)"
	if _, err := m.Eval(context.Background(), fmt.Sprintf(source, objects)); err != nil {
		log.Fatal(err)
	}
	if m.Stats().Live < objects {
		log.Fatal("the tree is not alive")
	}
	return m
}

func medianCycle() time.Duration {
	var cycles [15]time.Duration
	for n := range cycles {
		start := time.Now()
		runtime.GC()
		cycles[n] = time.Since(start)
	}
	slices.Sort(cycles[:])
	return cycles[len(cycles)/2]
}

func main() {
	var m *vm.VM
	var tree *node
	switch os.Args[len(os.Args)-1] {
	case "vm":
		m = growInVM()
	case "go":
		tree = grow(objects)
	case "none":
	default:
		log.Fatal("usage: gctime (vm | go | none)")
	}
	fmt.Print(medianCycle().Nanoseconds())
	runtime.KeepAlive(m)
	runtime.KeepAlive(tree)
}
