// Package vertexids numbers the user's ids, which may be more than fit in memory, and finds a vertex by its id.
package vertexids
