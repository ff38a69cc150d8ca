package vm

import "github.com/headroom/headroom/vm/internal/js"

// Intl is the code and the tables of JavaScript's Intl, from
// [github.com/headroom/headroom/vm/intl.CLDR]. Without it a VM knows only en-US, and such
// methods as toLocaleString throw a TypeError if they are given another locale or any option.
type Intl interface{ js.IntlCode }

// linkedIntl returns what an image that was built with some groups is built again with.
func linkedIntl(groups js.Group) Intl {
	if groups&js.Intl == 0 {
		return nil
	}
	return js.LinkedIntl
}
