package parquetio

import (
	"encoding/base64"
	"slices"
	"testing"

	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/internal/fixture"
)

// arrowSchema is how pyarrow spells the columns source and target, of int64, and wait, a duration.
const arrowSchema = "/////+AAAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAMAAAACAAIAAAABAAIAAAABAAAAAMAAAB4AAAANAAAAAQAAACk////AAABEhAAAAAcAAAABAAAAAAAAAAEAAAAd2FpdAAAAAAEAAQABAAAAND///8AAAECEAAAABgAAAAEAAAAAAAAAAYAAAB0YXJnZXQAAMD///8AAAABQAAAABAAFAAIAAYABwAMAAAAEAAQAAAAAAABAhAAAAAgAAAABAAAAAAAAAAGAAAAc291cmNlAAAIAAwACAAHAAgAAAAAAAABQAAAAA=="

type namedField struct {
	name string
	kind byte
}

func namedFields(t *testing.T, encoded string) (fields []namedField) {
	t.Helper()
	data, err := base64.StdEncoding.DecodeString(encoded)
	fixture.Must(t, err)
	data = data[ipcPrefix:]
	message := flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}
	var schema flatbuffers.Table
	message.Union(&schema, arrowSlot(message, messageHeader))
	vector := arrowSlot(schema, schemaFields)
	for i := range flatbuffers.UOffsetT(schema.VectorLen(vector)) {
		field := flatbuffers.Table{Bytes: data, Pos: schema.Indirect(schema.Vector(vector) + 4*i)}
		name := field.String(field.Pos + arrowSlot(field, fieldName))
		fields = append(fields, namedField{name, field.GetByte(field.Pos + arrowSlot(field, fieldTypeType))})
	}
	return fields
}

func TestArrowsSchemaGainsTheAddedColumns(t *testing.T) {
	const typeDuration = 18
	added := parquet.Group{"day": parquet.String(), "row": parquet.Int(64)}.Fields()
	extended, ok := extendArrowSchema(arrowSchema, added, [][2]string{{"owner", "tests"}})
	if !ok {
		t.Fatal("the schema is refused")
	}
	want := []namedField{{"source", typeInt}, {"target", typeInt}, {"wait", typeDuration}, {"day", typeUTF8}, {"row", typeInt}}
	if got := namedFields(t, extended); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for _, damaged := range []string{"", "?", arrowSchema[:32], arrowSchema[:64]} {
		if _, ok := extendArrowSchema(damaged, added, nil); ok {
			t.Errorf("%q is taken for a schema", damaged)
		}
	}
}
