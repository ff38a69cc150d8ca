package js

// IntlCode is the code of Intl, which a program links only if it asks for it.
type IntlCode interface {
	// Native returns the function for a method, such as "NumberFormat" and "formatToParts".
	Native(owner, name string) Native
}

// LinkedIntl is set as the process starts, if it has the code. It is only for building
// an image again, whose result must not depend on which VM happens to load it first.
var LinkedIntl IntlCode

// UseIntl gives a VM that has run nothing the code of Intl, or none. The global is there just if the code is.
func (vm *VM) UseIntl(code IntlCode) {
	if vm.Config.Intl, vm.Config.On = code, vm.Config.On&^Intl; code != nil {
		vm.Config.On |= Intl
	}
}
