package wire

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"slices"
	"sync"
	"time"
)

// ProtocolVersion is the version of Jupyter's messaging protocol that is spoken.
const ProtocolVersion = "5.3"

// remembered is how many signatures are kept, to refuse a message that is sent again.
const remembered = 1 << 16

var (
	delimiter = []byte("<IDS|MSG>")
	hashes    = map[string]func() hash.Hash{"": sha256.New, "hmac-sha256": sha256.New, "hmac-sha384": sha512.New384, "hmac-sha512": sha512.New}
)

// Message is a request whose signature was right.
type Message struct {
	Type    string
	Content json.RawMessage
	Arrived time.Time

	header json.RawMessage
	route  [][]byte
	peer   *peer
}

// codec signs and checks messages. With an empty key it does neither, as the protocol says.
type codec struct {
	key     []byte
	hash    func() hash.Hash
	session string

	mu           sync.Mutex
	seen, before map[string]bool
}

func newCodec(c Connection) *codec {
	return &codec{key: []byte(c.Key), hash: hashes[c.SignatureScheme], session: rand.Text(), seen: map[string]bool{}}
}

func (c *codec) sign(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(c.hash, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

func (c *codec) isReplay(signature string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen[signature] || c.before[signature] {
		return true
	}
	if len(c.seen) == remembered {
		c.before, c.seen = c.seen, map[string]bool{}
	}
	c.seen[signature] = true
	return false
}

func (c *codec) decode(frames [][]byte) (*Message, error) {
	at := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, delimiter) })
	if at < 0 || len(frames) < at+6 {
		return nil, errors.New("it lacks parts")
	}
	signature, parts := frames[at+1], frames[at+2:at+6]
	if len(c.key) > 0 {
		if !hmac.Equal(signature, c.sign(parts)) {
			return nil, errors.New("its signature is wrong")
		}
		if c.isReplay(string(signature)) {
			return nil, errors.New("it was sent before")
		}
	}
	var header struct {
		Type string `json:"msg_type"`
	}
	if err := json.Unmarshal(parts[0], &header); err != nil || header.Type == "" {
		return nil, errors.New("its header has no msg_type")
	}
	if !json.Valid(parts[3]) {
		return nil, errors.New("its content is not JSON")
	}
	return &Message{Type: header.Type, Content: parts[3], Arrived: time.Now(), header: parts[0], route: frames[:at]}, nil
}

// encode returns the frames of a message. The parent may be nil.
func (c *codec) encode(route [][]byte, parent *Message, messageType string, content any) ([][]byte, error) {
	header, err := json.Marshal(map[string]string{
		"msg_id": rand.Text(), "msg_type": messageType, "session": c.session, "username": "kernel",
		"date": time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"), "version": ProtocolVersion,
	})
	if err != nil {
		return nil, err
	}
	parts := [][]byte{header, []byte("{}"), []byte("{}"), nil}
	if parent != nil {
		parts[1] = parent.header
	}
	if parts[3], err = json.Marshal(content); err != nil {
		return nil, fmt.Errorf("encoding %s: %w", messageType, err)
	}
	return slices.Concat(route, [][]byte{delimiter, c.sign(parts)}, parts), nil
}
