#include "textflag.h"

// No line of a cache is shorter than 16 bytes.
TEXT ·syncInstructions(SB), NOSPLIT, $0-16
	MOVD from+0(FP), R0
	MOVD to+8(FP), R1
	AND  $~15, R0
	MOVD R0, R2

clean:
	WORD $0xd50b7b22 // DC CVAU, R2
	ADD  $16, R2
	CMP  R1, R2
	BLO  clean
	DSB  $0xb

invalidate:
	WORD $0xd50b7520 // IC IVAU, R0
	ADD  $16, R0
	CMP  R1, R0
	BLO  invalidate
	DSB  $0xb
	ISB  $0xf
	RET
