package program

import (
	"cmp"
	"fmt"
	"io"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/js"
)

// longestText is about the most bytes of a name or a string that a listing shows.
const longestText = 80

// Disassemble lists the code of a program image that has passed Verify.
func Disassemble(w io.Writer, engine *js.Engine, im *image.Image) error {
	return js.WithImage(engine, im, func(vm *js.VM) error {
		view, heap := vm.View(), vm.View().Heap()
		name := func(i region.Index) string {
			return fmt.Sprintf("function %s #%d", cmp.Or(view.Excerpt(heap.Slot(i, schema.CodeName), longestText), "(anonymous)"), i-region.UserROM)
		}
		for i := region.UserROM; i < region.UserROM+region.Index(im.Info().Heads); i++ {
			if heap.Kind(i) != region.Code {
				continue
			}
			if _, err := fmt.Fprintf(w, "\n%s\n", name(i)); err != nil {
				return err
			}
			values, raw := heap.Parts(i)
			err := bytecode.Disassemble(w, raw, func(n int) string {
				v := values[js.FirstConstant+n]
				switch kind, _ := constantKind(vm, v); kind {
				case bytecode.Nested:
					return name(region.IndexOf(v))
				case bytecode.String:
					return fmt.Sprintf("%q", view.Excerpt(v, longestText))
				case bytecode.Bytes:
					return "scopes"
				case bytecode.Site:
					return "site"
				}
				return vm.Describe(view.Load(v))
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}
