package wire

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
)

func TestSignatures(t *testing.T) {
	c := newCodec(Connection{Key: "key", SignatureScheme: "hmac-sha256"})
	const published = "f7bc83f430538424b13298e6aa6fb143ef4d59a14946175997479dbc2d1a3cd8"
	if got := c.sign(bytes.SplitAfterN([]byte("The quick brown fox jumps over the lazy dog"), []byte(" "), 4)); string(got) != published {
		t.Errorf("signature %s", got)
	}
	frames, err := c.encode([][]byte{[]byte("route")}, nil, "execute_request", map[string]string{"code": "1"})
	if err != nil {
		t.Fatal(err)
	}
	for i := 1; i < len(frames); i++ {
		changed := slices.Clone(frames)
		changed[i] = append(bytes.Clone(frames[i]), ' ')
		if _, err := c.decode(changed); err == nil {
			t.Errorf("a change to frame %d passed", i)
		}
	}
	if m, err := c.decode(frames); err != nil || m.Type != "execute_request" || string(m.Content) != `{"code":"1"}` {
		t.Errorf("got %+v, %v", m, err)
	}
	if _, err := c.decode(frames); err == nil {
		t.Error("a replay passed")
	}
}

func TestBadConnectionFiles(t *testing.T) {
	const ports = `"shell_port":1,"control_port":2,"stdin_port":3,"iopub_port":4,"hb_port":5`
	for text, want := range map[string]string{
		`{`: "unexpected end",
		`{"transport":"udp","ip":"127.0.0.1",` + ports + `}`:                                      "tcp or ipc",
		`{"transport":"tcp",` + ports + `}`:                                                       "ip is missing",
		`{"transport":"tcp","ip":"127.0.0.1"}`:                                                    "port is missing",
		`{"transport":"tcp","ip":"127.0.0.1","key":"k","signature_scheme":"plain",` + ports + `}`: "signature_scheme",
	} {
		path := filepath.Join(t.TempDir(), "kernel.json")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadConnection(path); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
}

// FuzzDecode takes frames separated by "|". Without a key, they reach the JSON.
func FuzzDecode(f *testing.F) {
	f.Add(`id|<IDS|MSG>||{"msg_type":"execute_request"}|{}|{}|{"code":"1"}`)
	f.Add(`<IDS|MSG>|00|null|||[`)
	f.Fuzz(func(t *testing.T, text string) {
		var frames [][]byte
		for part := range strings.SplitSeq(strings.ReplaceAll(text, string(delimiter), "\x01"), "|") {
			frames = append(frames, bytes.ReplaceAll([]byte(part), []byte{1}, delimiter))
		}
		if _, err := newCodec(Connection{Key: "key"}).decode(frames); err == nil {
			t.Fatal("an unsigned message passed")
		}
		open := newCodec(Connection{})
		request, err := open.decode(frames)
		if err != nil {
			return
		}
		reply, err := open.encode(request.route, request, "reply", request.Content)
		if err != nil || !json.Valid(reply[len(reply)-3]) {
			t.Fatalf("cannot answer: %v", err)
		}
	})
}

// recording is a connection on which a peer has sent some bytes and gone.
type recording struct {
	net.Conn
	sent io.Reader
}

func (r recording) Read(p []byte) (int, error) { return r.sent.Read(p) }
func (recording) Write(p []byte) (int, error)  { return len(p), nil }
func (recording) SetDeadline(time.Time) error  { return nil }

const (
	greeting = "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x00NULL"
	ready    = "\x04\x1c\x05READY\x0bSocket-Type\x00\x00\x00\x06DEALER"
)

// receive returns the messages, pings and oversized messages in what follows a greeting.
func receive(sent ...io.Reader) (events []string) {
	padded := strings.NewReader(greeting + strings.Repeat("\x00", greetingBytes-len(greeting)))
	conn, err := handshake(&gate{
		Conn:     recording{sent: io.MultiReader(padded, io.MultiReader(sent...))},
		pong:     func(token []byte) { events = append(events, "ping "+string(token)) },
		oversize: func() { events = append(events, "oversize") },
	}, zmq4.Router)
	for err == nil {
		var message zmq4.Msg
		if message, err = conn.RecvMsg(); err == nil {
			events = append(events, string(bytes.Join(message.Frames, []byte("+"))))
		}
	}
	return events
}

func TestGate(t *testing.T) {
	long := func(size uint64) io.Reader {
		return bytes.NewReader(binary.BigEndian.AppendUint64([]byte{longFlag}, size))
	}
	got := receive(
		strings.NewReader(ready+"\x01\x01a\x00\x01b"+"\x04\x09\x04PING\x00\x00id"),
		long(MaxMessageBytes+1), bytes.NewReader(make([]byte, MaxMessageBytes+1)),
		strings.NewReader(strings.Repeat("\x01\x00", 2*maxFrames)+"\x00\x00"+"\x00\x01c"),
		long(1<<40), strings.NewReader("\x00\x01d"),
	)
	if want := []string{"a+b", "ping id", "oversize", "oversize", "c"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// FuzzGate checks that no bytes cause a panic, or messages larger than themselves.
func FuzzGate(f *testing.F) {
	f.Add(ready + "\x01\x01a\x00\x01b\x04\x07\x04PING\x00\x00")
	f.Add(ready + "\x02\x7f\xff\xff\xff\xff\xff\xff\xff")
	f.Add("\x04\x0c\x05READY\x01a\xff\xff\xff\xff")
	f.Fuzz(func(t *testing.T, sent string) {
		if events := receive(strings.NewReader(sent)); len(strings.Join(events, "")) > len(sent) {
			t.Fatalf("%q came of %d bytes", events, len(sent))
		}
	})
}
