package numeric

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/js"
)

// With no Intl, the one locale is en-US, which has at most three fraction digits and groups of three.

func numberToEnglish(vm *js.VM, c js.Call) js.Val {
	f := thisNumber(vm, c).Float()
	switch {
	case math.IsNaN(f):
		return vm.String("NaN")
	case math.IsInf(f, 1):
		return vm.String("∞")
	case math.IsInf(f, -1):
		return vm.String("-∞")
	}
	// What is rounded is the shortest decimal, so a 5 in its fourth place goes up.
	text := strconv.FormatFloat(f, 'f', -1, 64)
	if _, fraction, _ := strings.Cut(text, "."); len(fraction) > 3 {
		if fraction[3:] == "5" {
			f = math.Nextafter(f, 2*f)
		}
		text = strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(f, 'f', 3, 64), "0"), ".")
	}
	return grouped(vm, []byte(text))
}

func bigIntToEnglish(vm *js.VM, c js.Call) js.Val {
	return grouped(vm, vm.Bytes(vm.ToString(thisBigInt(vm, c))))
}

func grouped(vm *js.VM, number []byte) js.Val {
	text := vm.NewText()
	whole, _, _ := bytes.Cut(number, []byte("."))
	for n, digit := range whole {
		if n > 0 && whole[n-1] != '-' && (len(whole)-n)%3 == 0 {
			text.AddByte(',')
		}
		text.AddByte(digit)
	}
	text.AddBytes(number[len(whole):])
	return text.Finish()
}
