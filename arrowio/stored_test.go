package arrowio_test

import (
	"compress/gzip"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/disclose/disclose/arrowio"
	"github.com/disclose/disclose/internal/testmarket"
	"github.com/disclose/disclose/market"
)

// The files in testdata/v1 are never written again: every release must open them.
func TestFilesOfFormatVersion1StillOpen(t *testing.T) {
	set := everyKindOfMarket(t)
	for _, extension := range []string{"arrow", "arrows", "parquet", "csv"} {
		t.Run(extension, func(t *testing.T) {
			wantSet, wantRecords := set, everyKindOfColumn(t).Records()
			if extension == "csv" { // it has no metadata, and its reader skips the row of nulls
				wantSet, wantRecords = []*market.Market{set[0], set[3], set[4]}, append(wantRecords[:2], wantRecords[3])
			}
			sameMarkets(t, testmarket.Must(arrowio.ReadMarkets("testdata/v1/markets."+extension))(t), wantSet)
			if got := testmarket.Must(arrowio.Read("testdata/v1/table." + extension))(t).Records(); !reflect.DeepEqual(got, wantRecords) {
				t.Errorf("table %q", got)
			}
			got := testmarket.Must(arrowio.ReadMenus("testdata/v1/menus."+extension, set[0]))(t)
			if !reflect.DeepEqual(got, market.Menus{{1, 0}, {0}, {1}}) {
				t.Errorf("menus %v", got)
			}
		})
	}
}

func TestNestedColumnsAreLeftOutAndNamed(t *testing.T) {
	path := testmarket.SharedData(t, "arrow/r_2.0.0_zstd.feather")
	table := testmarket.Must(arrowio.Read(path))(t)
	if shown := table.String(); !strings.Contains(shown, `cannot hold their types: "c"`) || table.NumRows() == 0 {
		t.Error(shown)
	}
	_, err := table.Strings("c")
	errorHas(t, err, "nested", "astype(str)")
	_, err = arrowio.ToMarkets(table, arrowio.ReadOptions{Columns: map[string]string{"driver": "a", "order": "b", "utility": "c"}})
	errorHas(t, err, "nested")
	_, err = arrowio.Read(path, arrowio.ReadOptions{Only: []string{"c"}})
	errorHas(t, err, "nested")
}

func TestPublicDictionaryFilesHaveTheirStatedValues(t *testing.T) {
	type array struct {
		Validity []int
		Data     []any
	}
	var stated struct {
		Schema struct {
			Fields []struct {
				Name       string
				Dictionary struct{ ID int }
			}
		}
		Dictionaries []struct {
			ID   int
			Data struct{ Columns []array }
		}
		Batches []struct{ Columns []array }
	}
	file := testmarket.Must(os.Open(testmarket.SharedData(t, "arrow/integration_dictionary.json.gz")))(t)
	defer func() { _ = file.Close() }()
	decoder := json.NewDecoder(testmarket.Must(gzip.NewReader(file))(t))
	decoder.UseNumber()
	if err := decoder.Decode(&stated); err != nil || len(stated.Schema.Fields) == 0 {
		t.Fatal("no stated values: ", err)
	}
	dictionaries := map[int]array{}
	for _, d := range stated.Dictionaries {
		dictionaries[d.ID] = d.Data.Columns[0]
	}
	for _, name := range []string{"arrow_file", "stream"} {
		table := testmarket.Must(arrowio.Read(testmarket.SharedData(t, "arrow/integration_dictionary."+name)))(t)
		for i, field := range stated.Schema.Fields {
			var want []string
			for _, batch := range stated.Batches {
				for row, index := range batch.Columns[i].Data {
					at, dictionary := testmarket.Must(index.(json.Number).Int64())(t), dictionaries[field.Dictionary.ID]
					if want = append(want, ""); batch.Columns[i].Validity[row] == 1 && dictionary.Validity[at] == 1 {
						want[len(want)-1] = reflect.ValueOf(dictionary.Data[at]).String()
					}
				}
			}
			if got := testmarket.Must(table.Strings(field.Name))(t); !reflect.DeepEqual(got, want) {
				t.Errorf("%s, %s: got %q, want %q", name, field.Name, got, want)
			}
		}
	}
}
