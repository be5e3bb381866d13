package datasets

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"time"

	"github.com/disclose/disclose/arrowio"
	"github.com/disclose/disclose/internal/timetext"
	"github.com/disclose/disclose/market"
)

// TripOptions shapes a market from trips. The zero value keeps every pair.
type TripOptions struct {
	Radius  float64 // keep the pairs within this many km; 0 keeps all
	Nearest int     // keep this many nearest orders for each driver; 0 keeps all
	// Read has the file's own column names and spellings, and overrides of the New York defaults.
	Read arrowio.ReadOptions
}

// Trips makes the market at one moment from a file of taxi trips, which it reads as a stream.
// Orders are the pick-ups in [at, at+window), with fare_amount as their fee. Drivers are the
// drop-offs in [at−window, at). Distance is the haversine. The labels are o or d and the trip's row, counted from 0.
//
// The columns are pickup_datetime and dropoff_datetime (also with tpep_ or lpep_ before them),
// pickup_longitude, pickup_latitude, dropoff_longitude, dropoff_latitude and fare_amount.
// A moment with no zone, such as "2013-01-01 00:30:00", is on the same clock as the file's times.
func Trips(ctx context.Context, path, at string, window time.Duration, options ...TripOptions) (*TripMarket, error) {
	opt, err := only(options)
	if err != nil {
		return nil, err
	}
	within := reach{radius: opt.Radius, nearest: opt.Nearest}
	if err := within.check(); err != nil {
		return nil, err
	}
	s, err := newSnapshot(path, at, window, opt.Read.DateOrder)
	if err != nil {
		return nil, err
	}
	if opt.Read.Only, err = namesToRead(opt.Read.Columns); err != nil {
		return nil, err
	}
	err = arrowio.Scan(ctx, path, s.add, opt.Read)
	if s.report.LastRowCut = errors.Is(err, arrowio.ErrLastRowCut) && s.report.Rows > 0; err != nil && !s.report.LastRowCut {
		return nil, err
	}
	if len(s.spec.Drivers)+len(s.spec.Orders) == 0 {
		return nil, s.emptyWindow()
	}
	within.record(s.spec.Origin)
	if err := within.connect(&s.spec, s.fares); err != nil {
		return nil, err
	}
	m, err := market.New(s.spec)
	if err != nil {
		return nil, err
	}
	if s.report.Market, err = opt.Read.Override.Apply(m); err != nil {
		return nil, err
	}
	return &s.report, nil
}

// snapshot gathers the trips that start or end near one moment.
type snapshot struct {
	path    string
	at      time.Time
	window  time.Duration
	columns tripColumns

	spec        market.Spec
	fares       []float64
	report      TripMarket
	first, last time.Time // of the usable trips
}

func newSnapshot(path, at string, window time.Duration, dateOrder string) (*snapshot, error) {
	order, err := timetext.ParseOrder(dateOrder)
	if err != nil {
		return nil, err
	}
	moment, err := timetext.Parse(at, order)
	if err != nil {
		return nil, fmt.Errorf("at: %q %w", at, err)
	}
	if window <= 0 {
		return nil, fmt.Errorf("the window is %v: it must be longer than 0", window)
	}
	s := &snapshot{path: path, at: moment, window: window}
	s.spec.Origin = map[string]string{"trips": filepath.Base(path), "at": timeText(moment), "window": window.String()}
	if path == "-" {
		s.path = "standard input"
	}
	return s, nil
}

func timeText(t time.Time) string { return string(timetext.Append(nil, t)) }

func (s *snapshot) add(batch *arrowio.Table) error {
	if err := s.columns.resolve(batch.Names()); err != nil {
		return fmt.Errorf("%s: %w", s.path, err)
	}
	trips, err := s.columns.parse(batch)
	if err != nil {
		return err
	}
	for row := range batch.NumRows() {
		if err := s.addTrip(trips.at(row)); err != nil {
			return fmt.Errorf("%s: %w", s.path, err)
		}
	}
	return nil
}

func (s *snapshot) addTrip(t trip) error {
	row := s.report.Rows
	s.report.Rows++
	switch {
	case !isLocated(t.from) || !isLocated(t.to):
		s.report.BadCoordinates++
		return nil
	case !(t.fare > 0) || math.IsInf(t.fare, 0):
		s.report.BadFares++
		return nil
	case t.start.IsZero() || t.end.IsZero() || !t.end.After(t.start):
		s.report.BadTimes++
		return nil
	case timetext.HasZone(s.at) && (!timetext.HasZone(t.start) || !timetext.HasZone(t.end)):
		return fmt.Errorf("its times have no zone, and %s has one: give the moment as the file's clock showed it", timeText(s.at))
	}
	if s.first.IsZero() || t.start.Before(s.first) {
		s.first = t.start
	}
	if s.last.IsZero() || t.end.After(s.last) {
		s.last = t.end
	}
	if after := s.since(t.start); after >= 0 && after < s.window {
		s.spec.Orders, s.spec.OrderPositions = append(s.spec.Orders, "o"+strconv.Itoa(row)), append(s.spec.OrderPositions, t.from)
		s.fares = append(s.fares, t.fare)
	}
	if after := s.since(t.end); after >= -s.window && after < 0 {
		s.spec.Drivers, s.spec.DriverPositions = append(s.spec.Drivers, "d"+strconv.Itoa(row)), append(s.spec.DriverPositions, t.to)
	}
	if max(len(s.spec.Drivers), len(s.spec.Orders)) > maxSide {
		return fmt.Errorf("a window of %v has more than %d drivers or orders, the limit: shorten it", s.window, maxSide)
	}
	return nil
}

// since returns how long after the moment t is.
func (s *snapshot) since(t time.Time) time.Duration {
	if !timetext.HasZone(s.at) {
		t = timetext.Clock(t)
	}
	return t.Sub(s.at)
}

func isLocated(p market.Point) bool {
	return p.Lon != 0 && p.Lat != 0 && math.Abs(p.Lon) <= 180 && math.Abs(p.Lat) <= 90
}

func (s *snapshot) emptyWindow() error {
	if s.first.IsZero() {
		return fmt.Errorf("%s has no usable trips: %s", s.path, s.report.dropped())
	}
	return fmt.Errorf("%s: the window is empty: no trip starts in the %v from %s, or ends in the %v before. The trips run from %s to %s",
		s.path, s.window, timeText(s.at), s.window, timeText(s.first), timeText(s.last))
}
