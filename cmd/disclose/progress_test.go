package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/disclose/disclose/internal/progress"
)

// onScreen returns the lines that a terminal shows after text.
func onScreen(text string) string {
	var lines []string
	for line := range strings.SplitSeq(text, "\n") {
		var shown []rune
		for part := range strings.SplitSeq(line, "\r") {
			runes := []rune(part)
			shown = append(runes, shown[min(len(runes), len(shown)):]...)
		}
		lines = append(lines, strings.TrimSpace(string(shown)))
	}
	return strings.Join(lines, "\n")
}

func TestTheBarFitsAndGivesWayToResults(t *testing.T) {
	for _, total := range []float64{0, 4} {
		var screen strings.Builder
		line := &barLine{screen: &screen, columns: 60}
		results := sharedScreen{to: &screen, line: line}
		update := progress.Update{Label: "auto", Detail: strings.Repeat("long ", 30), Done: 9, Total: total}

		line.show(update)
		if bar := onScreen(screen.String()); !strings.Contains(bar, "auto: long") || len([]rune(bar)) >= line.columns {
			t.Errorf("the bar is %q", bar)
		}
		for _, part := range []string{"first ", "line\n", "second line\n"} {
			fmt.Fprint(results, part)
			line.show(update)
		}
		line.show(progress.Update{Final: true})
		if got := onScreen(screen.String()); got != "first line\nsecond line\n" {
			t.Errorf("the screen shows %q", got)
		}
	}
}

func TestALogGetsFewLinesOfOneTask(t *testing.T) {
	var log strings.Builder
	display, outer, inner := oneAtATime(progressLog(&log)), new(progress.Task), new(progress.Task)
	for second := range 12 {
		elapsed := time.Duration(second) * time.Second
		display(progress.Update{Task: outer, Label: "study", Detail: "a\nb", Done: float64(second), Total: 20, Elapsed: elapsed})
		display(progress.Update{Task: inner, Label: "auto", Elapsed: time.Hour})
	}
	if want := "[5s, 25%] study: a\\nb\n[10s, 50%] study: a\\nb\n"; log.String() != want {
		t.Errorf("got %q, want %q", log.String(), want)
	}
}
