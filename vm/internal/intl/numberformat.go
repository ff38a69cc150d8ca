package intl

import (
	"bytes"
	"math"
	"math/big"
	"strings"

	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
	"github.com/headroom/headroom/vm/internal/intl/number"
	"github.com/headroom/headroom/vm/internal/js"
)

type numberSettings struct {
	Locale string `json:"locale"`
	number.Options
}

var numberFormats = service[numberSettings, *number.Format]{
	prototype: locales.NumberFormatPrototype, callable: true, available: cldr.HasLocale, read: readNumberFormat,
	compile: func(s numberSettings) *number.Format { return number.New(s.Options) },
}

func readNumberFormat(vm *js.VM, list, given js.Val) (s numberSettings) {
	requested, o := requestedLocales(vm, list), coercedOptions(vm, given)
	o.skipMatcher()
	m := matchLocale(vm, requested, cldr.HasLocale)
	s.Data, s.NumberingSystem, s.Locale = m.data, m.numberingSystem(o.subtags("numberingSystem", langtag.IsType)), m.locale()
	s.readStyle(o)
	s.Notation = o.notation()
	least, most := 0, 3
	switch {
	case s.Style == "currency" && s.Notation == "standard":
		least = number.CurrencyDigits(s.Currency)
		most = least
	case s.Style == "percent":
		most = 0
	}
	s.Rounding, s.CompactDisplay, s.Grouping = o.rounding(least, most, s.Notation), o.compactDisplay(s.Notation), o.grouping(s.Notation)
	s.SignDisplay = o.choice("signDisplay", "auto", "auto", "never", "always", "exceptZero", "negative")
	return s
}

func isCurrency(code string) bool { return len(code) == 3 && langtag.IsLanguage(code) }

// readStyle is SetNumberFormatUnitOptions.
func (s *numberSettings) readStyle(o options) {
	s.Style = o.choice("style", "decimal", "decimal", "percent", "currency", "unit")
	currency := o.subtags("currency", isCurrency)
	if s.Style == "currency" && currency == "" {
		o.vm.ThrowTypeError("The style 'currency' needs the option currency")
	}
	display := o.choice("currencyDisplay", "symbol", "code", "symbol", "narrowSymbol", "name")
	sign, unit := o.choice("currencySign", "standard", "standard", "accounting"), o.matching("unit", number.IsUnit)
	if s.Style == "unit" && unit == "" {
		o.vm.ThrowTypeError("The style 'unit' needs the option unit")
	}
	switch width := o.choice("unitDisplay", "short", "short", "narrow", "long"); s.Style {
	case "currency":
		s.Currency, s.CurrencyDisplay, s.CurrencySign = strings.ToUpper(currency), display, sign
	case "unit":
		s.Unit, s.UnitDisplay = unit, width
	}
}

func (o options) grouping(notation string) string {
	switch v := o.get("useGrouping"); {
	case v == js.Undefined:
	case v == js.True:
		return "always"
	case !o.vm.Truthy(v):
		return ""
	default:
		if value := oneOf(o.vm, "useGrouping", o.vm.ToString(v), []string{"min2", "auto", "always", "true", "false"}); value != "true" && value != "false" {
			return value
		}
	}
	if notation == "compact" {
		return "min2"
	}
	return "auto"
}

func numberFormatMethods() methods {
	var single partitioner = func(vm *js.VM, c js.Call) cldr.Parts {
		return numberFormats.this(vm, c).compiled.Parts(toDecimal(vm, c.Arg(0)))
	}
	var both partitioner = func(vm *js.VM, c js.Call) cldr.Parts {
		return numberFormats.this(vm, c).compiled.Range(decimalRange(vm, c))
	}
	return numberFormats.methods(resolvedNumberFormat, methods{
		"format": numberFormats.binder(locales.BoundFormatNumber),
		"bound": func(vm *js.VM, c js.Call) js.Val {
			return vm.String(numberFormats.bound(vm, c).compiled.Parts(toDecimal(vm, c.Arg(0))).String())
		},
		"formatToParts": single.toParts, "formatRange": both.toString, "formatRangeToParts": both.toParts,
	})
}

func resolvedNumberFormat(r record, this *instance[numberSettings, *number.Format]) {
	s := this.settings
	r.text("locale", s.Locale).text("numberingSystem", s.NumberingSystem).text("style", s.Style).
		text("currency", s.Currency).text("currencyDisplay", s.CurrencyDisplay).text("currencySign", s.CurrencySign).
		text("unit", s.Unit).text("unitDisplay", s.UnitDisplay).digits(s.Rounding).value("useGrouping", js.False).text("useGrouping", s.Grouping).
		text("notation", s.Notation).text("compactDisplay", s.CompactDisplay).text("signDisplay", s.SignDisplay).rounding(s.Rounding)
}

func requireEnds(vm *js.VM, c js.Call) {
	if c.Arg(0) == js.Undefined || c.Arg(1) == js.Undefined {
		vm.ThrowTypeError("A range needs a start and an end")
	}
}

func decimalRange(vm *js.VM, c js.Call) (start, end number.Decimal) {
	requireEnds(vm, c)
	if start, end = toDecimal(vm, c.Arg(0)), toDecimal(vm, c.Arg(1)); start.IsNaN() || end.IsNaN() {
		vm.ThrowRangeError("A range cannot start or end at NaN")
	}
	return start, end
}

// toDecimal is ToIntlMathematicalValue.
func toDecimal(vm *js.VM, v js.Val) number.Decimal {
	if v = vm.ToPrimitive(v, js.HintNumber); v.IsBigInt() {
		const bytesPerDigit = 128 // in the parts, while those are copied
		digits := vm.ToString(v)
		vm.Afford(bytesPerDigit * int64(vm.Length(digits)))
		return number.Parse(vm.GoString(digits))
	}
	f := vm.ToNumber(v)
	if !v.IsString() || f == 0 || math.IsNaN(f) || math.IsInf(f, 0) {
		return number.FromFloat(f)
	}
	// It is a valid literal, so all else around it is white space.
	if len(vm.Bytes(v)) > mostLiteralBytes {
		vm.ThrowRangeError("A number to format may have at most %d characters", mostLiteralBytes)
	}
	literal := string(bytes.TrimFunc(vm.Bytes(v), func(r rune) bool { return r <= ' ' || r > '~' }))
	if len(literal) > 2 && strings.ContainsAny(literal[1:2], "xXoObB") {
		whole, _ := new(big.Int).SetString(literal, 0)
		literal = whole.String()
	}
	return number.Parse(literal)
}

// mostLiteralBytes bounds a string that is formatted exactly. No format shows a hundredth as many digits.
const mostLiteralBytes = 64 << 10

func toLocaleString(vm *js.VM, c js.Call, valueOf js.Const) js.Val {
	v := vm.Call(vm.Const(valueOf), c.This)
	return vm.String(numberFormats.compiled(readNumberFormat(vm, c.Arg(0), c.Arg(1))).Parts(toDecimal(vm, v)).String())
}

func numberToLocaleString(vm *js.VM, c js.Call) js.Val {
	return toLocaleString(vm, c, locales.NumberValueOf)
}

func bigIntToLocaleString(vm *js.VM, c js.Call) js.Val {
	return toLocaleString(vm, c, locales.BigIntValueOf)
}
