package js

import (
	"math/bits"
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// loadFinally returns the result of a LoadFinally. A head index and a code offset
// have their prefix in the same bits.
func (f *frame) loadFinally(i *bytecode.Instr) Val {
	return Val(uint32(f.code&region.EngineROM|region.Index(i.BC()))<<4 + uint32(models.TypeFinally))
}

// endFinally returns the jump that an EndFinally makes. That is negative unless the
// address is of a later instruction, which the verifier cannot know. A call
// never changes its code, so the prefix needs no look.
func endFinally(i *bytecode.Instr, address Val) int {
	const prefix = Val(region.EngineROM) << 4
	// Any other type leaves high bits set.
	to, here := bits.RotateLeft64(uint64(address&^prefix)-uint64(models.TypeFinally), -4), int(i.BC())
	header := (*bytecode.Header)(unsafe.Add(unsafe.Pointer(i), -here*bytecode.InstrSize-bytecode.HeaderSize))
	if to >= uint64(header.Instructions) {
		return -1
	}
	return int(to) - here - 1
}
