package datasets_test

import (
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/disclose/disclose/arrowio"
	"github.com/disclose/disclose/datasets"
	"github.com/disclose/disclose/internal/atomicfile"
	"github.com/disclose/disclose/internal/testmarket"
)

// measure runs step, and reports the most memory that it took from the system beyond what was held before.
func measure(b *testing.B, step func() error) {
	held := func() uint64 {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		metrics.Read(samples)
		return samples[0].Value.Uint64() - samples[1].Value.Uint64()
	}
	runtime.GC()
	debug.FreeOSMemory()
	before, stop, peak := held(), make(chan struct{}), make(chan uint64)
	go func() {
		for most := before; ; {
			select {
			case <-stop:
				peak <- max(most, held())
				return
			case <-time.After(5 * time.Millisecond):
				most = max(most, held())
			}
		}
	}()
	for b.Loop() {
		if err := step(); err != nil {
			b.Error(err)
		}
	}
	close(stop)
	b.ReportMetric(float64(<-peak-before)/1e6, "peak-MB")
}

func BenchmarkMarketFiles(b *testing.B) {
	for _, n := range []int{775, 2450} { // 0.6 and 6 million pairs
		for _, extension := range []string{"arrow", "parquet", "csv"} {
			b.Run(fmt.Sprintf("%d/%s", n*n, extension), func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "m."+extension)
				set := testmarket.Must(datasets.City(n, 1, 1))(b)
				b.Run("write", func(b *testing.B) { measure(b, func() error { return arrowio.WriteMarkets(path, set...) }) })
				set = nil
				b.Run("read", func(b *testing.B) {
					measure(b, func() error { _, err := arrowio.ReadMarkets(path); return err })
				})
			})
		}
	}
}

// BenchmarkTrips reads CSV with the 19 columns of New York's yellow cabs, and four trips a second.
func BenchmarkTrips(b *testing.B) {
	const header = "VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,passenger_count,trip_distance,pickup_longitude,pickup_latitude," +
		"RatecodeID,store_and_fwd_flag,dropoff_longitude,dropoff_latitude,payment_type,fare_amount,extra,mta_tax,tip_amount," +
		"tolls_amount,improvement_surcharge,total_amount\n"
	const rest = ",1,2.50,-73.97674560546875,40.765151977539062,1,N,-74.004264831542969,40.746128082275391,1,9,0.5,0.5,2.05,0,0.3,12.35\n"
	for _, rows := range []int{1_000_000, 10_000_000} {
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			path, start := filepath.Join(b.TempDir(), "trips.csv"), time.Date(2016, 3, 1, 0, 0, 0, 0, time.UTC)
			err := atomicfile.Write(path, func(w io.Writer) error {
				_, err := io.WriteString(w, header)
				for second := 0; second < rows/4 && err == nil; second++ {
					at := start.Add(time.Duration(second) * time.Second)
					row := "1," + at.Format(time.DateTime) + "," + at.Add(10*time.Minute).Format(time.DateTime) + rest
					_, err = io.WriteString(w, strings.Repeat(row, 4))
				}
				return err
			})
			if err != nil {
				b.Fatal(err)
			}
			measure(b, func() error { _, err := datasets.Trips(b.Context(), path, "2016-03-02 12:00", time.Minute); return err })
		})
	}
}
