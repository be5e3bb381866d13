// Package wire carries Jupyter's messages: the connection file, signatures, and the sockets.
package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
)

// Connection is the content of a connection file.
type Connection struct {
	Transport       string `json:"transport"`
	IP              string `json:"ip"`
	Key             string `json:"key"`
	SignatureScheme string `json:"signature_scheme"`
	ShellPort       int    `json:"shell_port"`
	ControlPort     int    `json:"control_port"`
	StdinPort       int    `json:"stdin_port"`
	IOPubPort       int    `json:"iopub_port"`
	HeartbeatPort   int    `json:"hb_port"`
}

// ReadConnection reads and checks a connection file.
func ReadConnection(path string) (c Connection, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return c, err
	}
	if err = json.Unmarshal(text, &c); err == nil {
		err = c.check()
	}
	if err != nil {
		return c, fmt.Errorf("connection file %s: %w", path, err)
	}
	return c, nil
}

func (c Connection) check() error {
	switch {
	case c.Transport != "tcp" && c.Transport != "ipc":
		return fmt.Errorf("the transport is %q, and must be tcp or ipc", c.Transport)
	case c.IP == "": // Go would listen on every address
		return errors.New("ip is missing")
	case min(c.ShellPort, c.ControlPort, c.StdinPort, c.IOPubPort, c.HeartbeatPort) <= 0:
		return errors.New("a port is missing")
	case c.Key != "" && hashes[c.SignatureScheme] == nil:
		return fmt.Errorf("the signature_scheme %q is not supported; use hmac-sha256", c.SignatureScheme)
	}
	return nil
}

func (c Connection) listen(port int) (net.Listener, error) {
	if c.Transport == "ipc" {
		path := c.IP + "-" + strconv.Itoa(port)
		if info, err := os.Lstat(path); err == nil && (info.Mode()&os.ModeSocket != 0 || info.Mode().IsRegular() && info.Size() == 0) {
			_ = os.Remove(path) // left by a kernel that was killed; Listen reports any trouble
		}
		return net.Listen("unix", path)
	}
	host := c.IP
	if host == "*" {
		host = "0.0.0.0"
	}
	return net.Listen("tcp", net.JoinHostPort(host, strconv.Itoa(port)))
}
