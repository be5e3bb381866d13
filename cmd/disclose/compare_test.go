package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestCompareAgreesWithSolve(t *testing.T) {
	set := generated(t, "unif", "--n", "3", "--trials", "4")
	lines := run(t, "compare", set, "--solvers", "ExactEnum,radius", "--alpha", "0.5", "--format", "json").ok().objects()
	solved := run(t, "solve", set, "--solver", "exactenum", "--alpha", "0.5", "--format", "json").ok().objects()
	if len(lines) != 8 {
		t.Fatalf("%d lines", len(lines))
	}
	for i, want := range solved {
		for _, field := range []string{"instance", "solver", "status", "objective", "bound", "gap"} {
			if got := lines[2*i][field]; got != want[field] {
				t.Errorf("%s is %v, but solve gives %v", field, got, want[field])
			}
		}
		if refused := lines[2*i+1]; refused["status"] != "skipped" || refused["objective"] != nil || !strings.Contains(refused["reason"].(string), "no distances") {
			t.Errorf("the refusal is %v", refused)
		}
	}
	contains(t, run(t, "compare", set, "--solvers", "iec,radius").ok().stdout, "objective", "skipped", "no distances")
	contains(t, run(t, "compare", set, "--solvers", "radius", "--summary").ok().stderr, "radius is skipped", "no distances")
}

func TestSummaryAndWinsReadWhatCompareSaved(t *testing.T) {
	runs := filepath.Join(t.TempDir(), "runs.csv")
	direct := run(t, "compare", generated(t, "unif", "--n", "2", "--trials", "6"), generated(t, "unif", "--n", "3", "--trials", "5"),
		"--solvers", "exactenum,show-all", "--summary", "--format", "csv", "--out", runs).ok().stdout
	if saved := run(t, "summary", runs, "--format", "csv").ok().stdout; saved != direct || strings.Count(saved, "\n") != 3 {
		t.Errorf("compare summed up\n%s\nand summary\n%s", direct, saved)
	}
	wins := run(t, "wins", runs, "exactenum", "show-all", "--by", "orders", "--format", "json").ok().objects()
	if len(wins) != 2 || wins[1]["wins"].(float64)+wins[1]["ties"].(float64) != 5 || wins[1]["wins"] == 0.0 {
		t.Errorf("the wins are %v", wins)
	}
	if loose := run(t, "wins", runs, "exactenum", "show-all", "--tolerance", "3", "--format", "json").ok().objects(); loose[0]["ties"] != 11.0 {
		t.Errorf("with a wide tolerance the wins are %v", loose)
	}
	run(t, "wins", runs, "exactenum", "iec").fails(exitUsage, `no runs of the solver "iec"`)
	run(t, "wins", runs, "iec").fails(exitUsage, "two solvers")
	run(t, "summary", runs, "--by", "colour").fails(exitUsage, "colour")
}

func TestCompareRefusesWrongUsage(t *testing.T) {
	set := generated(t, "unif", "--n", "2")
	run(t, "compare", set).fails(exitUsage, "solvers")
	run(t, "compare", "--solvers", "iec").fails(exitUsage, "needs a market file")
	run(t, "compare", set, "--solvers", "iec,IEC").fails(exitUsage, "iec twice")
	run(t, "compare", set, "absent.csv", "--solvers", "iec").fails(exitFailed, "absent.csv")
	run(t, "summary", set).fails(exitFailed, "not a table of runs")
}
