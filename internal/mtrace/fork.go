package mtrace

import (
	"bytes"
	"fmt"
)

// A log does not say which process wrote a line. After a fork, parent and child
// have one file, and each has a copy of glibc's buffer, which it writes out
// whenever that is full. So lines tear, and those that stay whole merge.

const (
	glibcBuffer = 512
	howToRecord = "docs/replay.md says how to record a program that forks"
)

// torn adds the likely cause to the error of a line that is in pieces or out of order.
func torn(err error) error {
	return fmt.Errorf("%w; this happens when a program forks, and parent and child write to one log (%s)", err, howToRecord)
}

// endOfLine matches text that ends as a line does, or with a part of a line's last field.
var endOfLine = lazily(`((^|^@.*|[\sx\]])[0-9a-f]+|\)|= Start|= End|(^|^@.*)(S?t?a?r?t|E?nd))$`)

// isTorn reports whether text, which is no line, could be the start of one, the end
// of another, or both. Unless the log is known to be glibc's, it must have a part of a caller.
func isTorn(text []byte, fromGlibc bool) bool {
	// A child that opens the log anew empties it, and the parent writes on where it was.
	if zeros := bytes.Count(text, []byte{0}); zeros > 0 {
		fromGlibc = fromGlibc || len(text) >= glibcBuffer
		text = bytes.Replace(text, make([]byte, zeros), nil, 1)
	}
	return (fromGlibc || bytes.Contains(text, []byte("] "))) && bytes.IndexByte(text, 0) < 0 &&
		(isStartOfLine(text) || endOfLine().Match(text))
}

// freedBits sets how many freed addresses are remembered.
const freedBits = 14

// mergeWatch looks in whole lines for the first thing that one process cannot have done.
type mergeWatch struct {
	found evidence
	// last is the sign of the last line, and first is the log's first call.
	last  sign
	first record
	// freed has addresses that have not been given out since they were freed, each at its hash.
	freed    [1 << freedBits]address
	contests map[address]*contest
}

type evidence struct {
	line int64
	what string
}

// A contest is for an address that was given out while it was alive. Threads cause
// that too, as glibc logs a free or a realloc after the fact. But then that line follows.
type contest struct {
	line    int64
	holders int
}

func (w *mergeWatch) note(line int64, what string) {
	if w.found.line == 0 {
		w.found = evidence{line, what}
	}
}

// sawLine lets whole logs follow each other, unless one begins with a copy of the first.
func (w *mergeWatch) sawLine(rec record, line int64) {
	switch {
	case w.last == signEnd && rec.sign != signStart:
		w.note(line, "the log goes on after its end")
	case rec.sign == signStart && w.last != 0 && w.last != signEnd, w.last == signStart && rec == w.first:
		w.note(line, "the log starts again")
	case w.first.sign == 0 && rec.sign != signStart && rec.sign != signEnd:
		w.first = rec
	}
	w.last = rec.sign
}

func (w *mergeWatch) freedAt(at address) *address {
	const goldenRatio = 0x9e3779b97f4a7c15
	return &w.freed[at*goldenRatio>>(64-freedBits)]
}

// sawCall is told of each call, and whether the address that it gives out is alive.
func (w *mergeWatch) sawCall(c call, alive bool) {
	if w.found.line != 0 || c.from == c.to {
		return
	}
	if c.from != null {
		w.sawRelease(c)
	}
	if freed := w.freedAt(c.to); *freed == c.to {
		*freed = null
	}
	if k := w.contests[c.to]; k != nil {
		k.holders++
	} else if alive {
		w.contests[c.to] = &contest{line: c.line, holders: 2}
	}
}

func (w *mergeWatch) sawRelease(c call) {
	if k := w.contests[c.from]; k != nil {
		if k.holders--; k.holders > 0 {
			return
		}
		delete(w.contests, c.from)
	}
	freed := w.freedAt(c.from)
	if *freed == c.from {
		w.note(c.line, "a block is freed twice")
	}
	*freed = c.from
}

// warning says why the log so far seems to be of several processes, or is empty.
func (w *mergeWatch) warning() string {
	found := w.found
	for _, k := range w.contests {
		if k.holders > 1 && w.found.line == 0 && (found.line == 0 || k.line < found.line) {
			found = evidence{k.line, "an address is given out twice"}
		}
	}
	if found.line == 0 {
		return ""
	}
	return fmt.Sprintf("line %d: %s, as when a program forks and the events of parent and child merge; the figures are then those of neither (%s)",
		found.line, found.what, howToRecord)
}
