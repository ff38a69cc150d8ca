package vm

import (
	"errors"

	"github.com/headroom/headroom/vm/internal/js"
)

// Web is an optional group: URL, TextEncoder, structuredClone, crypto, AbortController and the
// like, with no network and no files. Its globals do not exist unless it is enabled, and take
// none of the budget.
const Web = Group(js.Web)

func (g Group) checkOptional() error {
	if g&^Web != 0 {
		return errors.New("headroom: Enable takes only an optional group, such as Web")
	}
	return nil
}
