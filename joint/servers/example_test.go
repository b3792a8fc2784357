package servers_test

import (
	"context"
	"fmt"
	"log"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/servers"
)

// Both renditions of title 2 go to one server, and there is no room for title 3.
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
	for s, server := range site.Servers {
		fmt.Println(server.Name, "holds items", held[s])
	}
	// Output:
	// large holds items [1 2]
	// small holds items [0]
}
