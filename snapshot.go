package headroom

import (
	"io"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/models"
)

// Snapshot writes all of m to w, for [Restore] on any host. It writes live
// blocks only; but the bytes of an AllocUninit block that were never written
// are live too, and may be those of a freed one. So are dead cycles and keys
// that are no longer in use, until Collect.
func (m *Memory[M]) Snapshot(w io.Writer) error { return m.core().Snapshot(w) }

// Restore reads one snapshot from r, and no byte past it, into a new memory in
// which the same values are valid and have the same counts.
//
// The options must name the images that were mounted. With no Budget and no
// Buffer, the budget is the snapshot's own. Pins are not kept. Register the
// destructors again, in their old order, before any other call: a block whose
// destructor is missing dies without one. With Checked, all that is restored
// counts as allocated by this call.
//
// A snapshot is checked in full. The errors for a bad one match [rom.ErrFormat],
// [rom.ErrVersion], [rom.ErrDamaged] or [rom.ErrMismatch].
func Restore[M models.Model](r io.Reader, options Options) (*Memory[M], error) {
	m, err := core.Restore[M](r, options.Budget, options.Buffer, options.images())
	if err == nil && options.Checked {
		m.StartChecks()
	}
	return (*Memory[M])(m), err
}
