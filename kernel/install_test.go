package kernel_test

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/disclose/disclose/kernel"
)

func ExampleInstall() {
	prefix, err := os.MkdirTemp("", "venv")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(prefix)
	dir, err := kernel.Install(kernel.InstallOptions{Prefix: prefix})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(filepath.ToSlash(dir[len(prefix):]))
	// Output: /share/jupyter/kernels/disclose
}

func TestInstallForTheUser(t *testing.T) {
	data := t.TempDir()
	t.Setenv("JUPYTER_DATA_DIR", data)
	if _, err := kernel.Install(kernel.InstallOptions{}); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(data, "kernels", "disclose", "kernel.json"))
	if err != nil {
		t.Fatal(err)
	}
	var spec struct{ Argv []string }
	if err := json.Unmarshal(text, &spec); err != nil {
		t.Fatal(err)
	}
	executable, _ := os.Executable()
	if want := []string{executable, "kernel", "run", "{connection_file}"}; !slices.Equal(spec.Argv, want) {
		t.Errorf("argv is %q, want %q", spec.Argv, want)
	}
}
