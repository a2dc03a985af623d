//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// READ picks the array without a branch, which Go does not do for an address.
#define READ \
	MOVL    (SI)(CX*4), AX; \
	MOVL    AX, BX;         \
	SUBL    R11, BX;        \
	CMPQ    BX, R10;        \
	MOVQ    R8, BX;         \
	CMOVQCS R9, BX;         \
	MOVL    (BX)(AX*4), AX; \
	MOVL    AX, (DI)(CX*4); \
	XORL    R12, AX;        \
	CMPL    AX, $1;         \
	ADCQ    $0, R13

// func read(o *Overlay, out, places []uint32, counted uint32, later []uint32) (count int)
TEXT ·read(SB), NOSPLIT, $0-96
	MOVQ o+0(FP), AX
	MOVQ Overlay_Shared(AX), R8
	MOVQ Overlay_Own(AX), R9
	MOVQ Overlay_Own+8(AX), R10
	MOVL Overlay_First(AX), R11
	LEAQ (R11*4), AX
	SUBQ AX, R9 // so that a place indexes both arrays
	MOVQ out_base+8(FP), DI
	MOVQ places_base+32(FP), SI
	MOVL counted+56(FP), R12
	MOVQ later_base+64(FP), R14
	MOVQ later_len+72(FP), R15
	MOVQ places_len+40(FP), DX
	XORQ R13, R13
	XORQ CX, CX
	CMPQ R15, DX
	CMOVQLT R15, DX
	TESTQ DX, DX
	JZ   rest

both:
	MOVL       (R14)(CX*4), AX
	PREFETCHT0 (R8)(AX*4)
	READ
	INCQ CX
	CMPQ CX, DX
	JB   both

rest:
	MOVQ places_len+40(FP), DX
	CMPQ CX, DX
	JAE  ahead

now:
	READ
	INCQ CX
	CMPQ CX, DX
	JB   now

ahead:
	CMPQ       CX, R15
	JAE        done
	MOVL       (R14)(CX*4), AX
	PREFETCHT0 (R8)(AX*4)
	INCQ       CX
	JMP        ahead

done:
	MOVQ R13, count+88(FP)
	RET
