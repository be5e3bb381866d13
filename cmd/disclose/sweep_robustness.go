package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

func init() { register(robustnessCommand) }

func robustnessCommand() *cobra.Command {
	var (
		flags gridFlags
		out   output
	)
	cmd := &cobra.Command{
		Use:   "robustness FILE...",
		Short: "Tell what is lost if β, α or U0 is not what you assumed",
		Long: `Choose menus under the assumed parameters, which are the file's or those of --assume, and value
them under every combination of the values that may be true. Each line has their objective,
the informed objective of menus chosen with the truth known, and the loss.
` + gridHelp,
		Example: `  disclose robustness city.arrow --beta2 -0.3:-1.1:0.2 --max-shown 5
  disclose robustness city.arrow --assume outside=12 --outside 8:16:2 --out losses.arrow`,
		Args: marketFiles,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(flags.given()) == 0 {
				return usagef("robustness needs values that may be true: give --alpha, --beta0, --beta1, --beta2 or --outside")
			}
			plan, err := flags.plan(cmd, args)
			if err != nil {
				return err
			}
			table, err := plan.Robustness(cmd.Context())
			if err != nil {
				return err
			}
			if err := out.save(cmd, table); err != nil {
				return err
			}
			if out.format != formatTable {
				return out.print(cmd, table)
			}
			return printColumns(cmd, &out, table, slices.Concat([]string{"instance"}, flags.given(),
				[]string{"solver", "status", "objective", "informed", "loss", "loss_share"}))
		},
	}
	flags.add(cmd, "that may be true")
	flags.overrides.addLimits(cmd)
	cmd.Flags().Func("assume", "the assumed `parameters`, such as beta2=-0.5,alpha=0.8 (default the file's)", flags.overrides.assume)
	completeWith(cmd, "assume")
	out.add(cmd, "the losses")
	return cmd
}

func (f *marketFlags) assume(text string) error {
	targets := map[string]**float64{"alpha": &f.Alpha, "beta0": &f.Beta0, "beta1": &f.Beta1, "beta2": &f.Beta2, "outside": &f.Outside}
	for item := range strings.SplitSeq(strings.ReplaceAll(strings.ToLower(text), " ", ""), ",") {
		name, number, _ := strings.Cut(item, "=")
		target, parse := targets[name], finiteNumber
		if target == nil {
			return errors.New("it must be NAME=NUMBER, where NAME is alpha, beta0, beta1, beta2 or outside")
		}
		if name == "alpha" {
			parse = positiveNumber
		}
		x, err := parse(number)
		if err != nil {
			return err
		}
		*target = &x
	}
	return nil
}
