package market_test

import (
	"math"
	"math/big"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/disclose/disclose/internal/naming"
	"github.com/disclose/disclose/internal/testmarket"
	"github.com/disclose/disclose/market"
)

// The paper's caption gives 11 for the second utility, but its numbers need 10.
func TestPaperTable1(t *testing.T) {
	m := testmarket.Must(market.FromUtilities([][]float64{{12, 10}}, 8))(t)
	for _, row := range []struct {
		menu []int
		want []float64
		none float64
	}{{nil, nil, 1}, {[]int{1}, []float64{0.881}, 0.119}, {[]int{0}, []float64{0.982}, 0.018}, {[]int{0, 1}, []float64{0.867, 0.117}, 0.016}} {
		none := 1.0
		for i, p := range testmarket.Must(m.Probabilities(market.Menus{row.menu}))(t)[0] {
			if none -= p; math.Abs(p-row.want[i]) > 5e-4 {
				t.Errorf("menu %v: p[%d] = %v, want %v", row.menu, i, p, row.want[i])
			}
		}
		if math.Abs(none-row.none) > 5e-4 {
			t.Errorf("menu %v: no pick has chance %v, want %v", row.menu, none, row.none)
		}
	}
}

// bigExp has room for exp(2000), which float64 has not.
func bigExp(x float64) *big.Float {
	whole := math.Floor(x / math.Ln2)
	return new(big.Float).SetMantExp(big.NewFloat(math.Exp(x-whole*math.Ln2)), int(whole)).SetPrec(4000)
}

// At α = 1/2, exp(V) is a square root, so the model can be computed as written with no shift.
func TestObjectiveAgainstBigFloats(t *testing.T) {
	for seed := range int64(300) {
		m := testmarket.Must(testmarket.Awkward(t, seed, 4, 4).WithAlpha([]float64{1, 0.5}[seed%2]))(t)
		menus, open := make(market.Menus, m.NumDrivers()), make([]*big.Float, m.NumOrders())
		for o := range open {
			open[o] = bigExp(0)
		}
		for d := range menus {
			weight, nest := new(big.Float), new(big.Float)
			for _, p := range m.Pairs(d) {
				menus[d] = append(menus[d], p.Order)
				weight.Add(weight, bigExp(p.Utility))
				nest.Add(nest, bigExp(p.Utility/m.Alpha()))
			}
			if m.Alpha() != 1 {
				nest.Sqrt(nest)
			}
			accept := new(big.Float).Quo(nest, new(big.Float).Add(nest, bigExp(m.Outside(d))))
			for _, p := range m.Pairs(d) {
				pick := new(big.Float).Mul(accept, new(big.Float).Quo(bigExp(p.Utility), weight))
				open[p.Order].Mul(open[p.Order], pick.Sub(bigExp(0), pick))
			}
		}
		want := 0.0
		for o := range open {
			answered, _ := open[o].Sub(bigExp(0), open[o]).Float64()
			want += m.Value(o) * answered
		}
		if got := testmarket.Must(m.Objective(menus))(t); !(math.Abs(got-want) <= 1e-10*want+1e-300) {
			t.Errorf("%v: %v, want %v", m, got, want)
		}
	}
}

func sparseSpec() market.Spec {
	return market.Spec{
		Drivers: []string{"ann", "bo"}, Orders: []string{"x", "y", "z"},
		PairDriver: []int{1, 0, 1}, PairOrder: []int{2, 1, 0},
		Fee: []float64{30, 20, 10}, Distance: []float64{3, 2, 1},
	}
}

func TestSparsePairsAreSortedAndCopied(t *testing.T) {
	spec := sparseSpec()
	m := testmarket.Must(market.New(spec))(t)
	spec.Fee[0], spec.Drivers[0] = 0, "changed"
	want := []market.Pair{{Order: 0, Utility: 9.3, Fee: 10, Distance: 1}, {Order: 2, Utility: 27.9, Fee: 30, Distance: 3}}
	if got := m.Pairs(1); !reflect.DeepEqual(got, want) || m.Driver(0) != "ann" {
		t.Errorf("%q has %v", m.Driver(0), got)
	}
	if u := m.Utilities(); !math.IsNaN(u.At(0, 0)) || u.At(0, 1) != 18.6 {
		t.Errorf("utilities %v", mat.Formatted(u))
	}
}

func TestDerivingLeavesTheOriginal(t *testing.T) {
	m := testmarket.Must(market.New(sparseSpec()))(t)
	before := m.String()
	derived := testmarket.Must(m.WithBeta(market.Beta{Intercept: 1, Fee: 2, Distance: -1}))(t)
	derived = testmarket.Must(testmarket.Must(derived.WithAlpha(2))(t).WithOutside(3, 4))(t)
	derived = testmarket.Must(testmarket.Must(derived.WithValues(5))(t).WithMenuLimits(1, 2))(t).WithName("new")
	pair, _ := derived.Pair(0, 1)
	if want := "new: 2 drivers × 3 orders, 3 pairs, α = 2, β = (1, 2, -1), U0 = 3 to 4, menus of 1 to 2"; derived.String() != want || pair.Utility != 39 || derived.Value(2) != 5 {
		t.Errorf("derived %v, with %v", derived, pair)
	}
	if pair, _ = m.Pair(0, 1); m.String() != before || pair.Utility != 18.6 || m.Value(2) != 1 {
		t.Errorf("the original became %v", m)
	}
}

