// Package vertexfiles reads and writes files with a value for each vertex: labels, pins, groups, classes
// and coordinates. It changes between the ids in the file and the order in which the graph is stored.
package vertexfiles
