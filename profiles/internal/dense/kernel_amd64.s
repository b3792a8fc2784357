#include "textflag.h"

// A row of the tile is summed in two registers. Y12 and Y13 hold the present row of b.
// The row of c, at BX, is fetched meanwhile.
#define CLEAR(left, right) \
	PREFETCHT0 (BX);   \
	PREFETCHT0 60(BX); \
	ADDQ   R8, BX;     \
	VXORPS left, left, left; \
	VXORPS right, right, right

#define ADD(row, left, right) \
	VBROADCASTSS (4*row)(SI), Y14; \
	VFMADD231PS  Y12, Y14, left;   \
	VFMADD231PS  Y13, Y14, right

// Y15 holds the scale.
#define STORE(left, right) \
	VFMADD213PS (DI), Y15, left;    \
	VFMADD213PS 32(DI), Y15, right; \
	VMOVUPS     left, (DI);         \
	VMOVUPS     right, 32(DI);      \
	ADDQ        R8, DI

// func addTileAVX2(c *float32, stride int, a, b *float32, depth int, scale float32)
TEXT ·addTileAVX2(SB), NOSPLIT, $0-44
	MOVQ c+0(FP), DI
	MOVQ stride+8(FP), R8
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), DX
	MOVQ depth+32(FP), CX
	VBROADCASTSS scale+40(FP), Y15
	SHLQ $2, R8
	MOVQ DI, BX
	CLEAR(Y0, Y1)
	CLEAR(Y2, Y3)
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)
	CLEAR(Y8, Y9)
	CLEAR(Y10, Y11)

	PCALIGN $32

step:
	VMOVUPS (DX), Y12
	VMOVUPS 32(DX), Y13
	ADD(0, Y0, Y1)
	ADD(1, Y2, Y3)
	ADD(2, Y4, Y5)
	ADD(3, Y6, Y7)
	ADD(4, Y8, Y9)
	ADD(5, Y10, Y11)
	ADDQ $24, SI
	ADDQ $64, DX
	DECQ CX
	JNZ  step

	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	STORE(Y8, Y9)
	STORE(Y10, Y11)
	VZEROUPPER
	RET
