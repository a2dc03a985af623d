// Package handle owns what lies behind the opaque types of the public packages: a graph with its
// workspace, and a cluster. Those types are defined as the ones here, so the public packages can
// convert between them, and nobody else can look inside.
package handle
