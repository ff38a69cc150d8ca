// Package intl has the code and the tables of JavaScript's Intl, for [vm.Options].Intl.
// They add a few megabytes to a program, which is why they are a package of their own.
// Nothing is unpacked until a script needs it.
//
// The tables derive from Unicode's Common Locale Data Repository. The package
// also links [time/tzdata], for systems that have no time zones of their own.
package intl

import (
	"github.com/headroom/headroom/vm"
	"github.com/headroom/headroom/vm/internal/intl"
	"github.com/headroom/headroom/vm/internal/js"
)

func init() { js.LinkedIntl = intl.Code{} }

// CLDR returns the value that switches Intl on. Any number of VMs can share it.
func CLDR() vm.Intl { return intl.Code{} }
