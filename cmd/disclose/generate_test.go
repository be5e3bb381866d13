package main

import (
	"strings"
	"testing"
)

func TestGenerateMakesWhatWasAsked(t *testing.T) {
	for _, family := range []string{"unif", "norm", "CITY"} {
		rows := run(t, "generate", family, "--n", "4", "--drivers", "3", "--trials", "2", "--alpha", "0.5", "--format", "json").ok().objects()
		if len(rows) != 2*3*4 || rows[0]["alpha"] != 0.5 {
			t.Errorf("%s: %d rows, the first %v", family, len(rows), rows[0])
		}
	}
	if rows := run(t, "generate", "city", "--n", "9", "--nearest", "2", "--format", "csv").ok().stdout; strings.Count(rows, ",d3,") != 2 {
		t.Errorf("not two orders for each driver:\n%s", rows)
	}
}

func TestGenerateIsSeeded(t *testing.T) {
	text := func(trials, seed string) string {
		return run(t, "generate", "unif", "--n", "3", "--trials", trials, "--seed", seed, "--format", "csv").ok().stdout
	}
	if !strings.HasPrefix(text("5", "7"), text("2", "7")) {
		t.Error("the first instances depend on the number of trials")
	}
	if text("2", "7") == text("2", "8") {
		t.Error("the seed changed nothing")
	}
}

func TestGenerateTellsWhereTheMarketsWent(t *testing.T) {
	t.Chdir(t.TempDir())
	for range 2 { // a file may have the family's name
		line := run(t, "generate", "norm", "--n", "3", "--trials", "2", "--out", "norm", "--format", "json").ok().objects()[0]
		if line["file"] != "norm" || line["instances"] != 2.0 || line["pairs"] != 18.0 {
			t.Error(line)
		}
	}
	preview := run(t, "generate", "norm").ok()
	contains(t, preview.stdout, "utility")
	contains(t, preview.stderr, "--out")
	if quiet := run(t, "generate", "norm", "--quiet").ok(); quiet.stderr != "" {
		t.Errorf("--quiet wrote %q", quiet.stderr)
	}
}
