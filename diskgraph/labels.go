package diskgraph

import "github.com/kerfgraph/kerf/extmem"

// Labels give each vertex a number, such as its block, in as few bytes as the
// largest number needs. Copies of a Labels value share the numbers. Threads may set
// different vertices at once.
type Labels struct {
	// At most one of these is in use.
	narrow []uint8
	medium []uint16
	wide   []uint32
}

// LabelBytes returns the bytes that each label takes if all are below limit.
func LabelBytes(limit int) int {
	switch {
	case limit <= 1<<8:
		return 1
	case limit <= 1<<16:
		return 2
	}
	return 4
}

// MakeLabels returns n labels of 0, each of which can hold any number below limit.
func MakeLabels(a *extmem.Arena, n, limit int) Labels {
	switch LabelBytes(limit) {
	case 1:
		return Labels{narrow: extmem.Make[uint8](a, n)}
	case 2:
		return Labels{medium: extmem.Make[uint16](a, n)}
	}
	return Labels{wide: extmem.Make[uint32](a, n)}
}

// LabelsOf returns Labels that share the memory of values.
func LabelsOf(values []uint32) Labels { return Labels{wide: values} }

// LabelsOfBytes is LabelsOf for labels below 256.
func LabelsOfBytes(values []uint8) Labels { return Labels{narrow: values} }

// Len returns the number of vertices.
func (l *Labels) Len() int { return len(l.narrow) + len(l.medium) + len(l.wide) }

// At returns the label of vertex v.
func (l *Labels) At(v uint32) uint32 {
	if int(v) < len(l.narrow) {
		return uint32(l.narrow[v])
	}
	if int(v) < len(l.medium) {
		return uint32(l.medium[v])
	}
	return l.wide[v]
}

// Set changes the label of vertex v.
func (l *Labels) Set(v, label uint32) {
	switch {
	case int(v) < len(l.narrow):
		l.narrow[v] = uint8(label)
	case int(v) < len(l.medium):
		l.medium[v] = uint16(label)
	default:
		l.wide[v] = label
	}
}

// Gather puts the label of vertices[i] in out[i]. One tight loop lets the processor
// wait for many cache misses at once.
func (l *Labels) Gather(out, vertices []uint32) {
	switch {
	case l.narrow != nil:
		gather(out, vertices, l.narrow)
	case l.medium != nil:
		gather(out, vertices, l.medium)
	default:
		gather(out, vertices, l.wide)
	}
}

func gather[O, L uint8 | uint16 | uint32](out []O, vertices []uint32, labels []L) {
	out = out[:len(vertices)]
	for i, v := range vertices {
		out[i] = O(labels[v])
	}
}

// GatherAt gives each vertex first+i the label that vertices[i] has in other labels.
func (l *Labels) GatherAt(first uint32, from Labels, vertices []uint32) {
	switch {
	case l.narrow != nil && from.narrow != nil:
		gather(l.narrow[first:], vertices, from.narrow)
	case l.wide != nil:
		from.Gather(l.wide[first:], vertices)
	default:
		for i, v := range vertices {
			l.Set(first+uint32(i), from.At(v))
		}
	}
}

// CopyFrom copies labels of the same length and width.
func (l *Labels) CopyFrom(from Labels) {
	copy(l.narrow, from.narrow)
	copy(l.medium, from.medium)
	copy(l.wide, from.wide)
}

// Clone returns a copy in an arena, or on the Go heap if the arena is nil.
func (l *Labels) Clone(a *extmem.Arena) Labels {
	return Labels{clone(a, l.narrow), clone(a, l.medium), clone(a, l.wide)}
}

func clone[L uint8 | uint16 | uint32](a *extmem.Arena, labels []L) []L {
	if a == nil || labels == nil {
		return append([]L(nil), labels...)
	}
	return extmem.Clone(a, labels)
}

// Bytes returns the memory of the labels, in the machine's byte order.
func (l *Labels) Bytes() []byte {
	switch {
	case l.medium != nil:
		return extmem.Bytes(l.medium)
	case l.wide != nil:
		return extmem.Bytes(l.wide)
	}
	return l.narrow
}
