package dense

import "golang.org/x/sys/cpu"

func multiplyTile(sums *tile, a, b []float32) {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		multiplyTileAVX2(sums, &a[0], &b[0], len(a)/tileRows)
		return
	}
	multiplyTilePlainly(sums, a, b)
}

//go:noescape
func multiplyTileAVX2(sums *tile, a, b *float32, depth int)
