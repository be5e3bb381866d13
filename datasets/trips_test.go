package datasets_test

import (
	"testing"
	"time"

	"github.com/disclose/disclose/datasets"
	"github.com/disclose/disclose/internal/testmarket"
)

func TestNewYorkMarketsHaveThePublishedSizes(t *testing.T) {
	path := testmarket.SharedData(t, "trips/nyc-2013-01-01.csv")
	for window, want := range map[time.Duration][2]int{time.Minute: {204, 242}, 4 * time.Minute: {857, 967}, 12 * time.Minute: {2285, 2639}} {
		got := testmarket.Must(datasets.Trips(t.Context(), path, "2013-01-01 00:30:00", window, datasets.TripOptions{Nearest: 1}))(t)
		if size := [2]int{got.Market.NumDrivers(), got.Market.NumOrders()}; size != want || got.Rows != 10004 {
			t.Errorf("window %v: %v", window, got)
		}
	}
}
