package loaders_test

import (
	"context"
	"fmt"
	"log"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

func ExampleLoad() {
	sink := loaders.Sink{Rating: func(r profiles.Rating) error {
		fmt.Println("user", r.UserID, "gave title", r.TitleID, r.Value, "stars")
		return nil
	}}
	summary, err := loaders.Load(context.Background(), []string{"testdata/example"}, sink, loaders.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("read", summary.Files[0].Rows, summary.Files[0].Kind)
	fmt.Println("skipped a file:", summary.Skipped[0].Reason)
	// Output:
	// user ana gave title 1 4.5 stars
	// user ben gave title 2 3 stars
	// read 2 ratings
	// skipped a file: titles are not needed here
}
