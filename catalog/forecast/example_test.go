package forecast_test

import (
	"fmt"
	"log"

	"github.com/recsvc/recsvc/catalog/forecast"
)

// The south follows the north by a day, which only autoregression can see.
func Example() {
	north, south := []float64{10, 30, 20, 50, 40, 80}, []float64{5, 10, 30, 20, 50, 40}
	for _, method := range []forecast.Method{forecast.SES, forecast.VAR} {
		f, err := forecast.New(forecast.Options{Method: method, Alpha: 0.5})
		if err != nil {
			log.Fatal(err)
		}
		next, err := f.Next([][]float64{north, south})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %.1f views in the south\n", method, next[1])
	}
	// Output:
	// ses: 37.3 views in the south
	// var: 80.0 views in the south
}
