// Package promise holds the exported API and the flags against the listings in the api folder.
// A line of a listing is kept for good: "make api" adds lines and never removes one.
package promise

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// UpdateVariable is the environment variable that, when set, has Check record additions.
const UpdateVariable = "DISCLOSE_UPDATE_API"

// Check reports the lines of the listing at path that current lacks, and the lines of current
// that the listing lacks.
func Check(path string, current []string) error {
	content, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	promised := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	if broken := without(promised, current); len(broken) > 0 {
		return fmt.Errorf("%s promises what has been removed or changed:\n%s", path, strings.Join(broken, "\n"))
	}
	added := without(current, promised)
	if len(added) == 0 {
		return nil
	}
	if os.Getenv(UpdateVariable) == "" {
		return fmt.Errorf("%s lacks these lines; if they are to be kept for good, run make api:\n%s", path, strings.Join(added, "\n"))
	}
	return os.WriteFile(path, []byte(strings.Join(slices.Sorted(slices.Values(current)), "\n")+"\n"), 0o644)
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}
