package loaders

import (
	"encoding/binary"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// draftFile is a Parquet file of ratings with one row group, which a test may make say anything.
type draftFile struct {
	rows    int64
	codec   format.CompressionCodec
	columns []draftColumn
}

type draftColumn struct {
	name  string
	kind  format.Type
	pages []draftPage
}

type draftPage struct {
	header format.PageHeader
	stored []byte
}

func dictionaryPage(values int, stored []byte) draftPage {
	header := format.PageHeader{Type: format.DictionaryPage, UncompressedPageSize: int32(len(stored))}
	header.DictionaryPageHeader.Set(format.DictionaryPageHeader{NumValues: int32(values)})
	return draftPage{header: header, stored: stored}
}

// dataPage holds values that are all present.
func dataPage(values int, how format.Encoding, encoded []byte) draftPage {
	levels := run(values, 1)
	stored := slices.Concat(binary.LittleEndian.AppendUint32(nil, uint32(len(levels))), levels, encoded)
	header := format.PageHeader{Type: format.DataPage, UncompressedPageSize: int32(len(stored))}
	header.DataPageHeader.Set(format.DataPageHeader{NumValues: int32(values), Encoding: how, DefinitionLevelEncoding: format.RLE})
	return draftPage{header: header, stored: stored}
}

// run encodes one value that is repeated.
func run(count int, value byte) []byte {
	return append(binary.AppendUvarint(nil, uint64(count)<<1), value)
}

func (d draftFile) bytes(t testing.TB) []byte {
	file := []byte(parquetMagic)
	group := rowGroup{NumRows: d.rows}
	schema := []format.SchemaElement{{Name: "schema", NumChildren: thrift.New(int32(len(d.columns)))}}
	for _, c := range d.columns {
		start := int64(len(file))
		for _, page := range c.pages {
			if page.header.CompressedPageSize == 0 {
				page.header.CompressedPageSize = int32(len(page.stored))
			}
			header, err := thrift.Marshal(new(thrift.CompactProtocol), &page.header)
			must(t, err)
			file = append(append(file, header...), page.stored...)
		}
		pages := chunkPages{Codec: d.codec, NumValues: d.rows, DataOffset: start, Size: int64(len(file)) - start}
		group.Columns = append(group.Columns, columnChunk{Pages: pages})
		schema = append(schema, format.SchemaElement{Name: c.name, Type: thrift.New(c.kind), RepetitionType: thrift.New(format.Optional)})
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &parquetFooter{Schema: schema, NumRows: d.rows, RowGroups: []rowGroup{group}})
	must(t, err)
	return withFooter(file, footer)
}

func withFooter(file, footer []byte) []byte {
	return slices.Concat(file, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(parquetMagic))
}

// equalRatings is an honest file whose rows are all "4,4,4".
func equalRatings(rows int) draftFile {
	d := draftFile{rows: int64(rows)}
	for _, name := range []string{"userId", "movieId", "rating"} {
		indexes := append([]byte{1}, run(rows, 0)...)
		pages := []draftPage{dictionaryPage(1, []byte("\x01\x00\x00\x004")), dataPage(rows, format.RLEDictionary, indexes)}
		d.columns = append(d.columns, draftColumn{name: name, kind: format.ByteArray, pages: pages})
	}
	return d
}

func TestParquetThatClaimsHugeSizes(t *testing.T) {
	const huge, mostAllocated = math.MaxInt32, 16 << 20
	files{"ratings.parquet": string(equalRatings(2).bytes(t))}.readsLikeCSV(t, "userId,movieId,rating\n4,4,4\n4,4,4\n", Options{})

	changed := func(change func(d *draftFile, dictionary, data *draftPage)) []byte {
		d := equalRatings(2000)
		change(&d, &d.columns[0].pages[0], &d.columns[0].pages[1])
		return d.bytes(t)
	}
	withData := func(page draftPage) []byte {
		return changed(func(_ *draftFile, _, data *draftPage) { *data = page })
	}
	compressed := func(codec format.CompressionCodec, stored []byte) []byte {
		return changed(func(d *draftFile, dictionary, _ *draftPage) { d.codec, dictionary.stored = codec, stored })
	}
	hugeCount := binary.AppendUvarint(nil, huge)
	hugeDeltas := slices.Concat([]byte{0x80, 1, 4}, hugeCount, []byte{0})
	zeros := make([]byte, 2*mostAllocated)
	longName := append(binary.LittleEndian.AppendUint32(nil, leastUnpacked/parquetBatchRows), strings.Repeat("a", leastUnpacked/parquetBatchRows)...)
	for name, c := range map[string]struct {
		content []byte
		want    string
	}{
		"footer":            {[]byte("PAR1\x15\x00\xff\xff\xff\xffPAR1"), "its footer claims 4294967295 bytes"},
		"footer past start": {[]byte("PAR1\x15\x00\xff\xff\xff\x00PAR1"), "damaged"},
		"list in footer":    {withFooter([]byte("PAR1"), append([]byte{0x29, 0xfc}, hugeCount...)), "footer cannot be read"},
		"name in footer":    {withFooter([]byte("PAR1"), append([]byte{0x29, 0x1c, 0x48}, hugeCount...)), "footer cannot be read"},
		"depth of footer":   {withFooter([]byte("PAR1"), slices.Repeat([]byte{0x1c}, 1<<20)), "footer cannot be read"},
		"rows":              {changed(func(d *draftFile, _, _ *draftPage) { d.rows = math.MaxInt64 }), "it claims 9223372036854775807 rows"},
		"rows past pages":   {changed(func(d *draftFile, _, _ *draftPage) { d.rows = 100_000_000 }), "fewer values than the footer claims"},
		"stored page":       {changed(func(_ *draftFile, _, p *draftPage) { p.header.CompressedPageSize = huge }), "a page claims 2147483647 bytes"},
		"page past the end": {changed(func(_ *draftFile, _, p *draftPage) { p.header.CompressedPageSize = maxPageBytes }), "damaged"},
		"unpacked page":     {changed(func(_ *draftFile, _, p *draftPage) { p.header.UncompressedPageSize = huge }), "a page claims 2147483647 bytes"},
		"values":            {changed(func(_ *draftFile, _, p *draftPage) { p.header.DataPageHeader.V.NumValues = huge }), "a page claims 2147483647 values"},
		"dictionary":        {changed(func(_ *draftFile, p, _ *draftPage) { *p = dictionaryPage(huge, p.stored) }), "a page claims 2147483647 values"},
		"empty dictionary":  {changed(func(_ *draftFile, p, _ *draftPage) { *p = dictionaryPage(maxPageValues/2, p.stored) }), "damaged"},
		"repeated text":     {changed(func(_ *draftFile, p, _ *draftPage) { *p = dictionaryPage(1, longName) }), "unpacks to more than the limit"},
		"index":             {withData(dataPage(2000, format.RLEDictionary, append([]byte{8}, run(2000, 255)...))), "not in the column's dictionary"},
		"run":               {withData(dataPage(2000, format.RLEDictionary, append([]byte{1}, run(huge, 0)...))), "damaged"},
		"string":            {withData(dataPage(2000, format.Plain, []byte("\xff\xff\xff\x7f"))), "damaged"},
		"lengths":           {withData(dataPage(2000, format.DeltaLengthByteArray, hugeDeltas)), "damaged"},
		"prefixes":          {withData(dataPage(2000, format.DeltaByteArray, hugeDeltas)), "damaged"},
		"snappy":            {compressed(format.Snappy, hugeCount), "damaged"},
		"gzip":              {compressed(format.Gzip, []byte(gzipped(t, string(zeros)))), "damaged"},
		"zstd":              {compressed(format.Zstd, zstd.EncodeTo(nil, zeros)), "damaged"},
		"lz4":               {compressed(format.Lz4Raw, []byte{0xff, 0xff}), "damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			files{"ratings.parquet": string(c.content)}.isRefused(t, "ratings.parquet: ", c.want)
			runtime.ReadMemStats(&after)
			if allocated := after.TotalAlloc - before.TotalAlloc; allocated > mostAllocated {
				t.Errorf("%d bytes were allocated", allocated)
			}
		})
	}
}
