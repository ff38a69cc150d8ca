package survey

// MostSpans is the most spans that a Timeline has.
const MostSpans = 512

// A Timeline is the use of a memory over time, in spans of one length. When they
// run out each two become one, so that no peak, collection or compaction is lost.
type Timeline struct {
	Spans []Span
	// End is the time of the last sample.
	End int64
	// Peak is the highest use, which was first seen at PeakAt.
	Peak, PeakAt int64
	// Collections and Compactions are those of all spans.
	Collections, Compactions int64

	shift uint8
}

// A Span is what happened in a stretch of time. Sizes are in bytes.
type Span struct {
	Low, High, Last          int64
	Collections, Compactions int64
}

// SpanLength returns the time that each span covers.
func (t *Timeline) SpanLength() int64 { return 1 << t.shift }

func (s Span) then(next Span) Span {
	return Span{min(s.Low, next.Low), max(s.High, next.High), next.Last, s.Collections + next.Collections, s.Compactions + next.Compactions}
}

func (t *Timeline) add(now int64, sample Span) {
	for ; now>>t.shift >= MostSpans; t.shift++ {
		for n, s := range t.Spans {
			if n%2 == 1 {
				s = t.Spans[n/2].then(s)
			}
			t.Spans[n/2] = s
		}
		t.Spans = t.Spans[:(len(t.Spans)+1)/2]
	}
	at := int(now >> t.shift)
	for len(t.Spans) < at {
		still := sample.Last
		if len(t.Spans) > 0 {
			still = t.Spans[len(t.Spans)-1].Last
		}
		t.Spans = append(t.Spans, Span{Low: still, High: still, Last: still})
	}
	if at == len(t.Spans) {
		t.Spans = append(t.Spans, sample)
	} else {
		t.Spans[at] = t.Spans[at].then(sample)
	}
	if sample.High > t.Peak {
		t.Peak, t.PeakAt = sample.High, now
	}
	t.End = now
	t.Collections += sample.Collections
	t.Compactions += sample.Compactions
}
