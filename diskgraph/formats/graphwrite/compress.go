package graphwrite

import (
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/kerfgraph/kerf/diskgraph/formats"
)

// Compress has fill write to out, through gzip, zstd or xz if the path ends in .gz, .zst or .xz.
func Compress(out io.Writer, path string, fill func(io.Writer) error) (err error) {
	var packer io.WriteCloser
	switch formats.Extension(path) {
	case formats.GzipExtension:
		packer = gzip.NewWriter(out)
	case formats.ZstdExtension:
		packer, err = zstd.NewWriter(out, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20), zstd.WithEncoderLevel(zstd.SpeedFastest))
	case formats.XzExtension:
		packer, err = xz.WriterConfig{DictCap: 1 << 18}.NewWriter(out)
	case formats.Bzip2Extension:
		return formats.CheckOutput(path, "")
	default:
		return fill(out)
	}
	if err == nil {
		err = fill(packer)
	}
	if err != nil {
		return err
	}
	return packer.Close()
}
