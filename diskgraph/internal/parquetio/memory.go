package parquetio

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"
	"unsafe"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/extmem"
)

// The library decodes a whole footer, and whole pages and dictionaries, onto the Go heap. Their sizes are
// the writer's choice, so they are counted first, and leased from the budget for as long as the file is open.

// A TooLargeError wraps the *extmem.BudgetError of a file whose footer or pages do not fit.
type TooLargeError struct {
	Err error
	// Bytes would do for both. Rows counts the table's, and TextBytes bounds its distinct texts.
	Bytes, Rows, TextBytes int64
}

func (e *TooLargeError) Error() string { return e.Err.Error() }
func (e *TooLargeError) Unwrap() error { return e.Err }

const (
	// A footer of up to smallFooter bytes, and pages of freePageBytes, fit in a thread's buffers.
	smallFooter, freePageBytes = 16 << 10, 4 << 20
	// A footer's bytes are held footerCopies times: as read, as cloned, and as strings or garbage.
	footerCopies = 4
	// These are the memory of a chunk of a column, of a row group, and of a node of the schema.
	chunkBytes = int64(unsafe.Sizeof(format.ColumnChunk{})+unsafe.Sizeof(parquet.FileColumnChunk{})) + 256
	groupBytes = 512
	nodeBytes  = 2 << 10
	// guessedPageBytes stands for the pages of a file whose footer cannot be decoded.
	guessedPageBytes = 64 << 20
)

// A footerOutline has only what counts the parts of a footer, and so takes next to no memory.
type footerOutline struct {
	Schema    []struct{} `thrift:"2,required"`
	Rows      int64      `thrift:"3,required"`
	RowGroups []struct {
		Columns []struct{} `thrift:"1,required"`
		Bytes   int64      `thrift:"2,required"`
	} `thrift:"4,required"`
}

// admitFooter leases the memory of the decoded footer. It leaves a damaged one to the library.
func (t *Table) admitFooter() error {
	s := t.source
	var tail [8]byte
	_, _ = s.File.ReadAt(tail[:], max(0, s.Size-8)) // the library reads it again, and words any error
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	if length <= smallFooter || length > s.Size-8 || string(tail[4:]) != Magic {
		return nil
	}
	var outline footerOutline
	footer := bufio.NewReader(io.NewSectionReader(s.File, s.Size-8-length, length))
	_ = thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(footer)).Decode(&outline) // likewise
	bytes := footerCopies*length + nodeBytes*int64(len(outline.Schema))
	var largest, total int64
	for _, group := range outline.RowGroups {
		bytes += groupBytes + chunkBytes*int64(len(group.Columns))
		largest = max(largest, group.Bytes)
		total += group.Bytes
	}
	if err := s.Lease.Take(bytes, "the footer of "+s.Name); err != nil {
		return &TooLargeError{err, bytes + min(guessedPageBytes, pageCopies*largest), outline.Rows, total}
	}
	return nil
}

// pageCopies is how often a page is held: packed, unpacked and decoded, in buffers that are rounded up.
const pageCopies = 4

// A decoded value takes valueBytes, however well it was packed. A text that shares its start with the one
// before is taken to have prefixedBytes.
const valueBytes, prefixedBytes = 12, 128

// pageSizer returns pageBytes, or pageBound for a file in a bucket if by that some columns of any row group fit
// in room. The headers of the pages are all over the file, so that looking at them fetches it once more.
func (t *Table) pageSizer(places []int, room int64) func(*format.ColumnMetaData) int64 {
	if !extmem.InBucket(t.source.Name) {
		return t.pageBytes
	}
	for _, group := range t.Metadata().RowGroups {
		bytes := int64(0)
		for _, place := range places {
			if place < len(group.Columns) {
				bytes += pageBound(&group.Columns[place].MetaData)
			}
		}
		if bytes > room {
			return t.pageBytes
		}
	}
	return pageBound
}

// pageBound returns what pageBytes would if a chunk were one page.
func pageBound(chunk *format.ColumnMetaData) int64 {
	each := int64(valueBytes)
	if slices.Contains(chunk.Encoding, format.DeltaByteArray) {
		each = prefixedBytes
	}
	return chunk.TotalCompressedSize + 2*chunk.TotalUncompressedSize + each*chunk.NumValues
}

