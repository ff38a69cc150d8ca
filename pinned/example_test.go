package pinned_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/pinned"
)

func Example() {
	mem, err := pinned.New(pinned.Options{Budget: 1 << 20})
	if err != nil {
		log.Panic(err)
	}
	defer mem.Close()

	b := mem.Allocate(2)
	copy(b, "hi")
	b = mem.Reallocate(4, b)
	defer mem.Free(b)

	_, err = mem.TryAllocate(1 << 20)
	fmt.Printf("%q %v %d\n", b, errors.Is(err, headroom.ErrOutOfMemory), mem.Stats().Live)
	// Output: "hi\x00\x00" true 1
}
