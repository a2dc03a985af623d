// Package parquetio reads and writes Parquet's columns.
package parquetio
