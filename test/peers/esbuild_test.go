package peers

import (
	"errors"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/evanw/esbuild/pkg/cli"

	"github.com/headroom/headroom/vm"
)

// recipe returns the arguments that the manual gives esbuild.
func recipe(t *testing.T) []string {
	manual, err := os.ReadFile("../../docs/modules.md")
	_, rest, found := strings.Cut(string(manual), "\nesbuild ")
	if !found {
		t.Fatal("the manual has no recipe:", err)
	}
	line, _, _ := strings.Cut(rest, "\n")
	return strings.Fields(line)
}

func TestErrorsNameTheTypeScriptLine(t *testing.T) {
	arguments := append(recipe(t), "--log-level=warning")
	t.Chdir(t.TempDir())
	err := os.CopyFS(".", fstest.MapFS{
		"src/main.ts": {Data: []byte("import {total} from './cart'\n\nenum Size { Small }\nconst n: number = total([{price: Size.Small}, null!])\n")},
		"src/cart.ts": {Data: []byte("interface Item {\n  price: number\n}\n\nexport function total(items: Item[]): number {\n  return /* ü😀 */ items[1].price\n}\n")},
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, more := range [][]string{nil, {"--minify"}, {"--sourcemap=inline"}} {
		if cli.Run(append(arguments, more...)) != 0 {
			t.Fatal("esbuild has failed")
		}
		m, err := vm.New(vm.Options{Loader: vm.NewFSLoader(os.DirFS("."), nil)})
		if err != nil {
			t.Fatal(err)
		}
		_, err = m.Import(t.Context(), "./dist/main.js")
		if e, ok := errors.AsType[*vm.Exception](err); !ok || e.File != "src/cart.ts" || e.Line != 6 || e.Column != 29 || !strings.Contains(e.Stack, "src/main.ts:4:19") {
			t.Errorf("with %v: %v", more, err)
		}
		if err := m.Close(); err != nil {
			t.Error(err)
		}
	}
}
