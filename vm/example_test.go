package vm_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"strings"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/vm"
)

func Example() {
	m, err := vm.New(vm.Options{Budget: 1 << 20})
	if err != nil {
		log.Panic(err)
	}
	defer m.Close()
	ctx := context.Background()

	_, err = m.Eval(ctx, "'x'.repeat(1e12)")
	fmt.Println(errors.Is(err, headroom.ErrOutOfMemory))

	brief, cancel := context.WithTimeout(ctx, 10*time.Millisecond)
	defer cancel()
	_, err = m.Eval(brief, "for (;;) try { for (;;); } catch {}")
	fmt.Println(errors.Is(err, context.DeadlineExceeded))

	fmt.Println(m.Eval(ctx, "[1, 2, 3].map(n => n * n)"))
	// Output:
	// true
	// true
	// 1,4,9 <nil>
}

func ExampleVM_Set() {
	m, err := vm.New(vm.Options{Budget: 1 << 20})
	if err != nil {
		log.Panic(err)
	}
	defer m.Close()
	ctx := context.Background()

	err = m.Set(ctx, "host", map[string]any{
		"shout": strings.ToUpper,
		"read":  func(name string) (string, error) { return "", fmt.Errorf("%s: %w", name, fs.ErrPermission) },
	})
	if err != nil {
		log.Panic(err)
	}
	_, err = m.EvalNamed(ctx, "job.js", "const name = host.shout('notes')\nhost.read(name)")
	if e, ok := errors.AsType[*vm.Exception](err); ok {
		fmt.Println(e.File, e.Line, e.Message, errors.Is(err, fs.ErrPermission))
	}
	// Output: job.js 2 NOTES: permission denied true
}

func ExampleValue_Await() {
	m, err := vm.New(vm.Options{Budget: 1 << 20})
	if err != nil {
		log.Panic(err)
	}
	defer m.Close()
	ctx := context.Background()

	type order struct {
		Prices []int `json:"prices"`
		Total  int   `json:"total"`
	}
	total, err := m.Eval(ctx, "async order => ({...order, total: order.prices.reduce((a, b) => a + b)})")
	if err != nil {
		log.Panic(err)
	}
	promise, err := total.Call(ctx, order{Prices: []int{3, 4}})
	if err != nil {
		log.Panic(err)
	}
	result, err := promise.Await(ctx)
	if err != nil {
		log.Panic(err)
	}
	var o order
	err = result.Decode(ctx, &o)
	fmt.Println(o, err)
	// Output: {[3 4] 7} <nil>
}

func ExampleVM_Fork() {
	warm, err := vm.New(vm.Options{Budget: 1 << 20})
	if err != nil {
		log.Panic(err)
	}
	defer warm.Close()
	ctx := context.Background()
	if _, err := warm.Eval(ctx, "const seen = ['setup']; function handle(r) { seen.push(r); return seen }"); err != nil {
		log.Panic(err)
	}

	for _, request := range []string{"first", "second"} {
		m, err := warm.Fork()
		if err != nil {
			log.Panic(err)
		}
		fmt.Println(m.Global().Invoke(ctx, "handle", request))
		m.Close()
	}
	// Output:
	// setup,first <nil>
	// setup,second <nil>
}
