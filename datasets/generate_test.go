package datasets_test

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/disclose/disclose/datasets"
	"github.com/disclose/disclose/internal/testmarket"
	"github.com/disclose/disclose/market"
)

type generator func(n, trials int, seed int64, options ...datasets.Options) ([]*market.Market, error)

func TestAnInstanceDependsOnItsSeedAndNumberAlone(t *testing.T) {
	for _, generate := range []generator{datasets.UnifID, datasets.NormID, datasets.City} {
		few := testmarket.Must(generate(4, 2, 1, datasets.Options{Drivers: 3}))(t)
		many := testmarket.Must(generate(4, 5, 1, datasets.Options{Drivers: 3}))(t)
		other := testmarket.Must(generate(4, 1, 2, datasets.Options{Drivers: 3}))(t)
		if !reflect.DeepEqual(few, many[:2]) || few[0].NumDrivers() != 3 || few[0].NumOrders() != 4 {
			t.Errorf("%v is not the start of %v", few, many)
		}
		if mat.Equal(few[0].Utilities(), few[1].Utilities()) || mat.Equal(few[0].Utilities(), other[0].Utilities()) {
			t.Errorf("%v repeats itself", few[0])
		}
	}
}

func TestUtilitiesHaveTheirDistributions(t *testing.T) {
	// The moments of Normal(20, 10) truncated to [5, 40]. Clipping would give 20.2 and 9.2.
	const normMean, normSD = 20.8296, 8.1310
	for _, c := range []struct {
		generate            generator
		low, high, mean, sd float64
	}{{datasets.UnifID, 8, 14, 11, math.Sqrt(3)}, {datasets.NormID, 5, 40, normMean, normSD}} {
		u := testmarket.Must(c.generate(400, 1, 1))(t)[0].Utilities().RawMatrix().Data
		mean, sd := stat.MeanStdDev(u, nil)
		if slices.Min(u) <= c.low || slices.Max(u) >= c.high || math.Abs(mean-c.mean) > 0.01*c.sd || math.Abs(sd-c.sd) > 0.01*c.sd {
			t.Errorf("from %v to %v, mean %v, sd %v", slices.Min(u), slices.Max(u), mean, sd)
		}
	}
}

func TestShowingEverythingFailsInTheCity(t *testing.T) {
	m := testmarket.Must(datasets.City(200, 1, 1))(t)[0]
	all, one := make(market.Menus, 200), make(market.Menus, 200)
	for d := range all {
		one[d] = []int{d}
		for o := range 200 {
			all[d] = append(all[d], o)
		}
	}
	if a, b := testmarket.Must(m.Objective(all))(t), testmarket.Must(m.Objective(one))(t); a > b/1.5 {
		t.Errorf("showing everything gives %v, and arbitrary single orders %v", a, b)
	}
}

func TestRadiusAndNearestKeepWhatAFullSearchKeeps(t *testing.T) {
	dense := testmarket.Must(datasets.City(150, 1, 3))(t)[0]
	for _, opt := range []datasets.Options{{Radius: 0.8}, {Nearest: 1}, {Nearest: 7}, {Nearest: 500}, {Radius: 1, Nearest: 9}, {Radius: 1e6}} {
		sparse := testmarket.Must(datasets.City(150, 1, 3, opt))(t)[0]
		for d := range dense.NumDrivers() {
			want := slices.DeleteFunc(dense.Pairs(d), func(p market.Pair) bool { return opt.Radius > 0 && p.Distance > opt.Radius })
			slices.SortFunc(want, func(a, b market.Pair) int { return cmp.Compare(a.Distance, b.Distance) })
			want = want[:min(len(want), cmp.Or(opt.Nearest, len(want)))]
			slices.SortFunc(want, func(a, b market.Pair) int { return a.Order - b.Order })
			if got := sparse.Pairs(d); !slices.Equal(got, want) {
				t.Fatalf("%+v, driver %d: got %v, want %v", opt, d, got, want)
			}
		}
	}
}

func TestBadSizesAreRefused(t *testing.T) {
	failure := func(_ []*market.Market, err error) error { return err }
	for want, err := range map[string]error{
		"n is -1":        failure(datasets.UnifID(-1, 1, 1)),
		"trials is 0":    failure(datasets.NormID(2, 0, 1)),
		"need positions": failure(datasets.UnifID(2, 1, 1, datasets.Options{Radius: 1})),
		"radius is NaN":  failure(datasets.City(2, 1, 1, datasets.Options{Radius: math.NaN()})),
		"10000000000 p":  failure(datasets.City(100_000, 1, 1)),
		"a side":         failure(datasets.UnifID(math.MaxInt, 1, 1)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
