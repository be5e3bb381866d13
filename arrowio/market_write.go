package arrowio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/limit"
	"github.com/disclose/disclose/market"
)

// Markets returns markets in long form, one row for each pair that may be shown. The columns are
// instance (if they are named or several), driver, order, utility or fee and distance, outside and
// alpha; and value, min_shown, max_shown and beta0 to beta2 where they are not the defaults.
// Positions, origins, and drivers and orders with no pair go in the metadata.
func Markets(set ...*market.Market) (*Table, error) {
	long, err := newLongForm(set)
	if err != nil {
		return nil, err
	}
	t := &Table{metadata: long.metadata}
	for whole := range long.batches(long.pairs + 1) {
		t.columns = whole
	}
	return t, nil
}

// WriteMarkets saves the table that Markets gives, without holding it in memory. See Table.Write for the path.
func WriteMarkets(path string, set ...*market.Market) error {
	long, err := newLongForm(set)
	if err != nil {
		return err
	}
	return writePath(path, long.encode)
}

// EncodeMarkets is WriteMarkets for a writer.
func EncodeMarkets(w io.Writer, format Format, set ...*market.Market) error {
	long, err := newLongForm(set)
	if err != nil {
		return err
	}
	return long.encode(w, format)
}

// longForm is the plan of a table of markets.
type longForm struct {
	set         []*market.Market
	pairs       int
	instances   *column.Column // nil for one market with no name
	integer     market.IntegerLabels
	pairNumbers []int // the places of the columns that are written
	settings    []int
	metadata    map[string]string
}

func newLongForm(set []*market.Market) (*longForm, error) {
	if len(set) == 0 {
		return nil, errors.New("there are no markets to write")
	}
	if at := slices.Index(set, nil); at >= 0 {
		return nil, fmt.Errorf("market %d is nil", at+1)
	}
	long := &longForm{set: set, integer: market.IntegerLabels{Name: true, Drivers: true, Orders: true}}
	names, seen := make([]string, len(set)), map[string]bool{}
	for i, m := range set {
		integer := m.IntegerLabels()
		if names[i] = m.Name(); names[i] == "" && len(set) > 1 {
			names[i], integer.Name = strconv.Itoa(i), true
		}
		if seen[names[i]] {
			return nil, fmt.Errorf("two markets are named %q: tell them apart with WithName", names[i])
		}
		seen[names[i]], long.pairs = true, long.pairs+m.NumPairs()
		long.integer.Name = long.integer.Name && integer.Name
		long.integer.Drivers = long.integer.Drivers && integer.Drivers
		long.integer.Orders = long.integer.Orders && integer.Orders
	}
	if long.pairs > market.MaxPairs {
		return nil, errTooManyPairs
	}
	if names[0] != "" {
		long.instances = column.Labels(instanceName, names, long.integer.Name)
	}
	long.chooseColumns()
	var err error
	long.metadata, err = describeMarkets(set, names)
	return long, err
}

// chooseColumns leaves out utility only where a reader who knows just the default β gets it right.
func (l *longForm) chooseColumns() {
	some := func(has func(*market.Market) bool) bool { return slices.ContainsFunc(l.set, has) }
	needsUtility := some(func(m *market.Market) bool { beta, ok := m.Beta(); return !ok || beta != market.DefaultBeta() })
	needsBeta := needsUtility && some(func(m *market.Market) bool { _, ok := m.Beta(); return ok })
	for at, needed := range [...]bool{utilityAt: needsUtility, feeAt: some((*market.Market).HasFees), distanceAt: some((*market.Market).HasDistances)} {
		if needed || at != utilityAt && !needsUtility {
			l.pairNumbers = append(l.pairNumbers, at)
		}
	}
	for at, s := range settings {
		if at >= beta0At && needsBeta || at < beta0At && (at <= alphaAt || some(s.differs)) {
			l.settings = append(l.settings, at)
		}
	}
}

// differs reports whether m has other values than the default.
func (s setting) differs(m *market.Market) bool {
	for i := range s.count(m) {
		if s.of(m, i) != s.fallback {
			return true
		}
	}
	return false
}

