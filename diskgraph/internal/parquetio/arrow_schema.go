package parquetio

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// Arrow keeps what Parquet's types cannot say, such as time zones, durations, dictionaries and lists of
// a fixed size, in its own schema among the file's metadata. It heeds that only if it has every column.
const arrowKey = "ARROW:schema"

// PandasKey is where pandas describes its index in the metadata.
const PandasKey = "pandas"

// Spark too keeps a schema there, and would show no other columns.
const sparkKey = "org.apache.spark.sql.parquet.row.metadata"

// routedMetadata returns that of a table, for a file with further columns of int64 or of strings.
func routedMetadata(t *Table, added []parquet.Field) (metadata []format.KeyValue) {
	var pairs [][2]string
	for _, pair := range t.Metadata().KeyValueMetadata {
		value, ok := pair.Value, pair.Key != arrowKey && (pair.Key != sparkKey || len(added) == 0)
		if pair.Key == PandasKey {
			value, ok = withoutRanges(value)
		}
		if ok {
			pairs = append(pairs, [2]string{pair.Key, value})
		}
	}
	schema, _ := t.Lookup(arrowKey)
	if schema, ok := extendArrowSchema(schema, added, pairs); ok {
		pairs = append(pairs, [2]string{arrowKey, schema})
	}
	for _, pair := range pairs {
		metadata = append(metadata, format.KeyValue{Key: pair[0], Value: pair[1]})
	}
	return metadata
}

// withoutRanges drops a RangeIndex from pandas' metadata, since it does not hold for some of the rows.
func withoutRanges(text string) (string, bool) {
	var metadata map[string]json.RawMessage
	var indexes []json.RawMessage
	if json.Unmarshal([]byte(text), &metadata) != nil || json.Unmarshal(metadata["index_columns"], &indexes) != nil {
		return "", false
	}
	indexes = slices.DeleteFunc(indexes, func(index json.RawMessage) bool { return index[0] == '{' })
	metadata["index_columns"], _ = json.Marshal(indexes) // it was JSON
	data, err := json.Marshal(metadata)
	return string(data), err == nil
}

// The slots of the tables in Arrow's Message.fbs and Schema.fbs, and the tags of their unions.
const (
	messageVersion    = 0
	messageHeaderType = 1
	messageHeader     = 2
	schemaFields      = 1
	schemaMetadata    = 2
	fieldName         = 0
	fieldNullable     = 1
	fieldTypeType     = 2
	fieldType         = 3
	fieldDictionary   = 4
	listSize          = 0
	fieldChildren     = 5
	intBitWidth       = 0
	intSigned         = 1
	pairKey           = 0
	pairValue         = 1

	headerSchema      byte = 1
	typeInt           byte = 2
	typeUTF8          byte = 5
	typeStruct        byte = 13
	typeFixedSizeList byte = 16
)

// ipcPrefix is a mark of four bytes and the length, which stand before a message.
const ipcPrefix = 8

// continuation is that mark.
const continuation = 1<<32 - 1

// extendArrowSchema appends fields to a schema, and gives it other metadata. Offsets in a flatbuffer point forward, so the new
// message has the old one whole at its end, and points to the fields in that.
func extendArrowSchema(encoded string, added []parquet.Field, metadata [][2]string) (_ string, ok bool) {
	defer func() { ok = recover() == nil && ok }() // the library panics on a damaged buffer
	message, schema, ok := arrowMessage(encoded)
	if !ok {
		return "", false
	}
	old := message.Bytes

	b := flatbuffers.NewBuilder(2 * len(old))
	b.Prep(8, len(old))
	for _, c := range slices.Backward(old) {
		b.PlaceByte(c)
	}
	start := b.Offset()
	var fields []flatbuffers.UOffsetT
	vector := arrowSlot(schema, schemaFields)
	for i := range min(len(old), schema.VectorLen(vector)) {
		fields = append(fields, start-schema.Indirect(schema.Vector(vector)+flatbuffers.UOffsetT(4*i)))
	}
	for _, f := range added {
		fields = append(fields, addArrowField(b, f))
	}
	var pairs []flatbuffers.UOffsetT
	for _, pair := range metadata {
		key := b.CreateString(pair[0])
		value := b.CreateString(pair[1])
		b.StartObject(pairValue + 1)
		b.PrependUOffsetTSlot(pairKey, key, 0)
		b.PrependUOffsetTSlot(pairValue, value, 0)
		pairs = append(pairs, b.EndObject())
	}
	fieldList := addOffsets(b, fields)
	pairList := addOffsets(b, pairs)
	b.StartObject(schemaMetadata + 1)
	b.PrependUOffsetTSlot(schemaFields, fieldList, 0)
	b.PrependUOffsetTSlot(schemaMetadata, pairList, 0)
	header := b.EndObject()
	b.StartObject(messageHeader + 1)
	b.PrependInt16Slot(messageVersion, message.GetInt16Slot(slotOffset(messageVersion), 0), 0)
	b.PrependByteSlot(messageHeaderType, headerSchema, 0)
	b.PrependUOffsetTSlot(messageHeader, header, 0)
	b.Finish(b.EndObject())
	out := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, continuation), uint32(len(b.FinishedBytes())))
	return base64.StdEncoding.EncodeToString(append(out, b.FinishedBytes()...)), true
}

// arrowSlot returns where a table has a slot, from the table's start.
func arrowSlot(t flatbuffers.Table, slot int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(slotOffset(slot)))
}

// slotOffset returns where a table's list of slots has one.
func slotOffset(slot int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*slot) }

func addOffsets(b *flatbuffers.Builder, offsets []flatbuffers.UOffsetT) flatbuffers.UOffsetT {
	b.StartVector(4, len(offsets), 4)
	for _, offset := range slices.Backward(offsets) {
		b.PrependUOffsetT(offset)
	}
	return b.EndVector(len(offsets))
}

func addArrowField(b *flatbuffers.Builder, f parquet.Field) flatbuffers.UOffsetT {
	name := b.CreateString(f.Name())
	children := addOffsets(b, nil)
	kind := typeUTF8
	b.StartObject(intSigned + 1)
	if f.Type().Kind() == parquet.Int64 {
		kind = typeInt
		b.PrependInt32Slot(intBitWidth, 64, 0)
		b.PrependBoolSlot(intSigned, true, false)
	}
	details := b.EndObject()
	b.StartObject(fieldChildren + 1)
	b.PrependUOffsetTSlot(fieldName, name, 0)
	b.PrependBoolSlot(fieldNullable, f.Optional(), false)
	b.PrependByteSlot(fieldTypeType, kind, 0)
	b.PrependUOffsetTSlot(fieldType, details, 0)
	b.PrependUOffsetTSlot(fieldChildren, children, 0)
	return b.EndObject()
}
