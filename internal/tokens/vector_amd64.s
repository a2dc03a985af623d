//go:build !purego

#include "textflag.h"

// Each blank and the newline, at the place of its low four bits.
DATA blanks<>+0(SB)/8, $0x0000000000000020
DATA blanks<>+8(SB)/8, $0x00000d00000a0900
GLOBL blanks<>(SB), RODATA|NOPTR, $16

#define SPLAT(value, x, y) MOVQ $value, AX; VMOVQ AX, x; VPBROADCASTQ x, y

// CLASSIFY puts the masks of the digits and newlines of 32 bytes in two registers,
// and clears in Y8 the place of any character that does not belong.
#define CLASSIFY(offset, digits, newlines) \
	VMOVDQU   offset(SI)(R8*1), Y0; \
	VPADDB    Y0, Y12, Y1;          \
	VPCMPGTB  Y1, Y13, Y1;          \
	VPCMPEQB  Y0, Y14, Y2;          \
	VPSHUFB   Y0, Y11, Y3;          \
	VPCMPEQB  Y0, Y3, Y3;           \
	VPOR      Y1, Y3, Y3;           \
	VPAND     Y3, Y8, Y8;           \
	VPMOVMSKB Y1, digits;           \
	VPMOVMSKB Y2, newlines

// NINE adds to R13 the starts of nine set bits in a row in AX.
#define NINE \
	MOVQ AX, CX; SHRQ $1, CX; ANDQ CX, AX; \
	MOVQ AX, CX; SHRQ $2, CX; ANDQ CX, AX; \
	MOVQ AX, CX; SHRQ $4, CX; ANDQ CX, AX; \
	MOVQ AX, CX; SHRQ $1, CX; ANDQ CX, AX; \
	ORQ  AX, R13

#define STOP(offset) TZCNTQ BX, AX; BLSRQ BX, BX; ADDL R8, AX; MOVL AX, offset(CX)

// func locateVector(text []byte, stops, ends []uint32) (count, lines, found int)
TEXT ·locateVector(SB), NOSPLIT, $0-96
	MOVQ text_base+0(FP), SI
	MOVQ stops_base+24(FP), DI
	MOVQ ends_base+48(FP), R11
	SPLAT(0x5050505050505050, X12, Y12) // takes '0' to -128
	SPLAT(0x8a8a8a8a8a8a8a8a, X13, Y13) // -128 + 10
	SPLAT(0x0a0a0a0a0a0a0a0a, X14, Y14)
	VBROADCASTI128 blanks<>(SB), Y11
	VPCMPEQB Y8, Y8, Y8
	XORQ R8, R8   // position
	XORQ R9, R9   // numbers so far
	XORQ R12, R12 // the digits of the 64 bytes before
	XORQ R13, R13

block:
	CLASSIFY(0, BX, DX)
	CLASSIFY(32, AX, CX)
	SHLQ $32, AX
	ORQ  AX, BX
	SHLQ $32, CX
	ORQ  CX, DX
	MOVQ BX, AX
	NINE
	MOVQ BX, AX
	SHLQ $32, R12, AX
	NINE
	MOVQ BX, AX
	SHLQ $1, R12, AX
	MOVQ BX, R12
	ANDNQ AX, BX, BX // the characters that follow a digit and are none
	TESTQ DX, DX
	JZ   numbers

newline:
	BLSMSKQ DX, AX
	ANDQ    BX, AX
	POPCNTQ AX, AX
	ADDL    R9, AX
	MOVL    AX, (R11)
	ADDQ    $4, R11
	BLSRQ   DX, DX
	JNZ     newline

numbers:
	LEAQ    (DI)(R9*4), CX
	POPCNTQ BX, AX
	ADDQ    AX, R9

ten:
	STOP(0); STOP(4); STOP(8); STOP(12); STOP(16)
	STOP(20); STOP(24); STOP(28); STOP(32); STOP(36)
	ADDQ  $40, CX
	TESTQ BX, BX
	JNZ   ten
	ADDQ  $64, R8
	CMPQ  R8, text_len+8(FP)
	JB    block

	MOVQ R9, count+72(FP)
	SUBQ ends_base+48(FP), R11
	SHRQ $2, R11
	MOVQ R11, lines+80(FP)
	XORL BX, BX
	XORL CX, CX
	VPMOVMSKB Y8, AX
	INCL  AX
	SETNE BX
	TESTQ R13, R13
	SETNE CX
	LEAQ  (BX)(CX*2), BX
	MOVQ  BX, found+88(FP)
	VZEROUPPER
	RET

// func convertVector(text []byte, stops []uint32, values []uint64)
TEXT ·convertVector(SB), NOSPLIT, $0-72
	MOVQ text_base+0(FP), SI
	MOVQ stops_base+24(FP), R8
	MOVQ stops_len+32(FP), R9
	MOVQ values_base+48(FP), DI
	SPLAT(0x3030303030303030, X11, Y11)
	SPLAT(0x010a010a010a010a, X12, Y12)
	SPLAT(0x0001006400010064, X13, Y13)
	SPLAT(10000, X14, Y14)
	XORQ R10, R10

four:
	MOVL         (R8)(R10*4), AX
	MOVL         4(R8)(R10*4), BX
	MOVL         8(R8)(R10*4), CX
	MOVL         12(R8)(R10*4), DX
	VMOVQ        (SI)(AX*1), X0
	VPBROADCASTQ (SI)(BX*1), Y1
	VPBROADCASTQ (SI)(CX*1), Y2
	VPBROADCASTQ (SI)(DX*1), Y3
	VPBLENDD     $0x0c, Y1, Y0, Y0
	VPBLENDD     $0xc0, Y3, Y2, Y2
	VPBLENDD     $0xf0, Y2, Y0, Y0

	// Clear every byte up to the last that is no digit.
	VPCMPGTB Y0, Y11, Y1
	VPSUBB   Y11, Y0, Y0
	VPSRLQ   $8, Y1, Y2
	VPOR     Y2, Y1, Y1
	VPSRLQ   $16, Y1, Y2
	VPOR     Y2, Y1, Y1
	VPSRLQ   $32, Y1, Y2
	VPOR     Y2, Y1, Y1
	VPANDN   Y0, Y1, Y0

	VPMADDUBSW Y12, Y0, Y0
	VPMADDWD   Y13, Y0, Y0
	VPSRLQ     $32, Y0, Y1
	VPMULUDQ   Y14, Y0, Y0
	VPADDQ     Y1, Y0, Y0
	VMOVDQU    Y0, (DI)(R10*8)
	ADDQ       $4, R10
	CMPQ       R10, R9
	JB         four
	VZEROUPPER
	RET
