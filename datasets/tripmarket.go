package datasets

import (
	"fmt"
	"strings"

	"github.com/disclose/disclose/internal/render"
	"github.com/disclose/disclose/market"
)

// TripMarket is a market from trip records, and what became of the file's rows.
// A dropped row counts under the first reason that applies.
type TripMarket struct {
	Market *market.Market

	Rows           int  // in the whole file
	BadCoordinates int  // a coordinate is zero, missing or off the globe
	BadFares       int  // the fare is missing or not above 0
	BadTimes       int  // a time is missing, or the drop-off is not after the pick-up
	LastRowCut     bool // the file ends within a row, which is not among Rows
}

// String describes the market and the dropped rows in a few lines.
func (t *TripMarket) String() string {
	if t == nil || t.Market == nil {
		return "no market"
	}
	lines := []string{t.Market.String(), t.dropped() + "."}
	if t.LastRowCut {
		lines = append(lines, "Warning: the file is cut off within its last row, which was dropped. Later trips may be missing.")
	}
	if t.Market.NumPairs() == 0 {
		lines = append(lines, "Warning: no order can be shown to any driver. Try another moment, or a wider window or radius.")
	}
	return strings.Join(lines, "\n")
}

func (t *TripMarket) dropped() string {
	return fmt.Sprintf("Read %s and dropped %d: %d with a zero or missing coordinate, %d with a fare ≤ 0, %d with a drop-off not after the pick-up",
		render.Count(t.Rows, "row"), t.BadCoordinates+t.BadFares+t.BadTimes, t.BadCoordinates, t.BadFares, t.BadTimes)
}