func TestMatrixGoesInAndOut(t *testing.T) {
	utility := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	if m := testmarket.Must(market.FromMatrix(utility.T()))(t); !mat.Equal(m.Utilities(), utility.T()) {
		t.Errorf("got %v", mat.Formatted(m.Utilities()))
	}
}

func TestEmptyMarketsHaveObjectiveZero(t *testing.T) {
	for _, spec := range []market.Spec{{}, {Drivers: []string{"a"}}, {Orders: []string{"a"}}} {
		m := testmarket.Must(market.New(spec))(t)
		if got := testmarket.Must(m.Objective(make(market.Menus, m.NumDrivers())))(t); got != 0 || m.HTML() == "" {
			t.Errorf("%v: %v", m, got)
		}
	}
}

func TestBadSpecsNameTheCause(t *testing.T) {
	for want, spoil := range map[string]func(*market.Spec){
		`fee of driver "bo" and order "z" is NaN`:  func(s *market.Spec) { s.Fee[0] = math.NaN() },
		`distance of driver "ann"`:                 func(s *market.Spec) { s.Distance[1] = -1 },
		`utility of driver "bo" and order "x"`:     func(s *market.Spec) { s.Utility = []float64{1, 2, math.Inf(1)} },
		`driver "bo" and order "z" is given twice`: func(s *market.Spec) { s.PairOrder[2] = 2 },
		"PairOrder[0] is 3":                        func(s *market.Spec) { s.PairOrder[0] = 3 },
		"PairDriver[1] is -1":                      func(s *market.Spec) { s.PairDriver[1] = -1 },
		"Fee has 2 numbers for 3 pairs":            func(s *market.Spec) { s.Fee = s.Fee[:2] },
		"needs Utility":                            func(s *market.Spec) { s.Distance = nil },
		"alpha is -1":                              func(s *market.Spec) { s.Alpha = -1 },
		"beta is (NaN":                             func(s *market.Spec) { s.Beta = &market.Beta{Intercept: math.NaN()} },
		"outside has 3 numbers for 2 drivers":      func(s *market.Spec) { s.Outside = []float64{1, 2, 3} },
		`value of order "y" is -1`:                 func(s *market.Spec) { s.Values = []float64{1, -1, 1} },
		"min_shown 1 above max_shown 0":            func(s *market.Spec) { s.MinShown, s.MaxShown = []int{1}, []int{0} },
		`"ann" has min_shown 2, but only 1`:        func(s *market.Spec) { s.MinShown = []int{2} },
		`order label "x" is used twice`:            func(s *market.Spec) { s.Orders[1] = "x" },
		`"ann" is not a plain 64-bit integer`:      func(s *market.Spec) { s.IntegerLabels.Drivers = true },
		"past the limit": func(s *market.Spec) {
			*s = market.Spec{Drivers: naming.Numbered("d", 8000), Orders: naming.Numbered("o", 8000)}
		},
	} {
		spec := sparseSpec()
		spoil(&spec)
		if _, err := market.New(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	direct := testmarket.Must(market.FromUtilities([][]float64{{1}}))(t)
	if _, err := direct.WithBeta(market.DefaultBeta()); err == nil {
		t.Error("β was applied to a market with no fees")
	}
	if _, err := direct.WithAlpha(0); err == nil {
		t.Error("α = 0 was taken")
	}
}

func TestBadMenusNameTheCause(t *testing.T) {
	m := testmarket.Must(testmarket.Must(market.New(sparseSpec()))(t).WithMenuLimits(1, 1))(t)
	for want, menus := range map[string]market.Menus{
		"1 menus for 2 drivers": {{1}}, "order number 7": {{7}, {0}}, `"x" may not be shown to driver "ann"`: {{0}, {0}},
		"twice": {{1}, {0, 0}}, "below min_shown": {{}, {0}}, "above max_shown": {{1}, {0, 2}},
	} {
		if err := m.CheckMenus(menus); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLabelsStayTextInHTML(t *testing.T) {
	spec := sparseSpec()
	spec.Name, spec.Drivers[0], spec.Orders[0] = "<i>", "<script>", "\x1b[2J"
	shown := testmarket.Must(market.New(spec))(t).SimpleRender()
	if html := shown["text/html"].(string); strings.Contains(html, "<script>") || strings.Contains(html, "<i>") || !strings.Contains(html, "&lt;script&gt;") {
		t.Error(html)
	}
	if text := shown["text/plain"].(string); strings.Contains(text, "\x1b") {
		t.Errorf("%q", text)
	}
}
