#include "textflag.h"

#define AT_LEAST $0x1d

// func passBelowAVX2(values, scales *float32, count int, least float32) int
TEXT ·passBelowAVX2(SB), NOSPLIT, $0-40
	MOVQ         values+0(FP), SI
	MOVQ         scales+8(FP), DI
	MOVQ         count+16(FP), CX
	VBROADCASTSS least+24(FP), Y0
	VPCMPEQD     Y1, Y1, Y1
	VPSRLD       $1, Y1, Y1       // all bits but the sign
	XORQ         AX, AX

step:
	VMOVUPS   (SI)(AX*4), Y2
	VMULPS    (DI)(AX*4), Y2, Y2
	VANDPS    Y1, Y2, Y2
	VCMPPS    AT_LEAST, Y0, Y2, Y2
	VMOVMSKPS Y2, BX
	TESTL     BX, BX
	JNZ       found
	ADDQ      $8, AX
	CMPQ      AX, CX
	JLT       step
	JMP       done

found:
	BSFL BX, BX
	ADDQ BX, AX

done:
	VZEROUPPER
	MOVQ AX, ret+32(FP)
	RET

// func countAtLeastAVX2(values *float32, count int, least float32) int
TEXT ·countAtLeastAVX2(SB), NOSPLIT, $0-32
	MOVQ         values+0(FP), SI
	MOVQ         count+8(FP), CX
	VBROADCASTSS least+16(FP), Y0
	XORQ         AX, AX

step:
	VMOVUPS   (SI), Y1
	VCMPPS    AT_LEAST, Y0, Y1, Y1
	VMOVMSKPS Y1, BX
	POPCNTL   BX, BX
	ADDQ      BX, AX
	ADDQ      $32, SI
	SUBQ      $8, CX
	JNZ       step
	VZEROUPPER
	MOVQ      AX, ret+24(FP)
	RET

// func markAtLeastAVX2(marks *uint64, values *float32, count int, least float32)
TEXT ·markAtLeastAVX2(SB), NOSPLIT, $0-28
	MOVQ         marks+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         count+16(FP), CX
	VBROADCASTSS least+24(FP), Y0

step:
	VMOVUPS   (SI), Y1
	VCMPPS    AT_LEAST, Y0, Y1, Y1
	VMOVMSKPS Y1, BX
	MOVB      BX, (DI)
	ADDQ      $32, SI
	INCQ      DI
	SUBQ      $8, CX
	JNZ       step
	VZEROUPPER
	RET
