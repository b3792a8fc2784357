package loaders

import (
	"context"
	"encoding/binary"
	"fmt"
	"os"
)

const (
	spoolMemoryBytes = 48 << 20
	maxSpoolBytes    = 4 << 30
)

// heldRow is a row in a spool.
type heldRow struct {
	line   int
	faulty bool
	cells  []string
}

// spool is a queue of rows, which are all added before the first is taken.
// It packs them in blocks, and keeps those past spoolMemoryBytes in a temporary file.
type spool struct {
	rows int   // added and not yet taken
	size int64 // bytes in blocks

	filling []byte // the last block
	blocks  []spoolBlock
	file    *os.File

	unread string // of the block that rows are being taken from
	cells  []string
}

// spoolBlock is in memory if it has text, and otherwise in the file.
type spoolBlock struct {
	text   string
	offset int64
	length int
}

func (s *spool) add(row heldRow) error {
	faulty := byte(0)
	if row.faulty {
		faulty = 1
	}
	packed := append(s.filling, faulty)
	packed = binary.AppendUvarint(packed, uint64(row.line))
	packed = binary.AppendUvarint(packed, uint64(len(row.cells)))
	for _, cell := range row.cells {
		packed = binary.AppendUvarint(packed, uint64(len(cell)))
		packed = append(packed, cell...)
	}
	s.filling = packed
	s.rows++
	if len(s.filling) < chunkBytes {
		return nil
	}
	if err := s.seal(); err != nil {
		return fmt.Errorf("holding rows in a temporary file: %s; set TMPDIR, or give --rating-scale and --date-order", err.Error())
	}
	return nil
}

// seal ends the block that is being filled.
func (s *spool) seal() (err error) {
	packed := s.filling
	s.filling = s.filling[:0]
	s.size += int64(len(packed))
	if s.size <= spoolMemoryBytes {
		s.blocks = append(s.blocks, spoolBlock{text: string(packed)})
		return nil
	}
	block := spoolBlock{length: len(packed)}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "recsvc-rows-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // Where an open file can be removed, not even a crash leaves it behind.
	} else {
		last := s.blocks[len(s.blocks)-1]
		block.offset = last.offset + int64(last.length)
	}
	s.blocks = append(s.blocks, block)
	_, err = s.file.Write(packed)
	return err
}

// take returns the next row, whose slice of cells is valid until the next call.
func (s *spool) take(ctx context.Context) (heldRow, error) {
	if s.unread == "" {
		if err := s.nextBlock(ctx); err != nil {
			return heldRow{}, err
		}
	}
	faulty := s.unread[0] == 1
	s.unread = s.unread[1:]
	line := s.number()
	s.cells = s.cells[:0]
	for range s.number() {
		length := s.number()
		s.cells = append(s.cells, s.unread[:length])
		s.unread = s.unread[length:]
	}
	s.rows--
	return heldRow{line: line, faulty: faulty, cells: s.cells}, nil
}

func (s *spool) nextBlock(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if len(s.blocks) == 0 {
		s.unread = string(s.filling)
		return nil
	}
	block := s.blocks[0]
	s.blocks[0] = spoolBlock{} // Its memory can go.
	s.blocks = s.blocks[1:]
	if block.text != "" {
		s.unread = block.text
		return nil
	}
	packed := make([]byte, block.length)
	_, err := s.file.ReadAt(packed, block.offset)
	s.unread = string(packed)
	return err
}

// number takes what [binary.AppendUvarint] wrote. That package reads no strings.
func (s *spool) number() (n int) {
	const more = 0x80
	for i := 0; ; i++ {
		b := s.unread[i]
		n |= int(b&^more) << (7 * i)
		if b < more {
			s.unread = s.unread[i+1:]
			return n
		}
	}
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close() // Nothing in it is needed any more.
		_ = os.Remove(s.file.Name())
	}
}
