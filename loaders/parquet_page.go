package loaders

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/bits"

	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

var errBadPage = damaged("a page does not hold what it claims")

// parquetPage is a decoded page of data. Each of its entries is a value, a null or an empty list.
type parquetPage struct {
	entries int
	// The levels of the entries are nil where the schema allows only one level.
	definitions, repetitions []byte
	// values is nil if the page holds indexes into the dictionary.
	values     valueTexts
	indexes    []int32
	valuesRead int
	// plain holds the values as they are stored, if that is in the plain encoding.
	plain []byte
}

func (p *parquetPage) skipEntries(count int) {
	p.entries -= count
	if p.definitions != nil {
		p.definitions = p.definitions[count:]
	}
	if p.repetitions != nil {
		p.repetitions = p.repetitions[count:]
	}
}

// pageReader reads the pages of one column in one row group. A page is valid until the next is read.
type pageReader struct {
	file        *parquetFile
	leaf        *parquetLeaf
	decoder     valueDecoder
	codec       format.CompressionCodec
	offset, end int64
	entries     int64 // in the pages that are not yet read

	dictionary        []string
	dictionaryNotUTF8 bool

	// These buffers serve one page after another.
	stored, unpacked         []byte
	definitions, repetitions []byte
	indexes                  []int32
}

func newPageReader(file *parquetFile, leaf *parquetLeaf, chunk chunkPages) (pageReader, error) {
	start := chunk.DataOffset
	if chunk.DictionaryOffset > 0 && chunk.DictionaryOffset < start {
		start = chunk.DictionaryOffset
	}
	if start <= 0 || chunk.Size < 0 || chunk.Size > file.size-start {
		return pageReader{}, damaged("it claims pages that are not in the file")
	}
	decoder, err := decoderFor(leaf.element)
	return pageReader{file: file, leaf: leaf, decoder: decoder, codec: chunk.Codec, offset: start, end: start + chunk.Size, entries: chunk.NumValues}, err
}

// next reads one page. One that holds no data, such as the dictionary, has no entries.
func (r *pageReader) next() (page parquetPage, err error) {
	defer func() {
		if recover() != nil { // The library's decoders index past the end of some damaged input.
			page, err = parquetPage{}, errBadPage
		}
	}()
	if r.offset >= r.end || r.entries == 0 {
		return page, errFewValues
	}
	header, err := r.readHeader()
	if err != nil {
		return page, err
	}
	if err := r.readStored(header); err != nil {
		return page, err
	}
	size := int(header.UncompressedPageSize)
	switch header.Type {
	case format.DictionaryPage:
		return page, r.readDictionary(header.DictionaryPageHeader.V, size)
	case format.DataPage:
		return r.readVersion1(header.DataPageHeader.V, size)
	case format.DataPageV2:
		return r.readVersion2(header.DataPageHeaderV2.V, size)
	}
	return page, nil
}

// readHeader tries ever more bytes, since nothing says how long a header is.
func (r *pageReader) readHeader() (header format.PageHeader, err error) {
	for most := int64(256); most <= maxPageHeaderBytes; most *= 8 {
		length := min(most, r.end-r.offset)
		if err := r.file.charge(length); err != nil {
			return header, err
		}
		if r.stored, err = r.file.read(r.stored, r.offset, length); err != nil {
			return header, err
		}
		if used, ok := decodeThrift(r.stored, &header); ok {
			r.offset += int64(used)
			return header, nil
		}
	}
	return header, damaged("the header of a page cannot be read")
}

// readStored reads a page's bytes as they are in the file.
func (r *pageReader) readStored(header format.PageHeader) (err error) {
	stored, unpacked := int64(header.CompressedPageSize), int64(header.UncompressedPageSize)
	size := max(stored, unpacked)
	if size > maxPageBytes {
		return fmt.Errorf("a page claims %d bytes, more than the limit of %d MiB; save the file with smaller pages or row groups", size, maxPageBytes>>20)
	}
	if unpacked < 0 || stored > r.end-r.offset {
		return errBadPage
	}
	if err := r.file.charge(size); err != nil {
		return err
	}
	if r.stored, err = r.file.read(r.stored, r.offset, stored); err != nil {
		return err
	}
	r.offset += stored
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(r.stored) {
		return damaged("a page does not match its checksum")
	}
	return nil
}

// admitValues checks the count that a page claims, and charges the memory that decoding takes for each.
func (r *pageReader) admitValues(count int32, bytesEach int64) error {
	if count < 0 || count > maxPageValues {
		return fmt.Errorf("a page claims %d values, more than the limit of %d; save the file with smaller pages or row groups", count, maxPageValues)
	}
	return r.file.charge(int64(count) * bytesEach)
}

func (r *pageReader) readDictionary(header format.DictionaryPageHeader, size int) error {
	const bytesEach = 32 // a decoded value, its end and its string
	if err := r.admitValues(header.NumValues, bytesEach); err != nil {
		return err
	}
	data, err := r.unpack(r.stored, size)
	if err != nil {
		return err
	}
	values, err := r.decoder(format.Plain, data, int(header.NumValues))
	if err != nil {
		return err
	}
	var text []byte
	ends := make([]int, header.NumValues)
	for first := 0; first < len(ends); first += parquetBatchRows {
		start := len(text)
		text = values(text, ends[first:min(first+parquetBatchRows, len(ends))], first)
		if err := r.file.charge(int64(len(text) - start)); err != nil {
			return err
		}
	}
	r.dictionary = make([]string, len(ends))
	r.dictionaryNotUTF8 = !cutTexts(r.dictionary, text, ends)
	return nil
}

