#include "textflag.h"

// The first three kernels take a count that is a positive multiple of 8. AX is the index.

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

// ADD adds the product at one place of the frame to the sum that the entry's lower half names.
#define ADD(place) \
	MOVWLZX (4*place)(SI), AX;         \
	VMOVSS  (DI)(AX*4), X0;            \
	VADDSS  (4*place)(SP), X0, X0;     \
	VMOVSS  X0, (DI)(AX*4)

// func addPackedAVX2(sums *[65536]float32, entries *uint32, count int, next *uint32, scale float32)
// The count is a positive multiple of 16, which is one line of the cache.
TEXT ·addPackedAVX2(SB), NOSPLIT, $64-36
	MOVQ         sums+0(FP), DI
	MOVQ         entries+8(FP), SI
	MOVQ         count+16(FP), CX
	MOVQ         next+24(FP), DX
	VBROADCASTSS scale+32(FP), Y1
	VPCMPEQD     Y2, Y2, Y2
	VPSLLD       $16, Y2, Y2

step:
	PREFETCHT0 (DX)
	VPAND      (SI), Y2, Y3
	VPAND      32(SI), Y2, Y4
	VMULPS     Y1, Y3, Y3
	VMULPS     Y1, Y4, Y4
	VMOVUPS    Y3, (SP)
	VMOVUPS    Y4, 32(SP)
	ADD(0); ADD(1); ADD(2); ADD(3); ADD(4); ADD(5); ADD(6); ADD(7)
	ADD(8); ADD(9); ADD(10); ADD(11); ADD(12); ADD(13); ADD(14); ADD(15)
	ADDQ       $64, SI
	ADDQ       $64, DX
	SUBQ       $16, CX
	JNZ        step
	VZEROUPPER
	RET
