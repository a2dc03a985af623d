// Package progress owns the record of what a run is doing and has done. The
// library writes to a Tracker that it finds in the context, and whoever put it
// there reads it. Without a Tracker every call does nothing.
package progress
