package arrowio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/internal/colname"
	"github.com/disclose/disclose/market"
)

const (
	situationName = "situation"
	chosenName    = "chosen"
)

// ReadLog returns the choice log in a file. It has one row for each order shown, and these columns:
//
//	situation   the label of one menu before one driver
//	chosen      true or 1 for the order picked; a situation without one is a decline
//	features    numbers: those named, or for nil fee and distance, or utility if it has neither
//	order       optional, as is driver: they serve to find mistakes
//	outside     optional: the situation's U0; Override.Outside replaces it
//	instance    optional: situations of different instances are different, whatever their labels
//
// Other columns are not read.
func ReadLog(path string, features []string, options ...ReadOptions) (*market.Log, error) {
	opt, names, err := logOptions(features, options)
	if err != nil {
		return nil, err
	}
	t, err := readColumns(path, opt, names...)
	if err != nil {
		return nil, err
	}
	return t.choiceLog(features, opt)
}

// ToLog is ReadLog for a table, a query or a gota frame.
func ToLog(frame Frame, features []string, options ...ReadOptions) (*market.Log, error) {
	opt, names, err := logOptions(features, options)
	if err != nil {
		return nil, err
	}
	t, err := opt.view(frame, func(all []string) ([]int, error) { return only(all, names) })
	if err != nil {
		return nil, err
	}
	return t.choiceLog(features, opt)
}

// logOptions checks the arguments, and returns the names of the columns to read.
func logOptions(features []string, options []ReadOptions) (ReadOptions, []string, error) {
	opt, err := oneOption(options)
	if err != nil {
		return opt, nil, err
	}
	if features == nil {
		features = []string{feeName, distanceName, utilityName}
	}
	names := append([]string{situationName, chosenName, orderName, driverName, instanceName}, features...)
	if err := colname.CheckMap(opt.Columns, append(names, outsideName)); err != nil {
		return opt, nil, err
	}
	if opt.Override.Outside == nil {
		names = append(names, outsideName)
	}
	return opt, names, nil
}

func (t *Table) choiceLog(features []string, options ReadOptions) (*market.Log, error) {
	log := new(market.Log)
	if err := cmp.Or(t.readSituations(log), t.readChosen(log)); err != nil {
		return nil, err
	}
	var err error
	if c := t.lookup(orderName); c != nil {
		if log.Order, log.IntegerLabels.Orders, err = t.labels(c); err != nil {
			return nil, err
		}
	}
	if c := t.lookup(driverName); c != nil {
		if log.Driver, log.IntegerLabels.Drivers, err = t.labels(c); err != nil {
			return nil, err
		}
	}
	if features == nil {
		features = []string{feeName, distanceName}
		if t.lookup(feeName) == nil && t.lookup(distanceName) == nil && t.lookup(utilityName) != nil {
			features = []string{utilityName}
		}
	}
	if log.Features, err = t.features(features); err != nil {
		return nil, err
	}
	if outside := options.Override.Outside; outside != nil {
		log.Outside = []float64{*outside}
	} else if t.lookup(outsideName) != nil {
		if log.Outside, err = t.finiteNumbers(outsideName); err != nil {
			return nil, err
		}
	}
	if err := log.Check(); err != nil {
		return nil, t.errorf("%w", err)
	}
	return log, nil
}

func (t *Table) readSituations(log *market.Log) error {
	c, err := t.find(situationName)
	if err != nil {
		return err
	}
	if log.Situation, log.IntegerLabels.Name, err = t.labels(c); err != nil {
		return err
	}
	instance := t.lookup(instanceName)
	if instance == nil {
		return nil
	}
	keys := newKeys([]*column.Column{c}, t.NumRows())
	shared := false
	for row, key := range keys.of {
		shared = shared || instance.Compare(row, keys.first[key]) != 0
	}
	if shared {
		log.IntegerLabels.Name = false
		for row, label := range log.Situation {
			log.Situation[row] = instance.Text(row) + "/" + label
		}
	}
	return nil
}

// readChosen takes an empty cell as "not chosen" only where the column has no other way to say so.
func (t *Table) readChosen(log *market.Log) error {
	c, err := t.find(chosenName)
	if err != nil {
		return err
	}
	if log.Chosen, err = t.booleans(c); err != nil {
		return err
	}
	empty, saysNo := -1, false
	for row, chosen := range log.Chosen {
		if !c.IsNull(row) {
			saysNo = saysNo || !chosen
		} else if empty < 0 {
			empty = row
		}
	}
	if empty >= 0 && saysNo {
		return t.errorAt(empty, "column %s is empty: write 0 if the order was not picked, or drop its situation if that is unknown", colname.Quote(c.Name()))
	}
	return nil
}

func (t *Table) features(names []string) ([]market.Feature, error) {
	features := make([]market.Feature, len(names))
	for i, name := range names {
		values, err := t.finiteNumbers(name)
		if err != nil {
			return nil, err
		}
		features[i] = market.Feature{Name: name, Values: values}
	}
	return features, nil
}

func (t *Table) finiteNumbers(name string) ([]float64, error) {
	values, err := t.Floats(name)
	if err != nil {
		return nil, err
	}
	if row := slices.IndexFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }); row >= 0 {
		if math.IsNaN(values[row]) {
			return nil, t.errorAt(row, "column %s has no value, but each row needs a number there", colname.Quote(t.lookup(name).Name()))
		}
		return nil, t.badCell(t.lookup(name), row, errors.New("is not a finite number"))
	}
	return values, nil
}

// ChoiceLog returns a log as the table that ReadLog reads, with chosen as 1 or 0.
func ChoiceLog(log *market.Log) (*Table, error) {
	if err := log.Check(); err != nil {
		return nil, fmt.Errorf("the choice log: %w", err)
	}
	return newTable(append([]*column.Column{column.Labels(situationName, log.Situation, log.IntegerLabels.Name)}, logColumns(log)...)...)
}

// logColumns returns the columns of a log that follow the situation.
func logColumns(log *market.Log) []*column.Column {
	var columns []*column.Column
	if log.Driver != nil {
		columns = append(columns, column.Labels(driverName, log.Driver, log.IntegerLabels.Drivers))
	}
	if log.Order != nil {
		columns = append(columns, column.Labels(orderName, log.Order, log.IntegerLabels.Orders))
	}
	chosen := make([]int64, len(log.Chosen))
	for row, yes := range log.Chosen {
		if yes {
			chosen[row] = 1
		}
	}
	columns = append(columns, column.Ints(chosenName, chosen))
	for _, feature := range log.Features {
		columns = append(columns, column.Floats(feature.Name, slices.Clone(feature.Values)))
	}
	if len(log.Outside) > 0 || log.Outside != nil && len(chosen) == 0 {
		columns = append(columns, column.Floats(outsideName, slices.Repeat(log.Outside, len(chosen)/max(1, len(log.Outside)))))
	}
	return columns
}
