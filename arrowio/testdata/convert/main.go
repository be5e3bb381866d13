// Command convert writes the table in a file to standard output as an Arrow stream,
// so that the Python tests can hold what was read against pyarrow.
package main

import (
	"log"
	"os"

	"github.com/disclose/disclose/arrowio"
)

func main() {
	table, err := arrowio.Read(os.Args[1])
	if err == nil {
		err = table.Write("-")
	}
	if err != nil {
		log.Fatal(err)
	}
}
