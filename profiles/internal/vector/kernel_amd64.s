#include "textflag.h"

// Each kernel takes a count that is a positive multiple of 8. AX is the index.

// func addScaledAVX2(sums, values *float32, count int, scale float32)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-28
	MOVQ         sums+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         count+16(FP), CX
	VBROADCASTSS scale+24(FP), Y1
	XORQ         AX, AX

step:
	VMULPS  (SI)(AX*4), Y1, Y0
	VADDPS  (DI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     step
	VZEROUPPER
	RET

DATA limits<>+0(SB)/4, $(1.0)
DATA limits<>+4(SB)/4, $(-1.0)
GLOBL limits<>(SB), RODATA|NOPTR, $8

// func addLimitedAVX2(sums, values *float32, count int, scale, unit float32)
TEXT ·addLimitedAVX2(SB), NOSPLIT, $0-32
	MOVQ         sums+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         count+16(FP), CX
	VBROADCASTSS scale+24(FP), Y1
	VBROADCASTSS unit+28(FP), Y2
	VBROADCASTSS limits<>+0(SB), Y3
	VBROADCASTSS limits<>+4(SB), Y4
	XORQ         AX, AX

step:
	VMULPS  (SI)(AX*4), Y2, Y0
	VMINPS  Y3, Y0, Y0
	VMAXPS  Y4, Y0, Y0
	VMULPS  Y1, Y0, Y0
	VADDPS  (DI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     step
	VZEROUPPER
	RET

// func highestAVX2(byLane *[8]float32, values *float32, count int)
TEXT ·highestAVX2(SB), NOSPLIT, $0-24
	MOVQ   byLane+0(FP), DI
	MOVQ   values+8(FP), SI
	MOVQ   count+16(FP), CX
	VXORPS Y0, Y0, Y0
	XORQ   AX, AX

step:
	VMAXPS  (SI)(AX*4), Y0, Y0
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     step
	VMOVUPS Y0, (DI)
	VZEROUPPER
	RET
