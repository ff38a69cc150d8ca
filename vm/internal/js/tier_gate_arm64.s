#include "textflag.h"
#include "funcdata.h"

// Machine code has the VM in R8, and t0 in R0. It leaves the registers from R18 to R29 alone.
TEXT ·enterNative(SB), 0, $16-24
	NO_LOCAL_POINTERS
	MOVD  vm+0(FP), R8
	MOVD  enter+8(FP), R0
	CALL  (R0)
	CBZ   R0, done
	MOVD  R8, 8(RSP)
	CALL  ·serve(SB)
	MOVBU 16(RSP), R0
	CBZ   R0, done
	MOVD  vm+0(FP), R8
	MOVD  resume+16(FP), R0
	JMP   (R0)

done:
	RET
