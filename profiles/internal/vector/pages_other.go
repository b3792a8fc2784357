//go:build !linux

package vector

// MakeLarge returns zeros that will be read or written at random.
func MakeLarge[T any](count int) []T { return make([]T, count) }
