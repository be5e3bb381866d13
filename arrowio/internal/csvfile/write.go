package csvfile

import (
	"io"
	"strings"

	"github.com/disclose/disclose/arrowio/internal/column"
)

// formulaStarts are the characters that make a spreadsheet compute a cell.
const formulaStarts = "=+-@\t\r"

// needsGuard also holds for text that looks guarded, so that removing one apostrophe is always right.
func needsGuard(text string) bool {
	rest := strings.TrimLeft(text, "'")
	return rest != "" && strings.IndexByte(formulaStarts, rest[0]) >= 0
}

// Writer writes UTF-8 text with a header and line feeds. Null is an empty cell, and text that
// a spreadsheet would take for a formula gets an apostrophe before it, which Reader removes.
type Writer struct {
	To        io.Writer
	Delimiter byte
	started   bool
	buffer    []byte
}

// Write writes a batch of rows, after the header if it is the first.
func (w *Writer) Write(columns []*column.Column) error {
	if len(columns) == 0 {
		return nil
	}
	out, above := w.buffer[:0], make([][]byte, len(columns))
	if !w.started {
		for _, c := range columns {
			out = append(appendText(out, c.Name()), w.Delimiter)
		}
		out[len(out)-1], w.started = '\n', true
	}
	for row := range columns[0].Len() {
		for i, c := range columns {
			start := len(out)
			switch isNull := c.IsNull(row); {
			case row > 0 && c.Repeats(row): // most cells of a market do, and copying beats formatting
				out = append(out, above[i]...)
			case c.Kind() == column.Text && !isNull, isNull && len(columns) == 1: // readers would skip an empty line
				out = appendText(out, c.Text(row))
			default:
				out = c.AppendTyped(out, row)
			}
			above[i], out = out[start:], append(out, w.Delimiter)
		}
		out[len(out)-1] = '\n'
	}
	w.buffer = out
	_, err := w.To.Write(out)
	return err
}

// Close has nothing to write.
func (w *Writer) Close() error { return nil }

func appendText(out []byte, text string) []byte {
	if needsGuard(text) {
		text = "'" + text
	}
	// Every usual delimiter is quoted, so that no reader splits the text and finds a formula inside.
	if text != "" && !strings.ContainsAny(text, "\",;|\t\r\n\x00\x1a\ufeff") && text[0] != '#' && text[0] != '`' && strings.TrimSpace(text) == text {
		return append(out, text...)
	}
	return append(append(append(out, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}
