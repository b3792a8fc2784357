#include "textflag.h"

// The kernels take a count that is a positive multiple of 8. AX is the index.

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

// func widenLimitedAVX2(to *float64, values *float32, count int, base, slope, least float32)
TEXT ·widenLimitedAVX2(SB), NOSPLIT, $0-36
	MOVQ         to+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         count+16(FP), CX
	VBROADCASTSS base+24(FP), Y1
	VBROADCASTSS slope+28(FP), Y2
	VBROADCASTSS least+32(FP), Y3
	VBROADCASTSS limits<>+0(SB), Y4
	XORQ         AX, AX

step:
	VMULPS       (SI)(AX*4), Y2, Y0
	VADDPS       Y1, Y0, Y0
	VMAXPS       Y3, Y0, Y0
	VMINPS       Y4, Y0, Y0
	VEXTRACTF128 $1, Y0, X5
	VCVTPS2PD    X0, Y0
	VCVTPS2PD    X5, Y5
	VMOVUPD      Y0, (DI)(AX*8)
	VMOVUPD      Y5, 32(DI)(AX*8)
	ADDQ         $8, AX
	CMPQ         AX, CX
	JLT          step
	VZEROUPPER
	RET

// func narrowAVX2(to *float32, values *float64, count int)
TEXT ·narrowAVX2(SB), NOSPLIT, $0-24
	MOVQ to+0(FP), DI
	MOVQ values+8(FP), SI
	MOVQ count+16(FP), CX
	XORQ AX, AX

step:
	VCVTPD2PSY (SI)(AX*8), X0
	VCVTPD2PSY 32(SI)(AX*8), X1
	VMOVUPS    X0, (DI)(AX*4)
	VMOVUPS    X1, 16(DI)(AX*4)
	ADDQ       $8, AX
	CMPQ       AX, CX
	JLT        step
	VZEROUPPER
	RET

// func rampAVX2(to, values *float64, count int, base, slope, knee float64)
TEXT ·rampAVX2(SB), NOSPLIT, $0-48
	MOVQ         to+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         count+16(FP), CX
	VBROADCASTSD base+24(FP), Y1
	VBROADCASTSD slope+32(FP), Y2
	VBROADCASTSD knee+40(FP), Y3
	XORQ         AX, AX

step:
	VMAXPD  (SI)(AX*8), Y3, Y0
	VSUBPD  Y3, Y0, Y0
	VMULPD  Y2, Y0, Y0
	VADDPD  Y1, Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     step
	VZEROUPPER
	RET

// SUM4 reads the columns of four entries into a, b, c and d, and their new sums into one register.
#define SUM4(offset, a, b, c, d, sums) \
	MOVWLZX   (offset)(SI), a;                \
	MOVWLZX   (offset+4)(SI), b;              \
	MOVWLZX   (offset+8)(SI), c;              \
	MOVWLZX   (offset+12)(SI), d;             \
	VMOVSS    (DI)(a*4), sums;                \
	VINSERTPS $0x10, (DI)(b*4), sums, sums;   \
	VINSERTPS $0x20, (DI)(c*4), sums, sums;   \
	VINSERTPS $0x30, (DI)(d*4), sums, sums;   \
	VPAND     (offset)(SI), X2, X3;           \
	VMULPS    X1, X3, X3;                     \
	VADDPS    X3, sums, sums

// STORE4 writes back what SUM4 has found.
#define STORE4(a, b, c, d, sums) \
	VMOVSS     sums, (DI)(a*4);     \
	VEXTRACTPS $1, sums, (DI)(b*4); \
	VEXTRACTPS $2, sums, (DI)(c*4); \
	VEXTRACTPS $3, sums, (DI)(d*4)

// func addPackedAVX2(sums *[65536]float32, entries *uint32, count int, next *uint32, scale float32)
// It reads eight sums before it writes any, so that no read has to wait for the address of a write.
TEXT ·addPackedAVX2(SB), NOSPLIT, $0-36
	MOVQ         sums+0(FP), DI
	MOVQ         entries+8(FP), SI
	MOVQ         count+16(FP), CX
	MOVQ         next+24(FP), DX
	VBROADCASTSS scale+32(FP), X1
	VPCMPEQD     X2, X2, X2
	VPSLLD       $16, X2, X2      // the upper half of each entry

step:
	PREFETCHT0 (DX)
	SUM4(0, AX, BX, R8, R9, X4)
	SUM4(16, R10, R11, R12, R13, X5)
	STORE4(AX, BX, R8, R9, X4)
	STORE4(R10, R11, R12, R13, X5)
	ADDQ       $32, SI
	ADDQ       $32, DX
	SUBQ       $8, CX
	JNZ        step
	RET
