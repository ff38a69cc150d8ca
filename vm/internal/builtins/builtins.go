// Package builtins puts the engine together from the packages below it.
package builtins

import (
	_ "embed" // for the images
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/headroom/headroom/vm/internal/builtins/arrays"
	"github.com/headroom/headroom/vm/internal/builtins/binary"
	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/builtins/date"
	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/builtins/iterators"
	"github.com/headroom/headroom/vm/internal/builtins/json"
	"github.com/headroom/headroom/vm/internal/builtins/keyed"
	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/builtins/modules"
	"github.com/headroom/headroom/vm/internal/builtins/numeric"
	"github.com/headroom/headroom/vm/internal/builtins/reflection"
	"github.com/headroom/headroom/vm/internal/builtins/shell"
	"github.com/headroom/headroom/vm/internal/builtins/text"
	"github.com/headroom/headroom/vm/internal/builtins/web"
	"github.com/headroom/headroom/vm/internal/js"
)

//go:generate go run ../cmd/engine

// The engine images, and the hash that goes into program images. They
// are made by go generate, so that no process has to make the built-ins.
var (
	//go:embed small.rom
	smallImage []byte
	//go:embed large.rom
	largeImage []byte
	//go:embed fingerprint.txt
	codeHash string
)

// Fingerprint stands for all that gives a program image its meaning: the code, and
// the Unicode tables, which come with the Go and the x/text that the host is built with.
var Fingerprint = codeHash + " " + unicode.Version + " " + norm.Version

func define(nativesOnly bool) *js.Builder {
	return js.Define(nativesOnly,
		fundamental.Define, reflection.Define, numeric.Define, date.Define, locales.Define, text.Define, json.Define,
		arrays.Define, iterators.Define, binary.Define, keyed.Define, control.Define, modules.Define, shell.Define, web.Define, host.Define,
	)
}

var (
	natives     = sync.OnceValue(func() *js.Builder { return define(true) })
	smallEngine = sync.OnceValues(func() (*js.Engine, error) { return natives().Engine(smallImage) })
	largeEngine = sync.OnceValues(func() (*js.Engine, error) { return natives().Engine(largeImage) })
)

// Engine returns the engine of a model.
func Engine(small bool) (*js.Engine, error) {
	if small {
		return smallEngine()
	}
	return largeEngine()
}
