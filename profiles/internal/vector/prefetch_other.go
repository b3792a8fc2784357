//go:build !amd64

package vector

// Prefetch does nothing on this processor.
func Prefetch[T any]([]T) {}
