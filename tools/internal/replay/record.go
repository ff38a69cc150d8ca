package replay

import (
	"fmt"
	"math/bits"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// bySize returns a memory whose types are ranges of sizes, since a log says no more of a block.
func bySize[M models.Model](memory *headroom.Memory[M]) survey.Source {
	// Each range ends at a power of four, from 16 on.
	var names [17]string
	for n := 2; n < len(names); n++ {
		names[n] = fmt.Sprintf("over %s, up to %s", sizeName(2*n-2), sizeName(2*n))
	}
	names[2] = "up to " + sizeName(4)
	m := (*core.Memory[M])(memory)
	return survey.Of(m, func(c *survey.Census) {
		for i := region.Reserved; i < m.High(); i++ {
			if m.Kind(i) != region.Free {
				c.Add(i, names[(bits.Len(uint(max(len(m.Block(i)), 16)-1))+1)/2])
			}
		}
	})
}

// sizeName spells a power of two.
func sizeName(exponent int) string {
	return fmt.Sprint(1<<(exponent%10), " ", [...]string{"B", "KiB", "MiB", "GiB"}[exponent/10])
}
