#include "textflag.h"

// A row of the tile is summed in two registers. Y12 and Y13 hold the present row of b.
#define CLEAR(left, right) \
	VXORPS left, left, left; \
	VXORPS right, right, right

#define ADD(row, left, right) \
	VBROADCASTSS (4*row)(SI), Y14; \
	VFMADD231PS  Y12, Y14, left;   \
	VFMADD231PS  Y13, Y14, right

#define STORE(row, left, right) \
	VMOVUPS left, (64*row)(DI); \
	VMOVUPS right, (64*row+32)(DI)

// func multiplyTileAVX2(sums *tile, a, b *float32, depth int)
TEXT ·multiplyTileAVX2(SB), NOSPLIT, $0-32
	MOVQ sums+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ depth+24(FP), CX
	CLEAR(Y0, Y1)
	CLEAR(Y2, Y3)
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)
	CLEAR(Y8, Y9)
	CLEAR(Y10, Y11)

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

	STORE(0, Y0, Y1)
	STORE(1, Y2, Y3)
	STORE(2, Y4, Y5)
	STORE(3, Y6, Y7)
	STORE(4, Y8, Y9)
	STORE(5, Y10, Y11)
	VZEROUPPER
	RET
