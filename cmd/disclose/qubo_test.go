package main

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/disclose/disclose/internal/testmarket"
	"github.com/disclose/disclose/solvers/qubo"
)

const quboMarket = "driver,order,utility\nann,7,15\nann,8,15\nbo,7,15\n"

func TestQUBOExportsAModel(t *testing.T) {
	path, out := writeFile(t, "market.csv", quboMarket), filepath.Join(t.TempDir(), "model.json")
	line := run(t, "qubo", path, "--model", "Exact", "--qubo-k", "0.5", "--out", out, "--format", "json").ok().objects()[0]
	for field, want := range map[string]float64{"variables": 3, "auxiliaries": 0, "terms": 6, "k": 0.5} {
		closeTo(t, field, line[field], want, 0)
	}
	text := string(testmarket.Must(os.ReadFile(out))(t))
	model := testmarket.Must(qubo.ReadModel(strings.NewReader(text)))(t)
	if want := []string{"x[ann,7]", "x[ann,8]", "x[bo,7]"}; !reflect.DeepEqual(model.Labels(), want) {
		t.Errorf("labels %v, want %v", model.Labels(), want)
	}
	if piped := run(t, "qubo", path, "--model", "exact", "--qubo-k", "0.5", "--out", "-").ok().stdout; piped != text {
		t.Errorf("standard output has %q, and the file %q", piped, text)
	}
	// The best menus leave each order open with chance 1/2.
	closeTo(t, "k", run(t, "qubo", path, "--model", "approx", "--format", "json").ok().objects()[0]["k"], 1, 1e-12)
}

func TestQUBODecodesSamples(t *testing.T) {
	path, out := writeFile(t, "market.csv", quboMarket), filepath.Join(t.TempDir(), "menus.csv")
	const samples = `[{"x[ann,7]":1,"x[ann,8]":0,"x[bo,7]":0},{"x[ann,7]":0,"x[ann,8]":1,"x[bo,7]":1}]`
	decoded := run(t, "qubo", path, "--samples", writeFile(t, "samples.json", samples), "--out", out, "--format", "json").ok()
	closeTo(t, "objective", decoded.objects()[0]["objective"], 1, 1e-12)
	contains(t, decoded.stderr, "--qubo-k 1")
	contains(t, string(testmarket.Must(os.ReadFile(out))(t)), "ann,8", "bo,7")
	run(t, "qubo", path, "--samples", writeFile(t, "other.json", `{"x[cy,7]":1}`)).fails(1, "other.json", "x[ann,7]")
}

func TestQUBOTakesOneInstance(t *testing.T) {
	set, out := generated(t, "unif", "--n", "2", "--trials", "3"), filepath.Join(t.TempDir(), "model.json")
	lines := run(t, "qubo", set, "--model", "pairwise", "--format", "json").ok().objects()
	if len(lines) != 3 || lines[0]["k"] != nil {
		t.Fatalf("the sizes are %v", lines)
	}
	run(t, "qubo", set, "--model", "pairwise", "--out", out).fails(2, "3 instances", "--instance")
	run(t, "qubo", set, "--model", "pairwise", "--instance", "none").fails(1, `no instance "none"`)
	chosen := run(t, "qubo", set, "--model", "pairwise", "--instance", fmt.Sprint(lines[1]["instance"]), "--out", out, "--format", "json").ok().objects()
	if !reflect.DeepEqual(chosen, lines[1:2]) {
		t.Errorf("got %v, want %v", chosen, lines[1])
	}
}

func TestQUBOMisuse(t *testing.T) {
	path, out := writeFile(t, "market.csv", quboMarket), filepath.Join(t.TempDir(), "model.json")
	run(t, "qubo", path).fails(2, "--model", "--samples")
	run(t, "qubo", path, "--model", "exact", "--samples", "s.json").fails(2, "either")
	run(t, "qubo", path, "--model", "pairwise", "--qubo-k", "1").fails(2, "--qubo-k")
	run(t, "qubo", path, "--model", "exact", "--qubo-degree", "2").fails(2, "--qubo-degree")
	run(t, "qubo", path, "--model", "pairwise", "--out", path).fails(2, "file of its own")
	run(t, "qubo", path, "--samples", out, "--out", out).fails(2, "file of its own")
	run(t, "qubo", "-", "--samples", "-").fails(2, "standard input")
	run(t, "qubo", path, "--model", "exact", "--alpha", "0.5", "--out", out).fails(1, "alpha is 0.5", "qubo-pairwise")
	if _, err := os.Stat(out); err == nil {
		t.Error("a refused export left a file")
	}
}
