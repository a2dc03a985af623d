package tabular

import (
	"bytes"
	"regexp"
	"slices"
)

// NetworkX writes an edge's attributes as a Python dictionary after its ends.
var numericAttribute = regexp.MustCompile(`['"]([^'"]+)['"]: *(?:np\.\w+\()?([-+.\d][^,})]*|nan|inf)`)

// IsAttributes reports whether a cell is a dictionary, as NetworkX writes after an edge.
func IsAttributes(cell []byte) bool {
	return len(cell) > 1 && cell[0] == '{' && cell[len(cell)-1] == '}'
}

// attributeNames returns the keys with numbers in the third cells of some rows, and whether all those cells are dictionaries.
func attributeNames(rows []Row) (names []string, all bool) {
	for _, r := range rows {
		if len(r.Cells) != 3 || !IsAttributes([]byte(r.Cells[2])) {
			return nil, false
		}
		for _, m := range numericAttribute.FindAllStringSubmatch(r.Cells[2], -1) {
			if !slices.Contains(names, m[1]) {
				names = append(names, m[1])
			}
		}
	}
	return names, len(rows) > 0
}

// AttributeValue returns the value of a key in a dictionary, which is 1 if that lacks it.
func AttributeValue(cell []byte, key string) []byte {
	for _, quote := range []string{`'`, `"`} {
		if _, value, found := bytes.Cut(cell, []byte(quote+key+quote+":")); found {
			value = value[:max(0, bytes.IndexAny(value, ",})"))]
			return bytes.TrimSpace(value[bytes.IndexByte(value, '(')+1:])
		}
	}
	return []byte("1")
}
