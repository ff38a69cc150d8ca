package host

import (
	"math"
	"strconv"

	"github.com/headroom/headroom/vm/internal/js"
)

// ExactReplacer is a replacer for JSON.stringify that changes nothing, and throws where the text would not say what the value is.
var ExactReplacer = js.Intrinsic("exactReplacer")

func refuseLoss(vm *js.VM, c js.Call) js.Val {
	v, lost := c.Arg(1), false
	switch class := vm.ClassOf(v); {
	case v.IsNumber():
		f := math.Abs(v.Float())
		// Below 1e21 it is written as an integer, padded with zeros.
		lost = !(f <= math.MaxFloat64) ||
			f > js.MaxSafeInteger && f < 1e21 && strconv.FormatFloat(f, 'f', -1, 64) != strconv.FormatFloat(f, 'f', 0, 64)
	default:
		lost = class == js.ClassMap || class == js.ClassSet
	}
	if lost {
		vm.ThrowTypeError("%s, under the key %s, has no exact JSON", v, c.Arg(0))
	}
	return v
}
