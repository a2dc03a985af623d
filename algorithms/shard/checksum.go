package shard

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
)

// A checksum counts and hashes what is written to it.
type checksum struct {
	hash  hash.Hash
	bytes int64
}

func newChecksum() *checksum { return &checksum{hash: sha256.New()} }

func (c *checksum) Write(data []byte) (int, error) {
	c.bytes += int64(len(data))
	return c.hash.Write(data)
}

func (c *checksum) describe(file *File) {
	file.Bytes, file.SHA256 = c.bytes, hex.EncodeToString(c.hash.Sum(nil))
}

// writeFile reads a file back for its checksum, since a .kerf file is not written in order.
func (s *splitter) writeFile(name string, fill func(io.Writer) error) (*File, error) {
	file, sum := &File{Name: name}, newChecksum()
	err := s.dir.Write(name, fill)
	if err == nil {
		err = s.dir.Read(name, func(r io.Reader) error {
			_, err := io.Copy(sum, r)
			return err
		})
	}
	sum.describe(file)
	return file, err
}
