package arrowio_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/disclose/disclose/arrowio"
	"github.com/disclose/disclose/internal/testmarket"
)

var binaryFormats = []arrowio.Format{arrowio.Feather, arrowio.Stream, arrowio.Parquet}

func encodedTable(t testing.TB, format arrowio.Format) []byte {
	var content bytes.Buffer
	if err := everyKindOfColumn(t).Encode(&content, format); err != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

func TestAFileCutOffAnywhereIsRefused(t *testing.T) {
	files := [][]byte{[]byte(gzipped(cleanCSV))}
	for _, format := range binaryFormats {
		files = append(files, encodedTable(t, format))
	}
	for _, whole := range files {
		for size := len("ARROW1"); size < len(whole); size++ {
			if _, err := arrowio.Decode(bytes.NewReader(whole[:size])); err == nil || !strings.Contains(err.Error(), "cut off") {
				t.Fatalf("%q cut to %d of %d bytes: %v", whole[:4], size, len(whole), err)
			}
		}
	}
}

// FuzzDamagedFiles wants an error or a table that can be used: no panic, hang or huge allocation.
func FuzzDamagedFiles(f *testing.F) {
	for _, format := range binaryFormats {
		f.Add(encodedTable(f, format))
		var content bytes.Buffer
		if err := arrowio.EncodeMarkets(&content, format, everyKindOfMarket(f)...); err != nil {
			f.Fatal(err)
		}
		f.Add(content.Bytes())
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		table, err := arrowio.Decode(bytes.NewReader(content))
		if err != nil || table.NumRows() > 1000 {
			return
		}
		_, _ = arrowio.ToMarkets(table)
		if got := len(table.Records()); got != table.NumRows()+1 {
			t.Errorf("%d records for %d rows", got, table.NumRows())
		}
	})
}

func TestLimitsOfText(t *testing.T) {
	for want, content := range map[string]string{
		"line 2: the row's length is past the limit of 4 MiB": "a,b\n" + strings.Repeat("x", 5<<20),
		"more than 50000 columns":                             strings.Repeat("a,", 50_001) + "\n",
	} {
		_, err := arrowio.Decode(strings.NewReader(content))
		errorHas(t, err, want)
	}
}

// fullDisk takes some bytes and then no more.
type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, syscall.ENOSPC
	}
	return len(p), nil
}

func TestAFullDiskIsReported(t *testing.T) {
	for _, format := range append(binaryFormats, arrowio.CSV, arrowio.JSONLines) {
		size := len(encodedTable(t, format))
		for _, room := range []int{0, size / 2, size - 1} {
			if err := everyKindOfColumn(t).Encode(&fullDisk{room}, format); !errors.Is(err, syscall.ENOSPC) {
				t.Errorf("%s with room for %d bytes: %v", format, room, err)
			}
		}
	}
}

func TestScanStopsWithItsContext(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	batches := 0
	err := arrowio.Scan(ctx, fileWith(t, "a,b\n"+strings.Repeat("1,2\n", 200_000)), func(*arrowio.Table) error {
		batches++
		stop()
		return nil
	})
	if !errors.Is(err, context.Canceled) || batches != 1 {
		t.Errorf("%d batches, %v", batches, err)
	}
}

func TestALaterFormatVersionIsRefused(t *testing.T) {
	content := testmarket.Must(os.ReadFile("testdata/v1/table.arrows"))(t)
	_, err := arrowio.Decode(bytes.NewReader(bytes.Replace(content, []byte("\x01\x00\x00\x001\x00"), []byte("\x01\x00\x00\x002\x00"), 1)))
	errorHas(t, err, `format version "2"`, "update")
}
