// Package colname matches column names as people type them.
package colname

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Key drops what people vary in a name, so that "Min Shown", "min-shown" and "minShown" are one.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("_-.\ufeff\u200b", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// Matches returns the places of name among names: those spelled alike, or else those with its Key.
func Matches(names []string, name string) []int {
	var exact, loose []int
	for i, candidate := range names {
		if candidate == name {
			exact = append(exact, i)
		}
	}
	if exact != nil {
		return exact
	}
	key := Key(name)
	for i, candidate := range names {
		if key != "" && Key(candidate) == key {
			loose = append(loose, i)
		}
	}
	return loose
}

// CheckMap refuses to map a file's column to a name that nothing would read.
func CheckMap(columns map[string]string, used []string) error {
	for _, ours := range slices.Sorted(maps.Keys(columns)) {
		if len(Matches(used, ours)) == 0 {
			return fmt.Errorf("the column map has %s=%s, but the name on the left must be one of %s", ours, columns[ours], strings.Join(used, ", "))
		}
	}
	return nil
}

// List quotes the first names for an error message.
func List(names []string) string {
	const shown = 24
	if len(names) == 0 {
		return "none"
	}
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > shown {
		quoted = append(quoted, "and "+strconv.Itoa(len(names)-shown)+" more")
	}
	return strings.Join(quoted, ", ")
}

// Quote quotes the start of a user's text for an error message.
func Quote(text string) string {
	const shown = 60
	count := 0
	for at := range text {
		if count++; count > shown {
			return strconv.Quote(text[:at] + "…")
		}
	}
	return strconv.Quote(text)
}
