package arrowio

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/disclose/disclose/internal/colname"
	"github.com/disclose/disclose/market"
)

// ReadMarkets returns the markets in a file, in the sequence in which it first names them.
//
// The long form has a row for each pair that may be shown: driver, order, and utility or else fee and
// distance; optionally instance, outside, alpha, value, min_shown, max_shown and beta0 to beta2. Other
// columns are passed over. The wide form has a row for each driver and a column of utilities for each order.
func ReadMarkets(path string, options ...ReadOptions) ([]*market.Market, error) {
	r, err := newMarketReader(options)
	if err != nil {
		return nil, err
	}
	if err := scanPath(context.Background(), path, r.options, r.choose, r.add); err != nil {
		return nil, err
	}
	return r.finish()
}

// ReadMarket is ReadMarkets for a file with one market.
func ReadMarket(path string, options ...ReadOptions) (*market.Market, error) {
	set, err := ReadMarkets(path, options...)
	if err != nil {
		return nil, err
	}
	if len(set) != 1 {
		return nil, fmt.Errorf("%s has %d markets: use ReadMarkets", path, len(set))
	}
	return set[0], nil
}

// ToMarkets is ReadMarkets for a Table or a gota frame.
func ToMarkets(frame Frame, options ...ReadOptions) ([]*market.Market, error) {
	r, err := newMarketReader(options)
	if err != nil {
		return nil, err
	}
	t, err := r.options.view(frame, r.choose)
	if err != nil {
		return nil, err
	}
	if err := r.add(t); err != nil {
		return nil, err
	}
	return r.finish()
}

var errTooManyPairs = fmt.Errorf("there are more than %d pairs, the limit for one file: keep only each driver's nearby orders, or split the instances", market.MaxPairs)

// maxInstances is the most markets in one file.
const maxInstances = 1_000_000

// marketReader gathers batches of rows into markets.
type marketReader struct {
	options ReadOptions
	wide    *wideForm // nil for the long form

	first     *Table // for its source and metadata
	notes     []marketNotes
	names     members
	instances []*instance
	pairs     int
	integer   market.IntegerLabels
}

func newMarketReader(options []ReadOptions) (*marketReader, error) {
	opt, err := oneOption(options)
	if err == nil {
		err = colname.CheckMap(opt.Columns, marketNames)
	}
	return &marketReader{options: opt, integer: market.IntegerLabels{Name: true, Drivers: true, Orders: true}}, err
}

func (r *marketReader) choose(names []string) ([]int, error) {
	has := func(name string) bool { return len(colname.Matches(names, name)) > 0 }
	override := r.options.Override
	if !has(driverName) {
		if has("situation") && has("chosen") {
			return nil, errors.New(`there is no column "driver": this is a choice log, not a market. Fit it with disclose fit (arrowio.ReadLog)`)
		}
		if slices.ContainsFunc(names, func(name string) bool { return strings.HasSuffix(colname.Key(name), "pickupdatetime") }) {
			return nil, errors.New(`there is no column "driver": these are trips, not a market. Make one with disclose trips (datasets.Trips)`)
		}
	}
	if override.hasBeta() && (!has(feeName) || !has(distanceName)) {
		return nil, fmt.Errorf("beta needs the columns fee and distance; the columns are %s", colname.List(names))
	}
	if !has(orderName) && !slices.ContainsFunc(pairNames[:], has) {
		r.wide = &wideForm{}
		return r.wide.choose(names, override)
	}
	switch {
	case !has(driverName):
		return nil, lacks(names, `column "driver"`, driverName)
	case !has(orderName):
		return nil, lacks(names, `column "order"`, orderName)
	case has(utilityName) || has(feeName) && has(distanceName):
		return only(names, slices.DeleteFunc(slices.Clone(marketNames), override.replaces))
	case has(feeName):
		return nil, lacks(names, `column "distance" to go with "fee", nor "utility"`, distanceName)
	case has(distanceName):
		return nil, lacks(names, `column "fee" to go with "distance", nor "utility"`, feeName)
	}
	return nil, lacks(names, `column "utility", nor "fee" and "distance"`, utilityName)
}

func lacks(names []string, what, ours string) error {
	return fmt.Errorf("there is no %s; the columns are %s. Name yours with --column %s=NAME (ReadOptions.Columns)", what, colname.List(names), ours)
}

func (r *marketReader) add(batch *Table) (err error) {
	if r.first == nil {
		r.first = &Table{metadata: batch.metadata, source: batch.source}
		if r.notes, err = parseMarketNotes(batch.metadata); err != nil {
			return batch.errorf("%w", err)
		}
	} else if len(r.instances) == 1 && (len(r.notes) == 1 || batch.lookup(instanceName) == nil) {
		r.instances[0].reserve(batch.source.totalRows)
	}
	if batch.source.totalRows > market.MaxPairs {
		return batch.errorf("%w", errTooManyPairs)
	}
	if r.wide != nil {
		return r.wide.explain(r.addWide(batch))
	}
	return r.addLong(batch)
}

// instanceNamed returns the instance of this name, which it starts if need be.
func (r *marketReader) instanceNamed(name string) *instance {
	at := r.names.number(name)
	if at == len(r.instances) {
		r.instances = append(r.instances, &instance{name: r.names.labels[at]})
	}
	return r.instances[at]
}

func (r *marketReader) finish() ([]*market.Market, error) {
	for _, in := range r.instances {
		in.integerName, in.members[ofDriver].integer, in.members[ofOrder].integer = r.integer.Name, r.integer.Drivers, r.integer.Orders
	}
	if err := r.names.checkSpellings(instanceName); err != nil {
		return nil, r.first.errorf("%w", err)
	}
	if r.wide == nil {
		r.restore()
	}
	if len(r.instances) == 0 {
		r.instanceNamed("")
	}
	set := make([]*market.Market, len(r.instances))
	for i, in := range r.instances {
		var err error
		if set[i], err = in.build(r.options.Override); err != nil {
			if located := (rowError{}); errors.As(err, &located) {
				return nil, err
			}
			return nil, r.first.errorf("%w", r.wide.explain(err))
		}
	}
	return set, nil
}

// restore applies the metadata. If the rows are still those that were written, markets with no rows come back too.
func (r *marketReader) restore() {
	notes, pairs, withRows := r.notes, 0, 0
	for _, n := range notes {
		if pairs += n.Pairs; r.names.has(n.Name) {
			withRows++
		}
	}
	intact := pairs == r.pairs && withRows == len(r.instances) && len(notes) <= maxInstances
	rank := map[*instance]int{}
	for i, n := range notes {
		if r.names.has(n.Name) || intact && n.Pairs == 0 {
			in := r.instanceNamed(n.Name)
			in.restore(n, r.options.Override)
			rank[in] = i
		}
	}
	if len(rank) > withRows {
		slices.SortStableFunc(r.instances, func(a, b *instance) int { return rank[a] - rank[b] })
	}
}
