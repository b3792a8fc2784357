package catalog

import (
	"hash/fnv"
	"math/rand/v2"
)

// SimulateRenditions draws a title's renditions by the recipe of the RAViR
// paper: the top one is 480p, 720p, 1080p or 2160p with equal chance, all lower
// ones exist, and their sizes are U(1, 4) GB times 1, 1.5, 2.5 and 3.5.
// The result depends on the id and the seed alone.
func SimulateRenditions(titleID string, seed uint64) []Rendition {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte("title " + titleID)) // A hash never fails.
	random := rand.New(rand.NewPCG(seed, hash.Sum64()))

	renditions := []Rendition{
		{Resolution: 480, Size: 1_000_000}, {Resolution: 720, Size: 1_500_000},
		{Resolution: 1080, Size: 2_500_000}, {Resolution: 2160, Size: 3_500_000},
	}[:1+random.IntN(4)]
	megabytes := 1000 + random.Int64N(3001)
	for i := range renditions {
		renditions[i].Size *= megabytes
	}
	return renditions
}
