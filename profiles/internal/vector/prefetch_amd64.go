package vector

import "unsafe"

// Prefetch has the processor start to fetch some values from memory. It changes nothing but speed.
func Prefetch[T any](values []T) {
	if len(values) > 0 {
		prefetch(unsafe.Pointer(&values[0]), uintptr(len(values))*unsafe.Sizeof(values[0])) //nolint:gosec // The address is only a hint.
	}
}

//go:noescape
func prefetch(start unsafe.Pointer, bytes uintptr)
