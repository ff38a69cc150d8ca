// Command resident prints resident over used for the load that its argument gives in JSON.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"

	"github.com/headroom/headroom/test/internal/resident"
)

func main() {
	var load resident.Load
	if err := json.Unmarshal([]byte(os.Args[1]), &load); err != nil {
		log.Fatal(err)
	}
	ratio, err := load.OverUsed()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(ratio)
}
