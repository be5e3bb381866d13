package cell

import (
	"bytes"
	"strings"
	"unicode"
)

// cutMagics returns text with its magic lines blanked. What follows %time is Go, and stays.
func cutMagics(text string) (code []byte, magics []Magic) {
	code = []byte(text)
	var state lineState
	number := 0
	for line := range bytes.Lines(code) {
		number++
		rest := bytes.TrimLeft(line, " \t")
		if state == (lineState{}) && len(rest) > 0 && (rest[0] == '%' || rest[0] == '$') {
			magic, length := readMagic(string(rest))
			magic.Line = number
			magics = append(magics, magic)
			blank(rest[:length])
		}
		state.advance(line)
	}
	return code, magics
}

func readMagic(line string) (magic Magic, length int) {
	name := "$"
	if line[0] == '%' {
		name = strings.FieldsFunc(line, unicode.IsSpace)[0]
	}
	magic = Magic{Name: name, Argument: strings.TrimSpace(line[len(name):])}
	if name == "%time" || name == "%%time" {
		return magic, len(name)
	}
	return magic, len(line)
}

// lineState is what is open at the start of a line. The Go scanner cannot tell, since the
// magic lines before it are not Go.
type lineState struct {
	depth          int
	raw, commented bool
}

func (s *lineState) advance(line []byte) {
	var quote byte
	for i := 0; i < len(line); i++ {
		c, pair := line[i], string(line[i:min(i+2, len(line))])
		switch {
		case s.raw:
			s.raw = c != '`'
		case s.commented:
			if pair == "*/" {
				s.commented = false
				i++
			}
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case pair == "//":
			return
		case pair == "/*":
			s.commented = true
			i++
		case c == '`':
			s.raw = true
		case c == '"' || c == '\'':
			quote = c
		case c == '(' || c == '[' || c == '{':
			s.depth++
		case c == ')' || c == ']' || c == '}':
			s.depth--
		}
	}
}

// blank keeps the line ends, so that what remains keeps its position.
func blank(text []byte) {
	for i, c := range text {
		if c != '\n' {
			text[i] = ' '
		}
	}
}
