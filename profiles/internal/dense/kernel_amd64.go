package dense

import "golang.org/x/sys/cpu"

func addTile(c []float32, stride int, scale float32, a, b []float32) {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		_ = c[(tileRows-1)*stride+tileColumns-1] // The kernel checks no bounds.
		addTileAVX2(&c[0], stride, &a[0], &b[0], len(a)/tileRows, scale)
		return
	}
	addTilePlainly(c, stride, scale, a, b)
}

//go:noescape
func addTileAVX2(c *float32, stride int, a, b *float32, depth int, scale float32)
