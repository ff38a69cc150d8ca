package chars

// Stride is how many bytes or characters a scan may read between polls.
const Stride = 1 << 16

// A Poll is called now and then during a long scan, which it may end with a panic. It may be nil.
type Poll func()

// At calls p if a scan that has made so many steps is due to.
func (p Poll) At(steps int) {
	if steps&(Stride-1) == Stride-1 && p != nil {
		p()
	}
}
