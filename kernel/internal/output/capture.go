package output

import (
	"bytes"
	"crypto/rand"
	"os"
	"sync"
)

// capture is a pipe that stands in for standard output or error.
type capture struct {
	writer  *os.File
	marker  []byte // written to learn that all before it has been read
	reached chan struct{}
	syncing sync.Mutex
}

func newCapture(deliver func([]byte)) (*capture, error) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	c := &capture{writer: writer, marker: []byte("\x00" + rand.Text()), reached: make(chan struct{}, 1)}
	go c.read(reader, deliver)
	return c, nil
}

func (c *capture) read(reader *os.File, deliver func([]byte)) {
	defer reader.Close()
	defer close(c.reached)
	buffer, held := make([]byte, 64<<10), 0
	for {
		n, err := reader.Read(buffer[held:])
		if err != nil {
			return
		}
		text := buffer[:held+n]
		for {
			before, after, found := bytes.Cut(text, c.marker)
			if !found {
				break
			}
			deliver(before)
			c.reached <- struct{}{}
			text = after
		}
		// The end may be the start of a marker.
		end := len(text)
		if i := bytes.LastIndexByte(text, 0); i >= 0 && bytes.HasPrefix(c.marker, text[i:]) {
			end = i
		}
		deliver(text[:end])
		held = copy(buffer, text[end:])
	}
}

// sync returns when all that was written has been delivered. It reports whether the pipe is still open.
func (c *capture) sync() bool {
	c.syncing.Lock()
	defer c.syncing.Unlock()
	if _, err := c.writer.Write(c.marker); err != nil {
		return false
	}
	<-c.reached
	return true
}