// column returns the setting's values, with null for a menu size that has no limit.
func (s setting) column(values []float64) *column.Column {
	if !s.isCount {
		return column.Floats(s.name, values)
	}
	b := column.NewBuilder(s.name, column.Int, len(values))
	for _, x := range values {
		if x == market.NoLimit {
			b.AddNull()
		} else {
			b.AddInt(int64(x))
		}
	}
	return b.Column()
}

func (l *longForm) encode(w io.Writer, format Format) error {
	return encode(w, format, l.metadata, l.batches(limit.BatchRows(len(marketNames))))
}

// pairRow is one row of the long form.
type pairRow struct {
	instance, driver int
	market.Pair
}

// batches yields at least one batch, of at most size rows.
func (l *longForm) batches(size int) func(yield func([]*column.Column) bool) {
	return func(yield func([]*column.Column) bool) {
		rows := make([]pairRow, 0, min(size, l.pairs))
		for i, m := range l.set {
			for d := range m.NumDrivers() {
				for _, pair := range m.Pairs(d) {
					if len(rows) == size {
						if !yield(l.columns(rows)) {
							return
						}
						rows = rows[:0]
					}
					rows = append(rows, pairRow{i, d, pair})
				}
			}
		}
		yield(l.columns(rows))
	}
}

func (l *longForm) columns(rows []pairRow) []*column.Column {
	var columns []*column.Column
	if l.instances != nil {
		columns = append(columns, l.instances.Take(mapEach(rows, func(r pairRow) int { return r.instance })))
	}
	columns = append(columns,
		column.Labels(driverName, mapEach(rows, func(r pairRow) string { return l.set[r.instance].Driver(r.driver) }), l.integer.Drivers),
		column.Labels(orderName, mapEach(rows, func(r pairRow) string { return l.set[r.instance].Order(r.Order) }), l.integer.Orders))
	for _, at := range l.pairNumbers {
		columns = append(columns, column.Floats(pairNames[at], mapEach(rows, func(r pairRow) float64 {
			return [...]float64{utilityAt: r.Utility, feeAt: r.Fee, distanceAt: r.Distance}[at]
		})))
	}
	for _, at := range l.settings {
		s := settings[at]
		columns = append(columns, s.column(mapEach(rows, func(r pairRow) float64 {
			return s.of(l.set[r.instance], [...]int{ofDriver: r.driver, ofOrder: r.Order}[s.owner])
		})))
	}
	return columns
}

func mapEach[From, To any](from []From, convert func(From) To) []To {
	to := make([]To, len(from))
	for i, item := range from {
		to[i] = convert(item)
	}
	return to
}

// Wide returns a market's utilities with a row for each driver and a column for each order, and null
// for pairs that may not be shown. The columns outside, alpha, min_shown and max_shown follow
// where they are not the defaults. Fees, distances and order values are left out.
func Wide(m *market.Market) (*Table, error) {
	if m == nil {
		return nil, errNilMarket
	}
	if err := limit.CheckColumns(m.NumOrders() + len(marketNames)); err != nil {
		return nil, err
	}
	if m.NumDrivers()*m.NumOrders() > market.MaxPairs {
		return nil, fmt.Errorf("%d drivers × %d orders are past the limit of %d cells: use Markets", m.NumDrivers(), m.NumOrders(), market.MaxPairs)
	}
	drivers := upTo(m.NumDrivers())
	columns := []*column.Column{column.Labels(driverName, mapEach(drivers, m.Driver), m.IntegerLabels().Drivers)}
	for o := range m.NumOrders() {
		if at, _ := place(marketNames, m.Order(o)); at >= 0 || isUnnamed(m.Order(o)) || isMargin(m.Order(o)) {
			return nil, fmt.Errorf("order %q cannot be a column, as that name has another meaning: use Markets", m.Order(o))
		}
		columns = append(columns, column.Floats(m.Order(o), mapEach(drivers, func(d int) float64 {
			if pair, ok := m.Pair(d, o); ok {
				return pair.Utility
			}
			return missing
		})))
	}
	for _, s := range settings[:beta0At] {
		if s.owner != ofOrder && s.differs(m) {
			columns = append(columns, s.column(mapEach(drivers, func(d int) float64 { return s.of(m, d) })))
		}
	}
	return newTable(columns...)
}
