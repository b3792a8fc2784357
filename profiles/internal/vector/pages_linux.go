package vector

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// MakeLarge returns zeros that will be read or written at random. If they are many, it asks
// for huge pages, since with small ones nearly every access would have to look up its page.
func MakeLarge[T any](count int) []T {
	const leastBytes = 16 << 20
	values := make([]T, count)
	if size := count * int(unsafe.Sizeof(values[0])); size >= leastBytes {
		memory := unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), size)          //nolint:gosec // These are the values' own bytes.
		toPage := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize()) //nolint:gosec // Only its alignment is read.
		_ = unix.Madvise(memory[toPage:], unix.MADV_HUGEPAGE)                      // A refusal costs only speed.
	}
	return values
}
