// Package survey measures a memory for a report: where its bytes are at one
// moment, and how many it uses over time. What it keeps does not grow with the
// memory or with the length of the run.
package survey

import (
	"time"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/models"
)

// A Source is a memory of either model.
type Source interface {
	stats() stats
	// Map surveys the memory as it is, in at most so many cells for its blocks.
	Map(cells int) *Map
}

type stats struct {
	used, peak, budget, heads int64
	collections, compactions  int64
	longestPause              time.Duration
}

// A Recorder follows a run. The moment to map is the peak, which is known only
// afterwards. So it maps new highs as often as the run's own work pays for, and
// whenever one is 1/mapGrowth above the last: all maps together then cost about mapGrowth times the largest.
type Recorder struct {
	Timeline     Timeline
	Budget       int64
	LongestPause time.Duration
	// Highest is the map nearest to the peak, and Full that of the last call of Exhausted. Either may be nil.
	Highest, Full *Map

	cells  int
	source Source
	last   stats
	now    int64
	// credit is how many heads may be visited for a map that is not due.
	credit int64
	// start is zero if the time is up to the caller. It moves on by what maps take, which is not the run's time.
	start time.Time
}

const (
	mapGrowth       = 32
	creditPerSample = 64
	// firstCredit makes the map of a short run exact.
	firstCredit = 1 << 21
)

// NewRecorder returns a recorder whose maps have at most so many cells for blocks.
func NewRecorder(cells int) *Recorder { return &Recorder{cells: cells, credit: firstCredit} }

// Reset forgets all that has been recorded.
func (r *Recorder) Reset() { *r = *NewRecorder(r.cells) }

// Follow goes on in a memory. What that has counted so far, as a fork has, is not recorded again.
func (r *Recorder) Follow(s Source) {
	r.source, r.last = s, s.stats()
	r.Budget = r.last.budget
	r.Sample(r.now)
}

// Sample notes the use at a time, which is in any unit and never goes back.
func (r *Recorder) Sample(now int64) {
	s := r.source.stats()
	sample := Span{Low: s.used, High: s.used, Last: s.used, Collections: s.collections - r.last.collections, Compactions: s.compactions - r.last.compactions}
	if s.peak > r.last.peak {
		sample.High = max(s.used, s.peak) // It may have come and gone between two samples.
	}
	r.Timeline.add(now, sample)
	r.LongestPause = max(r.LongestPause, s.longestPause)
	r.last, r.now = s, now
	r.credit += creditPerSample
}

// LocalPeak says that the use may fall after the last sample, and that the memory can be surveyed.
func (r *Recorder) LocalPeak() {
	cost := r.last.heads + int64(r.cells)
	switch {
	case r.Highest == nil, r.last.used > r.Highest.Used+r.Highest.Used/mapGrowth:
	case r.last.used > r.Highest.Used && r.credit >= cost:
		r.credit -= cost
	default:
		return
	}
	r.Highest = r.survey()
}

// Finish is the last LocalPeak, which is not passed over if it is the highest.
func (r *Recorder) Finish() {
	if r.tick(); r.Highest == nil || r.last.used > r.Highest.Used {
		r.Highest = r.survey()
	}
}

// Exhausted maps a memory that has refused a request.
func (r *Recorder) Exhausted() {
	r.tick()
	if r.Full = r.survey(); r.Highest == nil || r.Full.Used > r.Highest.Used {
		r.Highest = r.Full
	}
}

func (r *Recorder) tick() {
	if !r.start.IsZero() {
		r.now = max(r.now, int64(time.Since(r.start)))
	}
	r.Sample(r.now)
}

func (r *Recorder) survey() *Map {
	began := time.Now()
	m := r.source.Map(r.cells)
	if m.At = r.now; !r.start.IsZero() {
		r.start = r.start.Add(time.Since(began))
	}
	return m
}

// FollowDeferred has r follow a VM's memory by itself, in nanoseconds.
func FollowDeferred[M models.Model](r *Recorder, m *core.Memory[M], census func(*Census)) {
	r.start = time.Now()
	r.Follow(Of(m, census))
	m.Observe(func(atPeak bool) {
		if r.tick(); atPeak {
			r.LocalPeak()
		}
	})
}
