package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEachKindOfPlot(t *testing.T) {
	city := generated(t, "city", "--n", "4", "--trials", "2")
	t.Chdir(t.TempDir())
	run(t, "sweep", city, "--solvers", "iec,show-all", "--alpha", "0.5,1", "--outside", "8:12:2", "--out", "sweep", "--runs", "runs.csv").ok()
	run(t, "robustness", city, "--solvers", "iec", "--beta2", "-0.2,-2", "--outside", "8,12", "--out", "losses.arrow").ok()
	run(t, "solve", city, "--solver", "iec", "--out", "menus.arrow").ok()
	for line, words := range map[string][]string{
		"objective sweep --title Mine":                                {">Mine<", "iec, α = 0.5", "U0, the outside option"},
		"time runs.csv --x-label Across":                              {"medians", ">Across<"},
		"lines runs.csv --x alpha --y shortfall":                      {"show-all, U0 = 8", "short of the best known"},
		"lines sweep --x alpha --by solver --log-y":                   {">show-all<"},
		"heatmap sweep --x alpha --y outside":                         {">iec<", ">show-all<"},
		"heatmap losses.arrow --x beta2 --y outside --value loss":     {"Loss by β2 and U0"},
		"bars runs.csv --value mean_shown":                            {"α = 1, U0 = 12, iec"},
		"bars losses.arrow --value loss_share --by beta2 --width 400": {"β2 = -2", `width="300pt"`},
		"market CITY":                                          {"4 drivers and 4 orders"},
		"map CITY --solver radius --max-shown 2":               {"Picks under radius"},
		"menus CITY --menus menus.arrow --instance city-4x4-1": {"Menus: objective"},
		"trace CITY --solver bnb":                              {"Progress of bnb"},
	} {
		args := strings.Fields("plot " + line + " --out -")
		if args[2] == "CITY" {
			args[2] = city
		}
		contains(t, run(t, args...).ok().stdout, words...)
	}
	run(t, "plot", "objective", "sweep", "--out", "a.png").ok()
	if image, err := os.ReadFile("a.png"); err != nil || !strings.HasPrefix(string(image), "\x89PNG") {
		t.Errorf("a.png is no PNG: %v", err)
	}
	run(t, "plot").fails(exitUsage, "needs a kind")
	run(t, "plot", "objective", "sweep").fails(exitUsage, "out")
	run(t, "plot", "objective", "sweep", "--out", "a.jpg").fails(exitUsage, ".svg or .png")
	run(t, "plot", "objective", "sweep", "--out", filepath.Join("absent", "a.png")).fails(exitFailed, "no folder")
	run(t, "plot", "lines", "sweep", "--x", "colour", "--out", "-").fails(exitFailed, `no column "colour"`)
	run(t, "plot", "menus", city, "--instance", "9", "--out", "-").fails(exitFailed, `no instance "9"`)
}
