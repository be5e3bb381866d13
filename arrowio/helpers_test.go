package arrowio_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/disclose/disclose/market"
)

func fileWith(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.dat")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func errorHas(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q: %v", part, err)
		}
	}
}

// dump spells out everything that a market tells about itself.
func dump(set ...*market.Market) string {
	var b strings.Builder
	for _, m := range set {
		beta, hasBeta := m.Beta()
		drivers, orders := m.Positions()
		fmt.Fprintf(&b, "%q %+v α=%v β=%v,%v %v %v %v\n", m.Name(), m.IntegerLabels(), m.Alpha(), beta, hasBeta, m.Origin(), drivers, orders)
		for o := range m.NumOrders() {
			fmt.Fprintf(&b, "%q=%v ", m.Order(o), m.Value(o))
		}
		for d := range m.NumDrivers() {
			least, most := m.MenuLimits(d)
			fmt.Fprintf(&b, "\n%q U0=%v %d..%d %v", m.Driver(d), m.Outside(d), least, most, m.Pairs(d))
		}
		b.WriteString("\n")
	}
	return b.String()
}

func sameMarkets(t testing.TB, got, want []*market.Market) {
	t.Helper()
	if dump(got...) != dump(want...) {
		t.Fatalf("got\n%s\nwant\n%s", dump(got...), dump(want...))
	}
}
