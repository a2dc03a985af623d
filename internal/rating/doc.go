// Package rating adds up the weights of a vertex's arcs by the labels of their
// targets, which is the inner loop of clustering, contraction and refinement.
// Neither of its maps branches on the data.
package rating
