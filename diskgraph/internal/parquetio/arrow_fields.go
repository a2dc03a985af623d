package parquetio

import (
	"encoding/base64"
	"encoding/binary"

	flatbuffers "github.com/google/flatbuffers/go"
)

// An arrowField is what Arrow's schema says of a column that matters to its copies.
type arrowField struct {
	kind byte
	// fixedLength is that of a list of a fixed size, and categories is set if it is encoded by a dictionary.
	fixedLength int
	categories  bool
	children    []arrowField
}

// mostArrowDepth is deeper than Parquet's levels go.
const mostArrowDepth = 256

// arrowMessage returns the flatbuffer of an encoded schema, and the tables of its message and of its schema.
// It panics on a damaged one.
func arrowMessage(encoded string) (message, schema flatbuffers.Table, ok bool) {
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || len(data) < 2*ipcPrefix || binary.LittleEndian.Uint32(data) != continuation {
		return message, schema, false
	}
	data = data[ipcPrefix:]
	message = flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}
	message.Union(&schema, arrowSlot(message, messageHeader))
	return message, schema, true
}

// arrowFields returns those of an encoded schema, and none of a damaged one.
func arrowFields(encoded string) (fields []arrowField) {
	defer func() { _ = recover() }() // the library panics on a damaged buffer
	_, schema, ok := arrowMessage(encoded)
	if !ok {
		return nil
	}
	left := len(schema.Bytes)
	return fieldsIn(schema, schemaFields, 0, &left)
}

// fieldsIn reads those in a slot of a table. It reads no more than are left, since offsets may form a loop.
func fieldsIn(t flatbuffers.Table, slot, depth int, left *int) (fields []arrowField) {
	vector := arrowSlot(t, slot)
	for i := 0; vector != 0 && i < t.VectorLen(vector) && depth < mostArrowDepth && *left > 0; i++ {
		*left--
		field := flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(t.Vector(vector) + flatbuffers.UOffsetT(4*i))}
		f := arrowField{kind: field.GetByteSlot(slotOffset(fieldTypeType), 0), categories: arrowSlot(field, fieldDictionary) != 0}
		if f.kind == typeFixedSizeList {
			var details flatbuffers.Table
			field.Union(&details, arrowSlot(field, fieldType))
			f.fixedLength = max(0, int(details.GetInt32Slot(slotOffset(listSize), 0)))
		}
		f.children = fieldsIn(field, fieldChildren, depth+1, left)
		fields = append(fields, f)
	}
	return fields
}
