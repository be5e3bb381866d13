package datasets_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/disclose/disclose/datasets"
)

func ExampleCity() {
	set, err := datasets.City(1000, 2, 1, datasets.Options{Drivers: 800, Nearest: 20})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(set[1])
	// Output: city-800x1000-1: 800 drivers × 1000 orders, 16000 pairs, α = 1, β = (0, 1, -0.7), U0 = 15
}

func ExampleTrips() {
	trips, err := datasets.Trips(context.Background(), "testdata/trips.csv", "2013-01-01 00:30:00", time.Minute)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(trips)
	// Output:
	// 1 driver × 2 orders, 2 pairs, α = 1, β = (0, 1, -0.7), U0 = 15
	// Read 4 rows and dropped 1: 1 with a zero or missing coordinate, 0 with a fare ≤ 0, 0 with a drop-off not after the pick-up.
}
