package diskgraph

const (
	// MaxVertices is the most vertices that a graph can have.
	MaxVertices = 1<<32 - 2
	// MaxWeight bounds each total: of the vertices' weights, and of the arcs'.
	MaxWeight = 1<<62 - 1
	// MaxConstraints is the most weights that a vertex can have.
	MaxConstraints = 64
)

// A Graph is an immutable undirected graph. Its methods are safe for concurrent use.
type Graph interface {
	Info() Info
	Index() Index
	// NewReader offers sequential access, which every graph has.
	NewReader() Reader
	// RandomAccess returns the graph as a CSR if it is one, and otherwise nil.
	RandomAccess() *CSR
	// InMemory reports whether it needs no file: it is a CSR, or compressed in memory.
	InMemory() bool
	// Close frees the graph's memory and files. Its readers must be closed first.
	Close() error
}

// A Reader reads a Graph for one thread.
type Reader interface {
	// Read returns a piece of a chunk, which is valid until the next Read and must
	// not be changed. The caller expects to read on up to the chunk before end.
	Read(chunk, piece, end int) (*Chunk, error)
	// Values fills out from a column that the graph has, starting at a position.
	Values(column Column, from int, out []int64) error
	Close()
}
