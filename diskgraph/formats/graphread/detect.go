package graphread

import (
	"bytes"
	"cmp"
	"path/filepath"
	"regexp"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/parquetio"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// What the first bytes of other formats are like.
var (
	matrixBanner = regexp.MustCompile(`(?i)\A\s*%+ ?MatrixMarket\b`)
	dimacsHeader = regexp.MustCompile(`\A(\s*c.*\n)*\s*p[ \t]+[\w-]+[ \t]+\d+[ \t]+\d+\b`)
	dglStart     = regexp.MustCompile(`(?s)\A\s*\{.*"num_nodes_per_(type|chunk)"`)
	scotchHeader = regexp.MustCompile(`\A\s*0[ \t\r]*\n\s*\d+\s+\d+\s+[01]\s+[01]{1,3}\s`)
)

// findFormat finds the file's format, and readies the source for its reader.
func findFormat(r *importer.Import, path string) (format formats.Format, err error) {
	if r.Options.Format != "" {
		format, _ = formats.Parse(string(r.Options.Format)) // it is checked
	}
	start, whole, err := r.Source.Start()
	switch {
	case err != nil || format == formats.Kerf || diskgraph.IsFile(start):
		return formats.Kerf, err
	case format != "":
	case formats.ForPath(path) == formats.Kerf && len(sample(start, false).rows) == 0:
		return formats.Kerf, r.Fail(0, "the file is damaged: it does not start as a .kerf file does; copy or convert it again")
	default:
		format = cmp.Or(sniff(start, whole, false, codec.Yes), binaryFormat(r, path, start))
	}
	if isBinary(format) {
		return format, nil
	}
	if err := tabular.RefuseBinary(&r.Ledger, path, start); err != nil && format == "" {
		return "", err
	}
	if err := r.Source.AsText(); err != nil || format != "" {
		return format, err
	}
	start, whole, err = r.Source.Start()
	if err != nil {
		return "", err
	}
	return textFormat(r, path, start, whole)
}

// isBinary reports whether a format's reader takes the file's bytes as they are.
func isBinary(f formats.Format) bool {
	c, parsed := f.Codec()
	return parsed && c.Access != codec.Text || f.Tabular() && !f.Delimited() || f == formats.ParHIP || f == formats.WebGraph
}

// textFormat goes by what is sure in a text's start, then by the options and the name. Only what is
// left may be an edge list.
func textFormat(r *importer.Import, path string, text []byte, whole bool) (formats.Format, error) {
	o, byName := r.Options, formats.ForPath(path)
	tabled := o.Vertices > 0 || len(o.Columns) > 0 || o.Header != formats.DetectHeader || o.Separator != 0
	_, parsed := byName.Codec()
	switch sure := sniff(text, whole, true, codec.Yes); {
	case sure != "":
		return sure, nil
	case dglStart.Match(text) || filepath.Base(path) == dglName:
		return formats.DGL, nil
	case byName == formats.DOT || bytes.IndexByte(text, '{') >= 0 && dotStart.Match(text):
		return formats.DOT, nil
	case matrixBanner.Match(text):
		return formats.MatrixMarket, nil
	case scotchHeader.Match(text):
		return formats.Scotch, nil
	case konectHeader.Match(text):
		return formats.KONECT, nil
	case o.MeshWanted:
		return formats.Mesh, nil
	case parsed:
		return byName, nil
	}
	if err := tabular.RefuseText(&r.Ledger, path, text); err != nil && len(o.Columns) == 0 {
		return "", err
	}
	switch {
	case dimacsHeader.Match(text):
		return formats.DIMACS, nil
	case byName == formats.MatrixMarket || byName == formats.DIMACS || byName == formats.PACE || byName == formats.Scotch || byName == formats.Mesh:
		return byName, nil
	case tabled && byName != formats.METIS:
		return formats.Edges, nil
	}
	format := detect(byName, text, whole)
	if r.Sided != nil {
		format = detectSided(r.Sided, byName, text, whole)
	} else if byName == formats.HMETIS {
		format = formats.HMETIS
	}
	if format != formats.Edges {
		return format, nil
	}
	if other, doubt := sniff(text, whole, true, codec.Maybe).Codec(); doubt {
		return "", r.Fail(0, "it may be %s or an edge list; pass --format %s or --format edges", other.Title, other.Name)
	}
	return format, nil
}

// binaryFormat returns the format of a file that is no text, or "".
func binaryFormat(r *importer.Import, path string, text []byte) formats.Format {
	switch byName := formats.ForPath(path); {
	case bytes.HasPrefix(text, []byte(parquetio.Magic)) && (byName == formats.Parquet || !textio.IsText(text)):
		return formats.Parquet
	case bytes.HasPrefix(text, []byte(binaryio.NPYMagic)):
		return formats.NumPy
	case isParHIP(text):
		return formats.ParHIP
	case formats.Extension(formats.PlainPath(path)) == ".bin":
		return pairWidth(r, text)
	case byName.IsMesh() && byName != formats.Mesh:
		return byName
	case byName == formats.Parquet || byName == formats.NumPy || byName == formats.ParHIP || byName == formats.Pairs32 || byName == formats.Pairs64:
		return byName
	case byName == formats.METIS && !textio.IsText(text):
		if properties, err := readProperties(r.WS, path); err == nil && properties["nodes"] != "" {
			return formats.WebGraph
		} else if bytes.IndexByte(text, '\n') < 0 || bytes.IndexByte(text, 0) >= 0 && text[0] < 0xfe && r.Options.Encoding == "" {
			return formats.WebGraph // whose reader says what is missing
		}
	}
	return ""
}

// pairWidth guesses the width of binary pairs: with 64 bits, every other word is 0.
func pairWidth(r *importer.Import, text []byte) formats.Format {
	format := formats.Pairs64
	for at := 4; at+4 <= len(text); at += 8 {
		if string(text[at:at+4]) != "\x00\x00\x00\x00" || len(text)%16 != 0 {
			format = formats.Pairs32
		}
	}
	r.Note(1, formats.Remark, 0, "it is read as %s; name its width with --format pairs32 or pairs64", format)
	return format
}
