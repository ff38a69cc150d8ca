// Package builtins puts the engine together from the packages below it.
package builtins

import (
	"sync"

	"github.com/headroom/headroom/vm/internal/builtins/arrays"
	"github.com/headroom/headroom/vm/internal/builtins/binary"
	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/builtins/date"
	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/builtins/json"
	"github.com/headroom/headroom/vm/internal/builtins/keyed"
	"github.com/headroom/headroom/vm/internal/builtins/numeric"
	"github.com/headroom/headroom/vm/internal/builtins/reflection"
	"github.com/headroom/headroom/vm/internal/builtins/shell"
	"github.com/headroom/headroom/vm/internal/builtins/text"
	"github.com/headroom/headroom/vm/internal/js"
)

var definitions = sync.OnceValue(func() *js.Builder {
	return js.Define(
		shell.Define,
		json.Define,
		date.Define,
		binary.Define,
		arrays.Define,
		control.Define,
		fundamental.Define,
		reflection.Define,
		numeric.Define,
		host.Define,
		keyed.Define,
		text.Define,
	// One line for each package.
	)
})

var engines = [2]func() (*js.Engine, error){
	sync.OnceValues(func() (*js.Engine, error) { return open(false) }),
	sync.OnceValues(func() (*js.Engine, error) { return open(true) }),
}

func open(small bool) (*js.Engine, error) {
	data, _, err := definitions().Image(small)
	if err != nil {
		return nil, err
	}
	return definitions().Engine(data)
}

// Engine returns the engine of a model.
func Engine(small bool) (*js.Engine, error) {
	if small {
		return engines[1]()
	}
	return engines[0]()
}
