package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// outcome is how one command line ended.
type outcome struct {
	t              *testing.T
	status         int
	stdout, stderr string
}

// run executes a command line in this process.
func run(t *testing.T, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := execute(t.Context(), args, &stdout, &stderr)
	return outcome{t, status, stdout.String(), stderr.String()}
}

// ok fails the test unless the exit status is 0.
func (o outcome) ok() outcome {
	o.t.Helper()
	if o.status != exitDone {
		o.t.Fatalf("exit status %d: %s", o.status, o.stderr)
	}
	return o
}

// fails checks the exit status, and that standard error has each of the words.
func (o outcome) fails(status int, words ...string) {
	o.t.Helper()
	if o.status != status {
		o.t.Errorf("exit status %d, want %d: %s", o.status, status, o.stderr)
	}
	contains(o.t, o.stderr, words...)
}

// objects returns the lines of --format json.
func (o outcome) objects() []map[string]any {
	o.t.Helper()
	var objects []map[string]any
	for line := range strings.Lines(o.stdout) {
		var object map[string]any
		if err := json.Unmarshal([]byte(line), &object); err != nil {
			o.t.Fatalf("%v in the line %q", err, line)
		}
		objects = append(objects, object)
	}
	return objects
}

func contains(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("no %q in:\n%s", word, text)
		}
	}
}

// writeFile returns the path of a new file with this content.
func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}
