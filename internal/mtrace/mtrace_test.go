package mtrace

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
)

func readTrace(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("../../testdata/traces/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// read parses a log, and checks that its events agree with each other and with the summary.
func read(t *testing.T, log string) ([]Event, Summary, error) {
	t.Helper()
	var events []Event
	var live, peak uint64
	sizes, slots := map[uint32]uint64{}, 0
	for r := NewReader(strings.NewReader(log)); ; {
		e, err := r.Next()
		if err != nil {
			s := r.Summary()
			if s.Events != int64(len(events)) || s.PeakBytes != int64(peak) || s.PeakBlocks != slots {
				t.Fatalf("summary %+v; want %d events, %d bytes, %d blocks", s, len(events), peak, slots)
			}
			if errors.Is(err, io.EOF) {
				err = nil
			}
			return events, s, err
		}
		old, full := sizes[e.Slot]
		if full == (e.Op == Alloc) || e.Op == Free && e.Size != old {
			t.Fatalf("%+v on a slot of size %d, full: %v", e, old, full)
		}
		live -= old
		delete(sizes, e.Slot)
		if e.Op != Free {
			sizes[e.Slot] = e.Size
			live += e.Size
		}
		events, peak, slots = append(events, e), max(peak, live), max(slots, int(e.Slot)+1)
	}
}

func TestRecordedTraces(t *testing.T) {
	for name, want := range map[string][2]int64{
		"bc-pi.mtrace.gz": {54423, 66214}, "lua-sensor.mtrace.gz": {49783, 84197}, "rare-forms.mtrace": {10, 1098},
	} {
		_, s, err := read(t, string(readTrace(t, name)))
		if err != nil || [2]int64{s.Events, s.PeakBytes} != want || s.Warnings != nil {
			t.Errorf("%s: %+v, %v; want events and peak %v", name, s, err, want)
		}
	}
}

const plainLog = "= Start\n+ 0x10 0x20\n< 0x10\n> 0x30 0x40\n\n- 0x30\n"

func TestSpellings(t *testing.T) {
	want := []Event{{Alloc, 0, 0x20, 2}, {Resize, 0, 0x40, 4}, {Free, 0, 0x40, 6}}
	for name, log := range map[string]string{
		"plain":   plainLog,
		"CRLF":    strings.ReplaceAll(plainLog, "\n", "\r\n"),
		"CR":      strings.ReplaceAll(plainLog, "\n", " \r"),
		"mark":    "\ufeff" + plainLog,
		"UTF-16":  strings.Join(strings.Split(plainLog, ""), "\x00") + "\x00",
		"callers": strings.NewReplacer("+", "@ /a b/c - d [1] + e:(f+1)[0x1] +", "<", "@ [0x2] <", ">", "@ main >").Replace(plainLog),
		"gzip":    compress(plainLog),
	} {
		if got, err := ReadAll(strings.NewReader(log)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func compress(log string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, log) // A buffer takes all.
	w.Close()
	return b.String()
}

func TestIncompleteLogs(t *testing.T) {
	first := Event{Alloc, 0, 1, 1}
	for rest, test := range map[string]struct {
		want    []Event
		warning string
	}{
		"- 0x9\n- (nil)\n+ (nil) 0x5\n! 0x1 0x5\n! (nil) 0x5\n= End": {},

		"< 0x9\n> 0x2 0x5\n":            {want: []Event{{Alloc, 1, 5, 3}}},
		"! 0x1 0\n":                     {want: []Event{{Free, 0, 1, 2}}},
		"+ 0x1 0x5\n":                   {[]Event{{Free, 0, 1, 2}, {Alloc, 0, 5, 2}}, "line 2: an address is allocated again"},
		"+ 0x2 0x2\n< 0x2\n> 0x1 0x5\n": {[]Event{{Alloc, 1, 2, 2}, {Free, 0, 1, 4}, {Resize, 1, 5, 4}}, "line 4: an address"},
		"+ 0x2 0x5":                     {[]Event{{Alloc, 1, 5, 2}}, "line 2: the last line has no newline"},
		"+ 0x2 0x":                      {nil, "line 2: the last line is cut short"},
		"@ my - prog:[0x":               {nil, "line 2: the last line is cut short"},
		"< 0x1\n":                       {nil, "line 2: the trace is cut short in the middle of a resize"},
	} {
		got, s, err := read(t, "+ 0x1 0x1\n"+rest)
		warnings := strings.Join(s.Warnings, "\n")
		if err != nil || !slices.Equal(got, append([]Event{first}, test.want...)) ||
			!strings.HasPrefix(warnings, test.warning) || (warnings == "") != (test.warning == "") {
			t.Errorf("%q: %v, %q, %v", rest, got, warnings, err)
		}
	}
}

func TestEveryCutIsAccepted(t *testing.T) {
	log := string(readTrace(t, "rare-forms.mtrace"))
	for n := len("= Start\n"); n < len(log)-1; n++ {
		_, s, err := read(t, log[:n])
		if err != nil || s.PeakBytes > 1098 || log[n-1] != '\n' && len(s.Warnings) != 1 {
			t.Errorf("cut after %q: %+v, %v", log[max(0, n-20):n], s, err)
		}
	}
	zipped := string(readTrace(t, "bc-pi.mtrace.gz"))
	for _, n := range []int{1000, 1001, 1002, len(zipped) - 1} {
		if _, s, err := read(t, zipped[:n]); err != nil || s.Events == 0 || len(s.Warnings) != 1 {
			t.Errorf("gzip cut at %d: %+v, %v", n, s, err)
		}
	}
}

var damagedLines = map[string]string{
	"hello\n":                           "not a line of an mtrace log",
	"hello":                             "not a line of an mtrace log",
	"= Middle\n":                        "not a line of an mtrace log",
	"@ a:[0x1]\n":                       "not a line of an mtrace log",
	"x + 0x1 0x1\n":                     "not a line of an mtrace log",
	"+ 0x2\n":                           "the size is missing",
	"-\n":                               "the address is missing",
	"+ 0x2 16\n":                        `bad size "16"`,
	"+ 0x2 -0x1\n":                      "bad size",
	"@ a:[0x1] + 0xzz":                  "bad address",
	"+ 0x2 0x10000000000000000\n":       "bad size",
	"+ 0x2 0xffffffffffffffff\n":        "more than any program",
	"- 0x1 0x1\n":                       "unexpected",
	"> 0x2 0x1\n":                       `">" has no "<"`,
	"@ [0x1] + 0x2 0x1@ [0x1] - 0x2\n":  "run together",
	"\x7fELF\x00\x00":                   "binary data",
	"@ " + strings.Repeat("x", maxLine): "longer than",
}

func TestDamageGetsItsLine(t *testing.T) {
	check := func(log, want string) {
		_, _, err := read(t, log)
		if damage, ok := errors.AsType[*LineError](err); !ok || damage.Line != 3 || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v; want line 3: %s", log, err, want)
		}
	}
	for line, want := range damagedLines {
		check("+ 0x1 0x1\n\n"+line, want)
	}
	check("+ 0x1 0x1\n< 0x1\n- 0x1\n", `the "<" of line 2`)
	check("+ 0x1 0x1\n< 0x1\n> (nil) 0x1\n", "null address")
	zipped := []byte(compress("= Start\n= End\n"))
	zipped[len(zipped)-5] ^= 1
	check(string(zipped), "checksum")
}

func TestEmpty(t *testing.T) {
	for _, log := range []string{"", "\n \r\n", "\ufeff", compress("")} {
		if _, err := ReadAll(strings.NewReader(log)); !errors.Is(err, ErrEmpty) {
			t.Errorf("%q: %v", log, err)
		}
	}
}
