// Package sheets reads a table of vertices, as text or Parquet, and finds its columns by their names.
package sheets
