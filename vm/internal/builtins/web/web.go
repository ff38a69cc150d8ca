// Package web defines the optional group of that name: the parts of the web platform that
// packages expect, and that need no network and no files.
package web

import (
	"github.com/headroom/headroom/vm/internal/js"
)

// Define records the globals of the group.
func Define(b *js.Builder) {
	defineException(b)
	defineEvent(b)
	defineEventTarget(b)
	defineAbort(b)
	defineURL(b)
	defineSearchParams(b)
	defineEncoding(b)
	defineCrypto(b)
	definePerformance(b)
	b.Optional(js.Web).
		Method("atob", 1, needing(1, atob)).
		Method("btoa", 1, needing(1, btoa)).
		Method("structuredClone", 1, needing(1, structuredClone))
}
