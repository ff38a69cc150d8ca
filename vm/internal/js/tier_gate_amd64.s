#include "textflag.h"
#include "funcdata.h"

// Machine code has the VM in BX, and t0 in AX. It may destroy all other registers, the frame pointer too.
TEXT ·enterNative(SB), 0, $16-24
	NO_LOCAL_POINTERS
	MOVQ  vm+0(FP), BX
	MOVQ  enter+8(FP), AX
	CALL  AX
	LEAQ  16(SP), BP
	TESTL AX, AX
	JZ    done
	MOVQ  BX, 0(SP)
	CALL  ·serve(SB)
	CMPB  8(SP), $0
	JEQ   done
	MOVQ  vm+0(FP), BX
	MOVQ  resume+16(FP), AX
	JMP   AX

done:
	RET
