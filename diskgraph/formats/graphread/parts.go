package graphread

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// PartsName is the file that lists the parts of a sharded graph; see diskgraph.Concat.
const PartsName = "graph.json"

type partList struct {
	Kind    string   `json:"kind"`
	Version int      `json:"version"`
	Parts   []string `json:"parts"`
}

const partsKind, partsVersion = "kerf sharded graph", 1

// WriteParts writes the list of a sharded graph's parts.
func WriteParts(w io.Writer, names []string) error {
	return json.NewEncoder(w).Encode(partList{partsKind, partsVersion, names})
}

// ErrNoParts is the error of ReadParts for a folder without such a list.
var ErrNoParts = errors.New("it is no sharded graph")

func readPartList(name string, open func(file string) (extmem.File, error)) (list partList, err error) {
	f, err := open(PartsName)
	if errors.Is(err, fs.ErrNotExist) {
		return list, ErrNoParts
	}
	if err != nil {
		return list, err
	}
	text, err := io.ReadAll(io.NewSectionReader(f, 0, maxMetadata))
	err = errors.Join(err, f.Close())
	switch {
	case err != nil:
		return list, err
	case json.Unmarshal(text, &list) != nil || list.Kind != partsKind:
		return list, ErrNoParts
	case list.Version > partsVersion:
		return list, fmt.Errorf("%s: the sharded graph has version %d, and needs a newer kerf", name, list.Version)
	}
	return list, nil
}

// ReadParts opens a sharded graph, given what opens a file in its folder. The name is for errors.
func ReadParts(ws *extmem.Workspace, name string, open func(file string) (extmem.File, error)) (diskgraph.Graph, error) {
	list, err := readPartList(name, open)
	if err != nil {
		return nil, err
	}
	var parts []*diskgraph.File
	for _, file := range list.Parts {
		part, err := openPart(ws, name, file, open)
		if err != nil {
			for _, part := range parts {
				_ = part.Close() // it was only read
			}
			return nil, err
		}
		parts = append(parts, part)
	}
	return diskgraph.Concat(ws, parts)
}

func openPart(ws *extmem.Workspace, name, file string, open func(file string) (extmem.File, error)) (*diskgraph.File, error) {
	if path.Base(file) != file || file == ".." || strings.Contains(file, `\`) {
		return nil, fmt.Errorf("%s: its part %q lies outside its folder", name, file)
	}
	f, err := open(file)
	if err != nil {
		return nil, err
	}
	part, err := diskgraph.OpenFile(ws, f, name+"/"+file)
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return part, nil
}