// encodedPage is a page of data that is unpacked and cut into its parts.
type encodedPage struct {
	entries                          int32
	encoding                         format.Encoding
	repetitions, definitions, values []byte
}

// readVersion1 reads a page that is compressed as a whole, and in which each kind of level follows its length.
func (r *pageReader) readVersion1(header format.DataPageHeader, size int) (parquetPage, error) {
	data, err := r.unpack(r.stored, size)
	if err != nil {
		return parquetPage{}, err
	}
	encoded, ok := encodedPage{entries: header.NumValues, encoding: header.Encoding}, true
	if r.leaf.maxRepetition > 0 {
		encoded.repetitions, data, ok = cutSized(data)
		ok = ok && header.RepetitionLevelEncoding == format.RLE
	}
	if r.leaf.maxDefinition > 0 && ok {
		encoded.definitions, data, ok = cutSized(data)
		ok = ok && header.DefinitionLevelEncoding == format.RLE
	}
	if !ok {
		return parquetPage{}, errBadPage
	}
	encoded.values = data
	return r.decode(encoded)
}

// cutSized cuts off bytes that follow their length.
func cutSized(data []byte) (sized, rest []byte, ok bool) {
	const lengthBytes = 4
	if len(data) < lengthBytes {
		return nil, nil, false
	}
	end := lengthBytes + int64(binary.LittleEndian.Uint32(data))
	if end > int64(len(data)) {
		return nil, nil, false
	}
	return data[lengthBytes:end], data[end:], true
}

// readVersion2 reads a page whose levels come first, and are not compressed.
func (r *pageReader) readVersion2(header format.DataPageHeaderV2, size int) (_ parquetPage, err error) {
	repetitionsEnd := int(header.RepetitionLevelsByteLength)
	levelsEnd := repetitionsEnd + int(header.DefinitionLevelsByteLength)
	if repetitionsEnd < 0 || levelsEnd < repetitionsEnd || levelsEnd > min(len(r.stored), size) {
		return parquetPage{}, errBadPage
	}
	encoded := encodedPage{
		entries:     header.NumValues,
		encoding:    header.Encoding,
		repetitions: r.stored[:repetitionsEnd],
		definitions: r.stored[repetitionsEnd:levelsEnd],
		values:      r.stored[levelsEnd:],
	}
	if header.IsCompressed.V || !header.IsCompressed.Valid {
		if encoded.values, err = r.unpack(encoded.values, size-levelsEnd); err != nil {
			return parquetPage{}, err
		}
	}
	return r.decode(encoded)
}

func (r *pageReader) decode(encoded encodedPage) (page parquetPage, err error) {
	const bytesEach = 8 // a decoded value
	if err := r.admitValues(encoded.entries, bytesEach); err != nil {
		return page, err
	}
	if r.entries -= int64(encoded.entries); r.entries < 0 {
		return page, errBadPage
	}
	entries := int(encoded.entries)
	if r.repetitions, err = decodeLevels(r.repetitions, encoded.repetitions, r.leaf.maxRepetition, entries); err != nil {
		return page, err
	}
	if r.definitions, err = decodeLevels(r.definitions, encoded.definitions, r.leaf.maxDefinition, entries); err != nil {
		return page, err
	}
	values := entries
	if r.definitions != nil {
		values = bytes.Count(r.definitions, []byte{r.leaf.maxDefinition})
	}
	page = parquetPage{entries: entries, definitions: r.definitions, repetitions: r.repetitions}
	switch {
	case values == 0:
	case encoded.encoding == format.RLEDictionary, encoded.encoding == format.PlainDictionary: //nolint:staticcheck // Spark and others still write it.
		r.indexes, err = decodeIndexes(r.indexes, encoded.values, values)
		page.indexes = r.indexes
	default:
		page.values, err = r.decoder(encoded.encoding, encoded.values, values)
		if encoded.encoding == format.Plain {
			page.plain = encoded.values
		}
	}
	return page, err
}

// decodeLevels returns count levels from 0 to highest, or nil if highest is 0.
func decodeLevels(buffer, encoded []byte, highest byte, count int) ([]byte, error) {
	if highest == 0 {
		return nil, nil
	}
	hybrid := rle.Encoding{BitWidth: bits.Len8(highest)}
	runs, ok := cutRuns(encoded, hybrid.BitWidth, count)
	if !ok {
		return nil, errBadPage
	}
	levels, err := hybrid.DecodeLevels(buffer, runs)
	if err != nil {
		return nil, errBadPage
	}
	return levels[:count], nil
}

// decodeIndexes returns count indexes into a dictionary. Their width in bits comes first.
func decodeIndexes(buffer []int32, encoded []byte, count int) ([]int32, error) {
	if len(encoded) == 0 {
		return nil, errBadPage
	}
	hybrid := rle.Encoding{BitWidth: int(encoded[0])}
	runs, ok := cutRuns(encoded[1:], hybrid.BitWidth, count)
	if !ok {
		return nil, errBadPage
	}
	indexes, err := hybrid.DecodeInt32(buffer, runs)
	if err != nil {
		return nil, errBadPage
	}
	return indexes[:count], nil
}
