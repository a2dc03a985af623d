// Package textio opens and decompresses text, and cuts it into blocks of lines, cells and numbers.
package textio
