package servers_test

import (
	"context"
	"fmt"
	"log"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/servers"
)

func Example() {
	site := catalog.Site{Name: "lisbon", Placement: catalog.MultiKnapsack, Servers: []catalog.Server{
		{Name: "large", Capacity: 10e9}, {Name: "small", Capacity: 6e9},
	}}
	held, err := servers.Place(context.Background(), site, []servers.Item{
		{TitleID: "1", Size: 6e9, Value: 900},
		{TitleID: "2", Size: 3e9, Value: 700},
		{TitleID: "2", Size: 7e9, Value: 600},
		{TitleID: "3", Size: 3e9, Value: 100},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(held)
	// Output: [[1 2] [0]]
}
