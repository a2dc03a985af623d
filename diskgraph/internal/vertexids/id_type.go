package vertexids

import (
	"strings"
)

// An id from Parquet is kept as a number or a text, like any other. The graph has the name of its
// type, by which it is written back:
//
//	int8 to int64, uint8 to uint64, date   digits
//	timestampD, instantD (in UTC)          the count of seconds, times ten to the D
//	float, double, half, decimal(P,S)      digits, and as few decimals as are needed
//	string                                 the text, which is never taken for a number in another spelling
//	uuid                                   hexadecimal digits with dashes
//	binary, binary(N)                      the bytes, with \xNN for those that are no text
const (
	StringType = "string"
	BinaryType = "binary"
)

// IsTextType reports whether the ids of a type are never numbers.
func IsTextType(name string) bool { return name == StringType || strings.HasPrefix(name, BinaryType) }

// CommonType returns the type that holds the ids of two, or "" to go by the ids themselves.
func CommonType(a, b string) string {
	switch {
	case a == b:
		return a
	case strings.HasPrefix(a, BinaryType) && strings.HasPrefix(b, BinaryType):
		return BinaryType
	case IsTextType(a) || IsTextType(b):
		return StringType
	}
	return ""
}
