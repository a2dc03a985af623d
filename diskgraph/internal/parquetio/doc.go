// Package parquetio reads and writes Parquet's columns. It is apart so that a program can do without it.
package parquetio
