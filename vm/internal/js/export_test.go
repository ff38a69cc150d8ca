package js

import "github.com/headroom/headroom/internal/vtable"

// Classes returns the tables of an engine.
func (e *Engine) Classes() *classes { return &e.classes }

// MoreEntries names the entry of each function of MoreMethods.
var MoreEntries = map[string]vtable.Entries{
	"GetOwn":            getOwnEntry,
	"Define":            defineEntry,
	"GetPrototype":      getPrototypeEntry,
	"SetPrototype":      setPrototypeEntry,
	"IsExtensible":      isExtensibleEntry,
	"PreventExtensions": preventExtensionsEntry,
	"Claims":            claimsEntry,
}
