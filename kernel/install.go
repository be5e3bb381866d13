package kernel

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/disclose/disclose/internal/atomicfile"
)

// specName is the name under which Jupyter knows the kernel.
const specName = "disclose"

// InstallOptions says where Install registers the kernel.
type InstallOptions struct {
	// Prefix is the root of a Python environment, such as ".venv". If it is empty, the kernel
	// is registered for the current user.
	Prefix string
}

// Install registers the running executable with Jupyter as the kernel "disclose", and returns
// the kernelspec's folder. The executable must answer `kernel run FILE` by calling Run.
func Install(options InstallOptions) (dir string, err error) {
	executable, err := os.Executable()
	if err != nil {
		return "", fmt.Errorf("finding this executable: %w", err)
	}
	data, err := dataDir(options.Prefix)
	if err != nil {
		return "", fmt.Errorf("finding Jupyter's data folder: %w", err)
	}
	spec, err := json.MarshalIndent(map[string]any{
		"argv":           []string{executable, "kernel", "run", "{connection_file}"},
		"display_name":   "Go (disclose)",
		"language":       "go",
		"interrupt_mode": "message", // signals do not reach a kernel on Windows
	}, "", "  ")
	if err != nil {
		return "", err
	}
	dir = filepath.Join(data, "kernels", specName)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	return dir, atomicfile.WriteBytes(filepath.Join(dir, "kernel.json"), append(spec, '\n'))
}

// dataDir follows `jupyter --data-dir`.
func dataDir(prefix string) (string, error) {
	if prefix != "" {
		return filepath.Abs(filepath.Join(prefix, "share", "jupyter"))
	}
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return filepath.Abs(dir)
	}
	if dir := os.Getenv("APPDATA"); dir != "" && runtime.GOOS == "windows" {
		return filepath.Join(dir, "jupyter"), nil
	}
	if dir := os.Getenv("XDG_DATA_HOME"); dir != "" && runtime.GOOS != "darwin" {
		return filepath.Join(dir, "jupyter"), nil
	}
	home, err := os.UserHomeDir()
	if runtime.GOOS == "darwin" {
		return filepath.Join(home, "Library", "Jupyter"), err
	}
	return filepath.Join(home, ".local", "share", "jupyter"), err
}
