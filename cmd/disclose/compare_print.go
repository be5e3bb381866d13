package main

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/disclose/disclose/arrowio"
	"github.com/disclose/disclose/study"
)

// runPrinter prints runs, which may come in batches, as one table.
type runPrinter struct {
	cmd     *cobra.Command
	out     *output
	swept   []string // the parameters to show in --format table
	started bool
	warned  map[[2]string]bool
}

func (p *runPrinter) printAll(runs *study.Runs, summary bool) error {
	if !summary {
		return p.print(runs)
	}
	p.warn(runs)
	return p.out.print(p.cmd, runs.Summary())
}

func (p *runPrinter) print(runs *study.Runs) error {
	p.warn(runs)
	table, first := runs.Table(), !p.started
	p.started = true
	switch {
	case p.out.format == formatTable || p.out.path == standardStream:
		return printColumns(p.cmd, p.out, table, slices.Concat([]string{"instance"}, p.swept, []string{"solver", "status", "objective", "bound", "gap", "seconds"}))
	case p.out.format == formatCSV && !first:
		var text bytes.Buffer
		if err := table.Encode(&text, arrowio.CSV); err != nil {
			return err
		}
		_, rows, _ := bytes.Cut(text.Bytes(), []byte("\n"))
		_, err := p.out.writer(p.cmd).Write(rows)
		return err
	}
	return p.out.print(p.cmd, table)
}

// printColumns prints only these columns, and reason if any row has one, so that lines fit a terminal.
func printColumns(cmd *cobra.Command, out *output, table *arrowio.Table, names []string) error {
	reasons, err := table.Strings("reason")
	if cmp.Or(reasons...) != "" {
		names = append(names, "reason")
	}
	narrow, selectErr := table.Select(names...).Table()
	if err := cmp.Or(err, selectErr); err != nil {
		return err
	}
	return out.print(cmd, narrow)
}

// warn tells of each solver's first refusal, failure and warning.
func (p *runPrinter) warn(runs *study.Runs) {
	if p.warned == nil {
		p.warned = map[[2]string]bool{}
	}
	for _, run := range runs.All() {
		kind, message, tell := "warns", run.Warnings, warnf
		switch run.Status {
		case study.StatusFailed:
			kind, message = "failed", run.Reason
		case study.StatusSkipped:
			kind, message, tell = "is skipped", run.Reason, notef
		}
		if key := [2]string{run.Solver, kind}; message != "" && !p.warned[key] {
			p.warned[key] = true
			tell(p.cmd, "%s %s, first in run %d: %s", run.Solver, kind, run.Number, message)
		}
	}
}
