package main

import (
	"fmt"
	"go/types"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/tools/go/packages"

	"github.com/disclose/disclose/internal/promise"
	"github.com/disclose/disclose/solvers"
)

const module = "github.com/disclose/disclose/"

func TestPromisedAPI(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, module+"...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("loading the packages:", err)
	}
	var lines []string
	var internal []string
	for _, pkg := range loaded {
		if strings.Contains(pkg.PkgPath+"/", "/internal/") {
			internal = append(internal, pkg.Name)
		} else if pkg.Name != "main" {
			checkNoTypeParameters(t, pkg.Types)
			for _, line := range promise.API(pkg.Types) {
				lines = append(lines, strings.TrimPrefix(pkg.PkgPath, module)+": "+line)
			}
		}
	}
	unusable := regexp.MustCompile(`\b(iter|` + strings.Join(internal, "|") + `)\.[A-Z]`)
	for _, line := range lines {
		if unusable.MatchString(line) {
			t.Errorf("an iterator or an internal type is exported: %s", line)
		}
	}
	if err := promise.Check("../../api/packages.txt", lines); err != nil {
		t.Error(err)
	}
}

// Interpreters such as gophernotes' cannot import generic functions or types.
func checkNoTypeParameters(t *testing.T, pkg *types.Package) {
	t.Helper()
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		generic, ok := object.Type().(interface{ TypeParams() *types.TypeParamList })
		if ok && object.Exported() && generic.TypeParams().Len() > 0 {
			t.Errorf("%s.%s has type parameters", pkg.Name(), name)
		}
	}
}

func TestPromisedFlags(t *testing.T) {
	var lines []string
	eachCommand(newRoot(), func(cmd *cobra.Command) {
		lines = append(lines, cmd.CommandPath())
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			name := cmd.CommandPath() + " --" + flag.Name
			// Each word of a choice has a line, so that another word is an addition.
			for kind := range strings.SplitSeq(flag.Value.Type(), "|") {
				lines = append(lines, name+" "+kind)
			}
			if flag.Annotations[cobra.BashCompOneRequiredFlag] == nil {
				lines = append(lines, fmt.Sprintf("%s is optional, default %q", name, flag.DefValue))
			}
			if flag.Shorthand != "" {
				lines = append(lines, name+" is also -"+flag.Shorthand)
			}
		})
	})
	for _, name := range solvers.Names() {
		lines = append(lines, "solver "+name)
	}
	if err := promise.Check("../../api/commands.txt", lines); err != nil {
		t.Error(err)
	}
}
