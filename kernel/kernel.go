// Package kernel is a Jupyter kernel for Go, with this project's packages and gonum compiled in.
package kernel

import (
	"context"
	"errors"
)

// Run serves the Jupyter client that wrote connectionFile, until the client asks for a shutdown
// or ctx is done.
func Run(ctx context.Context, connectionFile string) error {
	return errors.New("this build of the kernel cannot serve a client")
}
