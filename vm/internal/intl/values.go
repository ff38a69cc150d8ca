package intl

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/collation"
	"github.com/headroom/headroom/vm/internal/intl/datetime"
	"github.com/headroom/headroom/vm/internal/intl/number"
	"github.com/headroom/headroom/vm/internal/js"
)

func supportedValuesOf(vm *js.VM, c js.Call) js.Val {
	var values []string
	switch oneOf(vm, "key", vm.ToString(c.Arg(0)), []string{"calendar", "collation", "currency", "numberingSystem", "timeZone", "unit"}) {
	case "calendar":
		values = slices.Clone(calendars)
	case "collation":
		values = collation.Collations()
	case "currency":
		for key := range cldr.Of(defaultLocale, "currencies").Under("") {
			if code, found := strings.CutSuffix(key, "/name"); found {
				values = append(values, code)
			}
		}
	case "numberingSystem":
		for system := range cldr.Conventions().Under("digits/") {
			values = append(values, system)
		}
	case "timeZone":
		values = datetime.ZoneNames()
	case "unit":
		values = number.SimpleUnits()
	}
	slices.Sort(values)
	return stringArray(vm, slices.Compact(values))
}
