package js

import (
	"math/rand/v2"
	"time"
)

// Location returns the VM's local time zone.
func (vm *VM) Location() *time.Location {
	if vm.Config.Location != nil {
		return vm.Config.Location
	}
	return time.Local
}

// Now returns the present time by the VM's clock, and throws if that is switched off.
func (vm *VM) Now() time.Time {
	switch vm.Require(Clock, "The clock"); {
	case vm.Config.FixedClock:
		return time.Unix(0, 0)
	case vm.Config.Now != nil:
		return vm.Config.Now()
	}
	return time.Now()
}

// Fraction returns a random number from 0 up to 1.
func (vm *VM) Fraction() float64 {
	if vm.Config.Rand != nil {
		return rand.New(vm.Config.Rand).Float64()
	}
	return rand.Float64()
}
