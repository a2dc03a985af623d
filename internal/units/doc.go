// Package units owns how sizes and counts are read from people and shown to them.
package units
