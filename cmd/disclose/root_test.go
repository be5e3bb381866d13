package main

import (
	"bytes"
	"context"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestWrongUsageExitsWith2(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("m.csv", []byte(twoByTwo), 0o644); err != nil {
		t.Fatal(err)
	}
	for line, word := range map[string]string{
		"slove":                                       "solve",
		"--bogus":                                     "--bogus",
		"kernel":                                      "install",
		"kernel instal":                               "instal",
		"kernel run":                                  "connection file",
		"solve":                                       "market file",
		"solve m.csv m.csv":                           "one argument",
		"solve m.csv --solver best":                   "one-to-one",
		"solve m.csv --format xml":                    `"table", "csv", "json"`,
		"solve m.csv --alpha 0":                       "--alpha",
		"solve m.csv --outside NaN":                   "--outside",
		"solve m.csv --time-limit 10":                 "10s",
		"solve m.csv --time-limit -1s":                "--time-limit",
		"solve m.csv --threads -1":                    "--threads",
		"solve m.csv --seed 1.5":                      "--seed",
		"solve m.csv --min-shown 2 --max-shown 1":     "--max-shown",
		"solve m.csv --column taxi":                   "driver=taxi_id",
		"solve m.csv --decimal x":                     "--decimal",
		"solve m.csv --out=":                          "--out",
		"solve m.csv --out ./m.csv":                   "the input",
		"solve m.csv --fit a.csv --out a.csv":         "--fit",
		"solve m.csv --answered -":                    "--answered",
		"solve m.csv --out a.xlsx":                    ".parquet",
		"help slove":                                  "slove",
		"completion tcsh":                             "tcsh",
		"kernel install --prefix=":                    "--prefix",
		"solve m.csv --out a.csv --answered a.csv":    "--answered",
		"generate":                                    "unif",
		"generate gauss":                              "gauss",
		"generate unif --n 0":                         "--n",
		"generate unif --n 2000000000":                "limit",
		"generate unif --beta1 2":                     "fees",
		"trips m.csv":                                 `"at"`,
		"trips m.csv --at 2013-01-01 --window 0s":     "--window",
		"trips m.csv --at 2013-01-01 --date-order ym": "mdy",
	} {
		t.Run(line, func(t *testing.T) {
			got := run(t, strings.Fields(line)...)
			got.fails(exitUsage, word, "--help")
			if got.stdout != "" {
				t.Errorf("standard output has %q", got.stdout)
			}
		})
	}
}

func TestVersion(t *testing.T) {
	contains(t, run(t, "--version").ok().stdout, "disclose version", runtime.Version())
}

func TestHelpHasExamplesThatParse(t *testing.T) {
	eachCommand(newRoot(), func(cmd *cobra.Command) {
		help := run(t, append(strings.Fields(cmd.CommandPath())[1:], "--help")...).ok().stdout
		contains(t, help, "Examples:\n")
		for line := range strings.Lines(strings.ReplaceAll(cmd.Example, "\\\n", "")) {
			for example := range strings.SplitSeq(line, "|") {
				words := strings.Fields(example)
				if len(words) == 0 || words[0] != "disclose" {
					continue
				}
				found, args, err := newRoot().Find(words[1:])
				if err == nil {
					err = found.ParseFlags(args)
				}
				if err != nil {
					t.Errorf("%s: %v", example, err)
				}
			}
		}
	})
}

func TestTheManualHasEveryCommandAndFlag(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	var manual []byte
	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		manual = append(manual, text...)
	}
	lacking := map[string]bool{}
	eachCommand(newRoot(), func(cmd *cobra.Command) {
		words := []string{cmd.Name()}
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) { words = append(words, "--"+flag.Name) })
		for _, word := range words {
			if !regexp.MustCompile(word + `[^\w-]`).Match(manual) {
				lacking[word] = true
			}
		}
	})
	if len(lacking) > 0 {
		t.Errorf("no page in docs has %v", slices.Sorted(maps.Keys(lacking)))
	}
}

func TestCompletion(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		contains(t, run(t, "completion", shell).ok().stdout, "__complete")
	}
	contains(t, run(t, "__complete", "solve", "x", "--solver", "QUBO").ok().stdout, "qubo-exact\n", "qubo-pairwise\n")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestAFailedPrintIsReported(t *testing.T) {
	path := generated(t, "unif", "--n", "2", "--trials", "2")
	for _, command := range [][]string{{"solve", path}, {"solve", path, "--out", "-"}, {"generate", "unif"}} {
		for _, format := range []string{formatTable, formatCSV, formatJSON} {
			var stderr bytes.Buffer
			status := execute(t.Context(), append(command, "--format", format), fullDisk{}, &stderr)
			outcome{t: t, status: status, stderr: stderr.String()}.fails(exitFailed, syscall.ENOSPC.Error())
		}
	}
}

func TestInterruptibleDoesNotWait(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	release := make(chan int)
	defer close(release)
	if _, err := interruptible(ctx, func() (int, error) { cancel(); return <-release, nil }); err != context.Canceled {
		t.Error(err)
	}
}
