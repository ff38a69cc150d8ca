package region

import (
	"unsafe"

	"github.com/headroom/headroom/models"
)

// Where two fields of a large Region are, for machine code that does what At and TryDrop do.
const (
	TopOffset      = unsafe.Offsetof(Region[models.Large]{}.top)
	DropSpanOffset = unsafe.Offsetof(Region[models.Large]{}.dropSpan)
)
