//go:build !amd64

package dense

func multiplyTile(sums *tile, a, b []float32) { multiplyTilePlainly(sums, a, b) }
