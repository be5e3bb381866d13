package datasets

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/disclose/disclose/arrowio"
	"github.com/disclose/disclose/internal/colname"
	"github.com/disclose/disclose/market"
)

// The parts of a trip.
const (
	startTime = iota
	endTime
	fromLon
	fromLat
	toLon
	toLat
	fareAmount
	partCount
)

// tripSpellings has each part's own name and then its other spellings, by falling preference.
var tripSpellings = [partCount][]string{
	startTime:  {"pickup_datetime", "tpep_pickup_datetime", "lpep_pickup_datetime", "trip_pickup_datetime", "pickup_time"},
	endTime:    {"dropoff_datetime", "tpep_dropoff_datetime", "lpep_dropoff_datetime", "trip_dropoff_datetime", "dropoff_time"},
	fromLon:    {"pickup_longitude", "pickup_lon", "pickup_lng", "start_lon"},
	fromLat:    {"pickup_latitude", "pickup_lat", "start_lat"},
	toLon:      {"dropoff_longitude", "dropoff_lon", "dropoff_lng", "end_lon"},
	toLat:      {"dropoff_latitude", "dropoff_lat", "end_lat"},
	fareAmount: {"fare_amount", "fare_amt", "fare"},
}

// zoneColumn is what New York's records have had in place of coordinates since July 2016.
const zoneColumn = "PULocationID"

// tripColumns has the file's name for each part, once resolve has found them.
type tripColumns [partCount]string

// namesToRead checks the user's column map, and returns every name that may hold a part of a trip.
func namesToRead(mapped map[string]string) ([]string, error) {
	var own []string
	for _, spellings := range tripSpellings {
		own = append(own, spellings[0])
	}
	return append(slices.Concat(tripSpellings[:]...), zoneColumn), colname.CheckMap(mapped, own)
}

func (c *tripColumns) resolve(names []string) error {
	var lacking []string
	for part, spellings := range tripSpellings {
		at := slices.IndexFunc(spellings, func(name string) bool { return len(colname.Matches(names, name)) > 0 })
		if at < 0 {
			lacking = append(lacking, spellings[0])
		} else {
			c[part] = spellings[at]
		}
	}
	if lacking == nil {
		return nil
	}
	advice := fmt.Sprintf("If it has them under other names, give those with --column %s=NAME (ReadOptions.Columns)", lacking[0])
	switch {
	case c[fromLon] == "" && len(colname.Matches(names, zoneColumn)) > 0:
		advice = "It has taxi zones (" + zoneColumn + ") and no coordinates, as New York's records do from July 2016: join the zones' centres to it"
	case len(lacking) == 1 && c[endTime] == "":
		advice = "Without the drop-off time there are no drivers. " + advice
	}
	return fmt.Errorf("the trip file lacks %s. %s", strings.Join(lacking, ", "), advice)
}

// trip is one row. Missing values are NaN or the zero time.
type trip struct {
	start, end time.Time
	from, to   market.Point
	fare       float64
}

// tripBatch is the parsed columns of some rows.
type tripBatch struct {
	times   [fromLon][]time.Time
	numbers [partCount][]float64
}

func (c *tripColumns) parse(batch *arrowio.Table) (b tripBatch, err error) {
	for part := 0; part < partCount && err == nil; part++ {
		if part < fromLon {
			b.times[part], err = batch.Times(c[part])
		} else {
			b.numbers[part], err = batch.Floats(c[part])
		}
	}
	return b, err
}

func (b *tripBatch) at(row int) trip {
	return trip{
		start: b.times[startTime][row], end: b.times[endTime][row], fare: b.numbers[fareAmount][row],
		from: market.Point{Lon: b.numbers[fromLon][row], Lat: b.numbers[fromLat][row]},
		to:   market.Point{Lon: b.numbers[toLon][row], Lat: b.numbers[toLat][row]},
	}
}
