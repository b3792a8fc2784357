// Recsvc is a cache-aware video recommender. It decides together what each edge
// cache holds and what each user is recommended.
//
// Run "recsvc demo" to see it work, and "recsvc help" for its commands.
package main

import (
	"os"
	_ "time/tzdata" // TZ must work where there are no zone files, as in the image.

	"github.com/recsvc/recsvc/recsvc/internal/cli"
)

func main() { os.Exit(cli.Main()) }
