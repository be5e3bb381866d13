package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/disclose/disclose/arrowio"
	"github.com/disclose/disclose/internal/atomicfile"
)

// addTablePath adds a flag for a table to write. A path that cannot be written fails before the work starts.
func addTablePath(cmd *cobra.Command, path *string, name, usage string) {
	addFlag(cmd, path, name, "file", fileName, usage)
	before(cmd, func() error {
		if *path == "" {
			return nil
		}
		if err := checkOwnFile(cmd, name, *path); err != nil {
			return err
		}
		err := arrowio.CheckWrite(*path)
		if err != nil && atomicfile.Check(*path) == nil {
			return usageError{err} // the fault is in the name alone
		}
		return err
	})
}

// checkOwnFile refuses an output flag's path if the command reads it, or writes something else to it.
func checkOwnFile(cmd *cobra.Command, name, path string) (err error) {
	if path == standardStream {
		if name != "out" {
			return usagef("--%s needs a file of its own: only --out takes -", name)
		}
		return nil
	}
	for _, argument := range cmd.Flags().Args() {
		if cmd.ValidArgs == nil && sameFile(argument, path) {
			return usagef("--%s needs a file of its own: %s is the input", name, path)
		}
	}
	cmd.Flags().Visit(func(other *pflag.Flag) {
		improvesInPlace := name == "out" && other.Name == "warm-start"
		if other.Name != name && other.Value.Type() == "file" && !improvesInPlace && sameFile(other.Value.String(), path) {
			err = usagef("--%s needs a file of its own: %s is also given to --%s", name, path, other.Name)
		}
	})
	return err
}

// sameFile reports whether writing to one path would replace the other.
func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA != nil || errB != nil {
		return filepath.Clean(a) == filepath.Clean(b)
	}
	return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
}

func fileName(text string) (string, error) {
	if text == "" {
		return "", errors.New("it may not be empty")
	}
	return text, nil
}
