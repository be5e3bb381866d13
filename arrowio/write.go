package arrowio

import (
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/csvfile"
	"github.com/disclose/disclose/arrowio/internal/limit"
	"github.com/disclose/disclose/internal/atomicfile"
)

// Format is a way to store a table.
type Format string

// The formats, with the extensions that Write takes for them.
const (
	Feather   Format = "feather" // .arrow, .feather, .ipc: the Arrow IPC file
	Stream    Format = "stream"  // .arrows, .stream: the Arrow IPC stream
	Parquet   Format = "parquet" // .parquet, .pq
	CSV       Format = "csv"     // .csv, .txt
	TSV       Format = "tsv"     // .tsv
	JSONLines Format = "json"    // .jsonl, .ndjson, .json: one object a line; written, not read
)

var formatByExtension = map[string]Format{
	".arrow": Feather, ".feather": Feather, ".ipc": Feather, ".arrows": Stream, ".stream": Stream,
	".parquet": Parquet, ".pq": Parquet, ".csv": CSV, ".txt": CSV, ".tsv": TSV,
	".jsonl": JSONLines, ".ndjson": JSONLines, ".json": JSONLines,
}

const (
	versionKey    = "disclose.format_version"
	formatVersion = 1
)

// Write saves the table in the format of the path's extension, gzipped if .gz follows that.
// A path with no extension gets Feather, and "-" writes an Arrow stream to standard output.
// The file is either written whole or left as it was.
func (t *Table) Write(path string) error {
	return writePath(path, t.Encode)
}

// Encode writes the table to w. Feather, Stream and Parquet keep the metadata, and add the format version.
func (t *Table) Encode(w io.Writer, format Format) error {
	if t == nil {
		return errNilTable
	}
	return encode(w, format, t.metadata, func(yield func([]*column.Column) bool) {
		size := limit.BatchRows(len(t.columns))
		for from := 0; from == 0 || from < t.NumRows(); from += size {
			batch := make([]*column.Column, len(t.columns))
			for i, c := range t.columns {
				batch[i] = c.Slice(from, min(from+size, c.Len()))
			}
			if !yield(batch) {
				return
			}
		}
	})
}

// CheckWrite reports why Write would refuse path, so that long work can fail before it starts.
func CheckWrite(path string) error {
	if _, _, err := formatOf(path); err != nil || path == "-" {
		return err
	}
	return atomicfile.Check(path)
}

func formatOf(path string) (format Format, gzipped bool, err error) {
	name, gzipped := strings.CutSuffix(strings.ToLower(path), ".gz")
	switch extension := filepath.Ext(name); {
	case path == "-":
		return Stream, false, nil
	case extension == "" && !gzipped:
		return Feather, false, nil
	case formatByExtension[extension] != "":
		return formatByExtension[extension], gzipped, nil
	}
	return "", false, fmt.Errorf("cannot write %s: end its name in .arrow, .feather, .arrows, .parquet, .csv, .csv.gz, .tsv or .jsonl", path)
}

func writePath(path string, encode func(io.Writer, Format) error) error {
	format, gzipped, err := formatOf(path)
	if err != nil {
		return err
	}
	if path == "-" {
		return encode(os.Stdout, format)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if !gzipped {
			return encode(w, format)
		}
		packed := gzip.NewWriter(w)
		return cmp.Or(encode(packed, format), packed.Close())
	})
}

// batchWriter takes one or more batches with the same names and kinds.
type batchWriter interface {
	Write([]*column.Column) error
	Close() error
}

func encode(w io.Writer, format Format, metadata map[string]string, batches iter.Seq[[]*column.Column]) error {
	var writer batchWriter
	switch format {
	case Feather, Stream, Parquet:
		writer = &arrowWriter{to: &trackedWriter{to: w}, format: format, metadata: metadata}
	case CSV:
		writer = &csvfile.Writer{To: w, Delimiter: ','}
	case TSV:
		writer = &csvfile.Writer{To: w, Delimiter: '\t'}
	case JSONLines:
		writer = jsonWriter{w}
	default:
		return fmt.Errorf("the format %q is not one of feather, stream, parquet, csv, tsv and json", format)
	}
	for batch := range batches {
		if err := writer.Write(batch); err != nil {
			return err
		}
	}
	return writer.Close()
}
