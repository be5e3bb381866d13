package qubo

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/disclose/disclose/internal/naming"
	"github.com/disclose/disclose/internal/testmarket"
)

// beasleyProblem is one of OR-Library's, with its signs turned so that it is minimised.
type beasleyProblem struct {
	name   string
	model  *Model
	target float64
}

func beasleyProblems(t testing.TB) (problems []beasleyProblem) {
	lines := func(name string) []string {
		text := testmarket.Must(os.ReadFile(testmarket.SharedData(t, "qubo/"+name)))(t)
		return strings.Split(strings.TrimSpace(string(text)), "\n")
	}
	for _, row := range lines("best_known.csv")[1:] {
		var problem beasleyProblem
		testmarket.Must(fmt.Sscan(strings.ReplaceAll(row, ",", " -"), &problem.name, &problem.target))(t)
		p := NewPolynomial(naming.Numbered("x", 250)...)
		for _, line := range lines(problem.name + ".qubo") {
			var i, j int
			var weight float64
			if line[0] != 'c' && line[0] != 'p' {
				testmarket.Must(fmt.Sscan(line, &i, &j, &weight))(t)
				mustAdd(t, p, -weight, i, j)
			}
		}
		problem.model = testmarket.Must(p.Quadratize())(t)
		problems = append(problems, problem)
	}
	if len(problems) != 10 {
		t.Fatalf("there are %d problems, want 10", len(problems))
	}
	return problems
}

// anneal returns the seconds taken on one thread, and the reads that reached the target.
func (p beasleyProblem) anneal(t testing.TB, a Annealer, reads int) (seconds float64, hits int) {
	started := time.Now()
	states := testmarket.Must(a.Sample(t.Context(), p.model, Request{Reads: reads, Seed: 1, Threads: 1}))(t)
	seconds = time.Since(started).Seconds()
	for _, state := range states {
		if energy := p.model.Energy(state); energy == p.target {
			hits++
		} else if energy < p.target {
			t.Fatalf("%s: energy %v is below the best known, %v", p.name, energy, p.target)
		}
	}
	return seconds, hits
}

func TestAnnealerReachesBestKnown(t *testing.T) {
	for _, p := range beasleyProblems(t) {
		if _, hits := p.anneal(t, Annealer{}, DefaultReads); hits == 0 {
			t.Errorf("%s: no read reached %v", p.name, p.target)
		}
	}
}

// BenchmarkBesideDwave gives the expected time to reach the best known values: sampling time over
// hits, summed over the ten problems. Each sampler gets the number of sweeps that suits it best,
// and dwave-samplers runs both with its own temperatures and with ours.
func BenchmarkBesideDwave(b *testing.B) {
	const reads = 200
	sweeps := []int{30, 100, 300, 1000}
	python := filepath.Join(testmarket.Root(), ".venv", "bin", "python")
	if _, err := os.Stat(python); err != nil {
		b.Skip("the Python environment is absent: run make test first")
	}
	names := []string{"ours", "dwave", "dwave-our-range"}
	totals := [3][4]float64{}
	for _, p := range beasleyProblems(b) {
		for i, count := range sweeps {
			seconds, hits := p.anneal(b, Annealer{Sweeps: count}, reads)
			totals[0][i] += seconds / float64(hits)
		}
		hot, cold := testmarket.Must(newGraph(p.model, false))(b).temperatures()
		for row, limits := range [][2]float64{{0, 0}, {hot, cold}} {
			var file bytes.Buffer
			if err := p.model.WriteJSON(&file); err != nil {
				b.Fatal(err)
			}
			arguments := fmt.Sprintln(p.target, reads, limits[0], limits[1], strings.Trim(fmt.Sprint(sweeps), "[]"))
			command := exec.Command(python, filepath.Join(testmarket.Root(), "solvers", "qubo", "testdata", "dwave_anneal.py"))
			command.Args, command.Stdin, command.Stderr = append(command.Args, strings.Fields(arguments)...), &file, os.Stderr
			output := bytes.NewReader(testmarket.Must(command.Output())(b))
			for i := range sweeps {
				var seconds, hits float64
				testmarket.Must(fmt.Fscan(output, &seconds, &hits))(b)
				totals[1+row][i] += seconds / hits
			}
		}
	}
	var best [3]float64
	for row, name := range names {
		best[row] = math.Inf(1)
		for _, total := range totals[row] {
			best[row] = min(best[row], total)
		}
		b.Logf("%-15s seconds at %v sweeps: %.4f", name, sweeps, totals[row])
		b.ReportMetric(1000*best[row], name+"-ms")
	}
	b.ReportMetric(best[0]/best[1], "ours/dwave")
	b.ReportMetric(best[0]/best[2], "ours/dwave-our-range")
	b.ReportMetric(0, "ns/op")
}
