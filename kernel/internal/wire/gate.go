package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
)

const (
	// MaxMessageBytes is the size of the largest message that is read.
	MaxMessageBytes = 32 << 20
	maxFrames       = 1024
	greetingBytes   = 64

	moreFlag, longFlag, commandFlag = 1, 2, 4
)

var errTooLarge = errors.New("a message is larger than 32 MiB")

// gate stands between a connection and zmq4, which would allocate whatever size a frame
// claims, and would pass commands on as data. It lets through one checked message at a time.
type gate struct {
	net.Conn
	pending  bytes.Buffer
	greeted  bool
	shaken   bool               // the handshake's command has passed
	pong     func(token []byte) // answers a ping
	oversize func()
}

func (g *gate) Read(p []byte) (int, error) {
	for g.pending.Len() == 0 {
		if err := g.fill(); err != nil {
			return 0, err
		}
	}
	return g.pending.Read(p)
}

func (g *gate) fill() error {
	g.pending = bytes.Buffer{}
	if !g.greeted {
		g.greeted = true
		_, err := io.CopyN(&g.pending, g.Conn, greetingBytes)
		return err
	}
	flags, size, err := g.readMessage()
	if err != nil || size > MaxMessageBytes {
		g.pending.Reset()
		if err == nil {
			g.oversize()
		}
		return err
	}
	if flags&commandFlag != 0 && g.shaken {
		if body, isPing := bytes.CutPrefix(g.pending.Bytes()[2:], []byte("\x04PING")); isPing && len(body) >= 2 {
			g.pong(bytes.Clone(body[2:]))
		}
		g.pending.Reset()
	}
	g.shaken = true
	return nil
}

// readMessage copies a message to pending. What goes past the limits is read and dropped, so
// that the client's next message still arrives.
func (g *gate) readMessage() (allFlags byte, total uint64, err error) {
	for frames, more := 1, true; more; frames++ {
		header := make([]byte, 2, 9)
		if _, err := io.ReadFull(g.Conn, header); err != nil {
			return 0, 0, err
		}
		size := uint64(header[1])
		if header[0]&longFlag != 0 {
			header = header[:9]
			if _, err := io.ReadFull(g.Conn, header[2:]); err != nil {
				return 0, 0, err
			}
			size = binary.BigEndian.Uint64(header[1:])
		}
		if size > 64*MaxMessageBytes {
			return 0, 0, errTooLarge
		}
		allFlags, more, total = allFlags|header[0], header[0]&moreFlag != 0, total+size
		if frames > maxFrames {
			total = MaxMessageBytes + 1
		}
		into := io.Discard
		if total <= MaxMessageBytes {
			g.pending.Write(header)
			into = &g.pending
		}
		if _, err := io.CopyN(into, g.Conn, int64(size)); err != nil {
			return 0, 0, err
		}
	}
	return allFlags, total, nil
}