// pageBytes returns the most memory that the pages and the dictionary of a chunk take at once.
func (t *Table) pageBytes(chunk *format.ColumnMetaData) int64 {
	const headerBytes = 256
	if whole := pageCopies*chunk.TotalUncompressedSize + prefixedBytes*chunk.NumValues; whole <= freePageBytes/4 {
		return whole
	}
	at := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		at = chunk.DictionaryPageOffset
	}
	var dictionary, largest int64
	buffer := bufio.NewReaderSize(nil, headerBytes)
	for end := at + chunk.TotalCompressedSize; at < end; {
		var h format.PageHeader
		buffer.Reset(io.NewSectionReader(t.source.File, at, end-at))
		header := new(thrift.CompactProtocol).NewReader(buffer)
		if thrift.NewDecoder(header).Decode(&h) != nil || h.CompressedPageSize < 0 {
			break // the library words that
		}
		at += int64(header.BytesRead()) + int64(h.CompressedPageSize)
		size := int64(h.CompressedPageSize) + 2*int64(h.UncompressedPageSize)
		values, encoding := int64(h.DataPageHeader.V.NumValues), h.DataPageHeader.V.Encoding
		if h.Type == format.DataPageV2 {
			values, encoding = int64(h.DataPageHeaderV2.V.NumValues), h.DataPageHeaderV2.V.Encoding
		}
		switch {
		case h.Type == format.DictionaryPage:
			dictionary = max(dictionary, size)
		case encoding == format.DeltaByteArray:
			largest = max(largest, size+prefixedBytes*values)
		case encoding == format.Plain:
			largest = max(largest, size+values)
		default:
			largest = max(largest, size+valueBytes*values)
		}
	}
	return dictionary + largest
}

// Workers leases the memory to read some columns, and returns of how many row groups at once: at least
// one, and as many as are wanted if the pages are small enough.
func (t *Table) Workers(places []int, wanted int) (workers int, err error) {
	var each, texts int64
	pageBytes := t.pageSizer(places, t.source.WS.Available()/4/int64(max(1, wanted)))
	err = t.Unreadable(func() error {
		for _, group := range t.Metadata().RowGroups {
			bytes := int64(0)
			for _, place := range places {
				if place < len(group.Columns) {
					chunk := &group.Columns[place].MetaData
					bytes += pageBytes(chunk)
					texts += chunk.TotalUncompressedSize
				}
			}
			each = max(each, bytes)
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	s := t.source
	workers = max(1, wanted)
	if each > WorkerBytes {
		workers = int(max(1, min(int64(workers), s.WS.Available()/4/each)))
	}
	// The threads' share of the budget has room for pages of the usual size.
	free := max(freePageBytes, min(s.WS.HeapLimit()/2, int64(workers)*WorkerBytes))
	if err := s.Lease.Take(max(0, int64(workers)*each-free), "the pages of "+s.Name); err != nil {
		return 0, &TooLargeError{err, each, t.NumRows(), texts}
	}
	t.workers = workers
	return workers, nil
}

// Bands parts the stored columns so that the pages of each band, with those of some columns of ids, fit in
// room, as far as a few bands allow. It leases that memory, and returns for how many row groups at once.
func (t *Table) Bands(ids []int, room int64, wanted, mostBands int) (bands []Band, workers int, err error) {
	each := make([]int64, len(t.Names))
	pageBytes := t.pageSizer(append(tabular.PlacesUpTo(t.Stored), ids...), room/int64(max(1, wanted)))
	err = t.Unreadable(func() error {
		for _, group := range t.Metadata().RowGroups {
			for place := range group.Columns {
				each[place] = max(each[place], pageBytes(&group.Columns[place].MetaData))
			}
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	var idBytes, total, widest, bytes int64
	for _, place := range ids {
		idBytes += each[place]
	}
	for _, pages := range each {
		total += pages
	}
	s := t.source
	// The threads' share of the budget has room for pages of the usual size.
	room += freePageBytes
	workers = int(max(1, min(int64(wanted), int64(len(t.RowGroups())), room/(idBytes+min(total, WorkerBytes)+1))))
	limit := max(room/int64(workers)-idBytes, 2*total/int64(mostBands-1)+1)
	for place, pages := range each[:t.Stored] {
		if place == 0 || bytes+pages > limit {
			bands, bytes = append(bands, Band{First: place}), 0
		}
		bands[len(bands)-1].End = place + 1
		bytes += pages
		widest = max(widest, bytes)
	}
	if err := s.Lease.Take(max(0, int64(workers)*(idBytes+widest)-freePageBytes), "the pages of "+s.Name); err != nil {
		return nil, 0, &TooLargeError{Err: err, Bytes: idBytes + widest}
	}
	t.workers = workers
	return bands, workers, nil
}

// WorkerBytes is about the memory of the pages and dictionaries of three columns.
const WorkerBytes = 24 << 20
