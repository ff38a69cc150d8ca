package stress

import (
	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/internal/region"
)

// A surveyed memory can be recorded. The oracle has no part in that.
type surveyed interface{ source() survey.Source }

func (a adapter[M]) source() survey.Source {
	m := a.core()
	return survey.Of(m, func(c *survey.Census) {
		c.Add(region.StackHead, "global stack")
		for i := region.Reserved; i < m.High(); i++ {
			// The kinds' own names do not tell apart what the workloads allocate.
			switch m.Kind(i) {
			case region.Bytes:
				c.Add(i, "bytes")
			case region.Slots:
				c.Add(i, "slots")
			case region.Destructible:
				c.Add(i, "block with a destructor")
			case region.Microscope:
				c.Add(i, "slots in a head")
			}
		}
	})
}

// record tells a recorder of the step that has just been done, in a memory that a fork may have replaced.
func (m *Machine) record(r *survey.Recorder, now int64) error {
	memory, ok := m.memory.(surveyed)
	if !ok {
		return nil
	}
	return m.attempt(func() {
		if m.recorded != memory {
			m.recorded = memory
			r.Follow(memory.source())
		}
		r.Sample(now)
		r.LocalPeak()
	})
}
