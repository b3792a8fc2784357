package catalog_test

import (
	"fmt"
	"log"

	"github.com/recsvc/recsvc/catalog"
)

// Find the best rendition of each title that a 720p device can play.
func Example() {
	c, err := catalog.New([]catalog.Title{
		{ID: "10", Name: "The Paper Comet", Renditions: []catalog.Rendition{{Resolution: 2160, Size: 9e9}}},
		{ID: "9", Name: "The Silent Harbor", Renditions: []catalog.Rendition{
			{Resolution: 480, Size: 1.5e9}, {Resolution: 1080, Size: 4e9},
		}},
	})
	if err != nil {
		log.Fatal(err)
	}
	device, err := catalog.ParseResolution("1280x720")
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println("ladder:", c.Ladder())
	for number, title := range c.Titles() {
		if best, ok := c.Best(number, c.Rank(device)); ok {
			rendition := c.Rendition(best)
			fmt.Printf("%s: %s, %s\n", title.Name, rendition.Resolution, catalog.FormatSize(rendition.Size))
		} else {
			fmt.Printf("%s: nothing for %s\n", title.Name, device)
		}
	}
	// Output:
	// ladder: [480p 1080p 2160p]
	// The Silent Harbor: 480p, 1.5GB
	// The Paper Comet: nothing for 720p
}
