package loaders

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"
)

// parquetBatchRows is how many rows are turned into text at a time. So few stay in the processor's cache.
const parquetBatchRows = 256

// beginsParquet looks for the magic number and then for the byte with which a page or a footer starts.
func beginsParquet(_ string, head []byte) bool {
	return bytes.HasPrefix(head, []byte(parquetMagic+"\x15"))
}

// parquetTable reads a Parquet file (https://parquet.apache.org/docs/file-format/), a page of
// each needed column at a time. The library's own file reader allocates whatever size a file
// claims, so this one walks the pages itself, and checks each before the library decodes it.
type parquetTable struct {
	in     *input
	file   *parquetFile
	fields []parquetField
	groups []rowGroup // those not yet begun

	columns   []*parquetColumn // of the current group, for the fields that the layout needs
	groupRows int64            // rows of the current group that are in no batch yet
	batchRows int
	inBatch   int // rows of the batch that were handed out
	row       int
	cells     []string // the fields, and then the partitions
}

func openParquet(in *input, src source, data *bufio.Reader) error {
	file, err := openParquetFile(src, data)
	if err != nil {
		return err
	}
	table := &parquetTable{in: in, file: file}
	in.table = table
	footer, err := file.readFooter()
	if err != nil {
		return err
	}
	table.groups = footer.RowGroups
	if table.fields, err = parquetFields(footer.Schema); err != nil {
		return err
	}
	if in.layout == nil {
		in.layout = layoutOfParts(src)
	}
	return withoutLine(table.findColumns(partitionsOf(src.path)))
}

// findColumns offers the fields and the partitions as columns, or the fields alone if the two clash.
func (t *parquetTable) findColumns(partitions []partition) error {
	var names []string
	for _, field := range t.fields {
		names = append(names, field.name)
	}
	t.cells = make([]string, len(names))
	for _, p := range partitions {
		if !slices.Contains(names, p.name) {
			names = append(names, p.name)
			t.cells = append(t.cells, p.value)
		}
	}
	if len(names) > len(t.fields) && t.in.useNames(names) == nil {
		return nil
	}
	t.cells = t.cells[:len(t.fields)]
	return t.in.useNames(names[:len(t.fields)])
}

// partition is a column that a part file lacks, since its folder gives the value: region=south.
type partition struct{ name, value string }

func partitionsOf(file string) (partitions []partition) {
	for folder := path.Dir(filepath.ToSlash(file)); ; folder = path.Dir(folder) {
		name, value, ok := strings.Cut(path.Base(folder), "=")
		if !ok {
			return partitions
		}
		if unescaped, err := url.PathUnescape(value); err == nil {
			value = unescaped
		}
		if value == "__HIVE_DEFAULT_PARTITION__" { // null
			value = ""
		}
		partitions = append(partitions, partition{name: name, value: strings.ToValidUTF8(value, "\ufffd")})
	}
}

func (t *parquetTable) Close() error { return t.file.close() }

func (t *parquetTable) position() int { return t.row }

func (t *parquetTable) next() ([]string, error) {
	if t.inBatch == t.batchRows {
		if err := t.readBatch(); err != nil {
			return nil, err
		}
	}
	var fault error
	for _, c := range t.columns {
		cell := c.batch[t.inBatch]
		if c.counts != nil {
			cell = c.countText(t.inBatch)
		}
		if c.notUTF8 && !utf8.ValidString(cell) {
			fault = rowError{fmt.Errorf("%s %s is not UTF-8", quote(c.field.name), quote(cell))}
			cell = strings.ToValidUTF8(cell, "\ufffd")
		}
		t.cells[c.cell] = cell
	}
	t.inBatch++
	t.row++
	return t.cells, fault
}

// readBatch reads the next rows of each column, or returns io.EOF.
func (t *parquetTable) readBatch() error {
	for t.groupRows == 0 {
		if err := t.nextGroup(); err != nil {
			return err
		}
	}
	if err := t.file.ctx.Err(); err != nil {
		return err
	}
	rows := int(min(t.groupRows, parquetBatchRows))
	for _, c := range t.columns {
		if err := c.readBatch(rows); err != nil {
			return t.columnFault(c.field, err)
		}
	}
	t.groupRows -= int64(rows)
	t.batchRows, t.inBatch = rows, 0
	return nil
}

// nextGroup ends the current group of rows and begins the next, or returns io.EOF.
func (t *parquetTable) nextGroup() error {
	for _, c := range t.columns {
		if !c.isUsedUp() {
			return t.columnFault(c.field, damaged("it has more values than the footer has rows"))
		}
	}
	t.columns = nil
	if len(t.groups) == 0 {
		return io.EOF
	}
	group := t.groups[0]
	t.groups, t.groupRows = t.groups[1:], group.NumRows
	for cell := range t.fields {
		if group.NumRows == 0 || !slices.Contains(t.in.row.positions, cell) {
			continue
		}
		column, err := openParquetColumn(t.file, &t.fields[cell], group)
		if err != nil {
			return t.columnFault(&t.fields[cell], err)
		}
		column.cell = cell
		t.columns = append(t.columns, column)
	}
	if group.NumRows > 0 && len(t.columns) == 0 {
		return errors.New("the file itself holds none of the columns")
	}
	return nil
}

func (t *parquetTable) columnFault(field *parquetField, err error) error {
	return fmt.Errorf("column %s, from row %d on: %w", quote(field.name), t.row+1, err)
}
