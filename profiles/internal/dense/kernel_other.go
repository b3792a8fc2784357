//go:build !amd64

package dense

func addTile(c []float32, stride int, scale float32, a, b []float32) {
	addTilePlainly(c, stride, scale, a, b)
}
