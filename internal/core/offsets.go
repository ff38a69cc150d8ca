package core

import (
	"unsafe"

	"github.com/headroom/headroom/models"
)

// Where some fields of a large Memory are, for machine code that does what AllocUncounted and Current do.
const (
	RegionOffset   = unsafe.Offsetof(Memory[models.Large]{}.r)
	ShortOffset    = unsafe.Offsetof(Memory[models.Large]{}.short)
	FuelOffset     = unsafe.Offsetof(Memory[models.Large]{}.pacer) + unsafe.Offsetof(pacer{}.fuel)
	CreditOffset   = unsafe.Offsetof(Memory[models.Large]{}.pacer) + unsafe.Offsetof(pacer{}.credit)
	ShadowedOffset = unsafe.Offsetof(Memory[models.Large]{}.shadowed)
)
