package network

import "github.com/kerfgraph/kerf/diskgraph/formats/codec"

// These are the defects that several formats can have.

func truncated(line int64) error {
	return codec.Errorf(line, "the file ends before its graph does; it is truncated, so copy or export it again")
}

func secondGraph(line int64) error {
	return codec.Errorf(line, "a second graph starts here; put each graph in a file of its own")
}

func undeclaredEnd(line int64, id string) error {
	return codec.Errorf(line, "an edge ends at %.80q, which no node declares; add that node, or remove the edge", id)
}

func tooDeep(line int64) error {
	return codec.Errorf(line, "the nesting is deeper than %d levels; export the graph without its nested attributes or groups", maxDepth)
}

func idTooLong(line int64) error {
	return codec.Errorf(line, "an id or a cell is longer than %d KiB; shorten it, or close its quote", maxID>>10)
}

func recordTooLarge(line int64) error {
	return codec.Errorf(line, "the attributes of one vertex or edge take more than %d MiB; export the graph without them", maxRecord>>20)
}

func hasHyperedges(line int64) error {
	return codec.Errorf(line, "a graph has no hyperedges; write them as a table with the columns net and vertex, which is read as a hypergraph")
}
