package formats

import (
	"cmp"
	"fmt"

	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// DecoderOf returns the decoder of an IANA name. UTF-8 needs none, and so keeps an invalid byte for
// the reader to find.
func DecoderOf(name string) (transform.Transformer, error) {
	code, err := ianaindex.IANA.Encoding(cmp.Or(name, "utf-8"))
	switch {
	case err != nil || code == nil:
		return nil, fmt.Errorf("unknown encoding %q; give its IANA name, such as windows-1252, iso-8859-1, shift_jis or utf-16le", name)
	case code == unicode.UTF8:
		return transform.Nop, nil
	}
	return code.NewDecoder(), nil
}
