package regexp

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/vm/internal/chars"
)

// The halves of 😀, alone.
const high, low = "\xED\xA0\xBD", "\xED\xB8\x80"

func compile(t testing.TB, pattern, letters string) Program {
	t.Helper()
	flags, err := ParseFlags(letters)
	if err != nil {
		t.Fatal(err)
	}
	program, err := Compile(pattern, flags, Limits{})
	if err != nil {
		t.Fatalf("/%s/%s: %v", pattern, letters, err)
	}
	return program
}

// captures returns the groups between commas, with "~" for unset, or "none". It
// starts with no scratch and adds a word at a time, to fail at every push.
func captures(p Program, subject string, start int) string {
	for size := 0; ; size++ {
		var status Status
		scratch := make([]uint32, size)
		switch status, start = p.Exec([]byte(subject), start, scratch, nil); status {
		case NoMatch:
			return "none"
		case Matched:
			groups := make([]string, p.Groups())
			for g := range groups {
				if groups[g] = "~"; scratch[2*g] != Unset {
					groups[g] = string(chars.AppendSlice(nil, subject, int(scratch[2*g]), int(scratch[2*g+1])))
				}
			}
			return strings.Join(groups, ",")
		}
	}
}

var matches = []struct{ pattern, flags, subject, want string }{
	{``, "", "x", ""},
	{`needle`, "", "need a needle", "needle"},
	{`b`, "y", "ab", "none"},
	{`^b|^c`, "", "abc", "none"},
	{`^b$`, "m", "a\u2028b\rc", "b"},
	{`x|xy|z`, "", "xy", "x"},
	{`(in|int)(eger|o)`, "", "integer", "integer,int,eger"},
	{`a.c`, "", "a\nc", "none"},
	{`a.c`, "s", "a\nc", "a\nc"},
	{`\bcat\B`, "", "cat concat cats", "cat"},
	{`\s+$`, "", "a \u00a0b\ufeff ", "\ufeff "},
	{`(\w+)@`, "", "one two@", "two@,two"},
	{`(\w+)-\1`, "", "xab-ab", "ab-ab,ab"},
	{`\B\w+!`, "", "abc!", "bc!"},
	{`\d{1,2}x`, "", "1234x", "34x"},
	{`(^|[^\\])(--)`, "", `a\--b😀--`, low + "--," + low + ",--"},
	{`.{1,2}(?:a|bc)?=>`, "u", "=>\n😀😀😀bc=>", "😀😀bc=>"},

	{`<(.*)>`, "", "<é><b>.", "<é><b>,é><b"},
	{`<(.+?)>`, "", "<>é><b>", "<>é>,>é"},
	{`[aé]{2,3}?a`, "", "éééééa", "éééa"},
	{`(?:ab){2,3}`, "", "abababab", "ababab"},
	{`(?:ab){2,}?`, "", "abababab", "abab"},
	{`(?:(p)|(q))+`, "", "pq", "pq,~,q"},
	{`(?:(?:xy){2}z){2}`, "", "xyxyzxyzxyxyzxyxyz", "xyxyzxyxyz"},
	{`(x*)*`, "", "y", ",~"},
	{`(x*)+`, "", "y", ","},
	{`(|x){2,3}y`, "", "xy", "xy,x"},
	{`(?:){2000000000}x`, "", "x", "x"},
	{`(x){0}y`, "", "xy", "y,~"},

	{`(?=(\d+))\1\d`, "", "123", "none"},
	{`(?:(?=(a))ab|ac)`, "", "ac", "ac,~"},
	{`(?!(a)b)\w\1`, "", "abac", "b,~"},
	{`(?<=(\d+)(\d+))$`, "", "4711", ",4,711"},
	{`(?<=\1-(ab))!`, "i", "x-ab! AB-ab!", "!,ab"},
	{`(?<!no )go`, "", "no go", "none"},
	{`\k<x>(?<x>.)\k<x>`, "", "abb", "bb,b"},

	{`Straße`, "i", "STRAßE", "STRAßE"},
	{`[@\[]x`, "i", "`x{x", "none"},
	{`ß`, "i", "ẞ", "none"},
	{`ß`, "iu", "ẞ", "ẞ"},
	{`k\w`, "i", "\u212Aſ", "none"},
	{`k\w\b`, "iu", "\u212Aſ", "\u212Aſ"},
	{`[^σ]`, "i", "Σς", "none"},
	{`ᾀ`, "i", "ᾈ", "none"},
	{`(k)\1`, "iu", "k\u212A", "k\u212A,k"},
	{`𐐀`, "iu", "𐐨", "𐐨"},

	{`(.)(.)`, "", "😀", "😀," + high + "," + low},
	{`(.)(.)`, "u", "😀", "none"},
	{`\ude00`, "", "😀", low},
	{`\ude00`, "u", "😀", "none"},
	{`\ud83d\ude00{2}`, "u", "😀😀", "😀😀"},
	{`(.*)\ude00`, "", "a😀", "a😀,a" + high},
	{`(\ud83d)-\1`, "", high + "-😀", high + "-" + high + "," + high},
	{`(\ud83d)-\1`, "u", high + "-😀", "none"},
	{`(?<=^.)x`, "u", "😀x", "x"},
	{`[\u{1F600}-\u{1F602}]+`, "u", "😃😂😀", "😂😀"},

	{`\p{Lu}\P{L}\p{gc=Nd}`, "u", "a-1É-٣", "É-٣"},
	{`\p{Script=Greek}+`, "u", "abγδ", "γδ"},
	{`\p{sc=Hira}`, "u", "ー", "none"},
	{`\p{scx=Hira}`, "u", "ー", "ー"},
	{`\p{scx=Common}`, "u", "ー", "none"},
	{`\p{Emoji_Presentation}`, "u", "1😀", "😀"},
	{`\P{Any}|\P{Assigned}`, "u", "a\U0010FFFF", "\U0010FFFF"},

	{`\p{sc=Sidetic}`, "u", "a\U00010940", "\U00010940"},

	{`[\p{L}--[a-z]--é]+`, "v", "aéÉΩ1", "ÉΩ"},
	{`[[a-m]&&[^aeiou]&&\w]+`, "v", "abcde", "bcd"},
	{`[\q{ab|abc|}x]c?$`, "v", "abc", "abc"},
	{`([\q{ab|abc|a}])bc`, "v", "abc", "abc,a"},
	{`(?<=([\q{bc|abc|xc}c]))$`, "v", "abc", ",abc"},
	{`[\q{AB|Kſ}--\q{ab}]`, "vi", "ab \u212aS", "\u212aS"},
	{`[^\q{ab}&&a]`, "v", "a", "a"},
	{`\P{Lu}`, "ui", "A", "A"},
	{`\P{Lu}`, "vi", "Aa1", "1"},
	{`\p{RGI_Emoji}`, "v", "a👩🏽‍🚀", "👩🏽‍🚀"},
	{`(?<=(\p{RGI_Emoji}))!`, "v", "👩🏽‍🚀!", "!,👩🏽‍🚀"},
	{`[\p{RGI_Emoji_Flag_Sequence}--\q{🇳🇴}]`, "v", "🇳🇴 🇸🇪", "🇸🇪"},
	{`[\&\-&^]+`, "v", "a&-^", "&-^"},

	{`(?i:a)b`, "", "AB Ab", "Ab"},
	{`(?-i:a)b`, "i", "Ab aB", "aB"},
	{`(a)(?i:\1)\1`, "", "aAA aAa", "aAa,a"},
	{`(?i:\b)ſ`, "u", "ſ", "ſ"},
	{`(?ms-i:^a.)$`, "i", "A\n\na\n", "a\n"},
	{`(?:(?<n>a)|(?<n>b))\k<n>`, "", "ab bb", "bb,~,b"},
	{`(?:(?:(?<n>a)|(?<n>b))\k<n>){2}`, "", "aabb", "aabb,~,b"},

	{`]{a}x{,1}`, "", "]{a}x{,1}", "]{a}x{,1}"},
	{`\1\8\101\400\k\p\u{2}\xg`, "", "\x018A 0kpuuxg", "\x018A 0kpuuxg"},
	{`\cj\c1[\c1][\b]`, "", "\n\\c1\x11\b", "\n\\c1\x11\b"},
	{`[\d-x]+`, "", "a1-x", "1-x"},
	{`(?=(a))*a`, "", "a", "a,~"},
}

func TestMatches(t *testing.T) {
	for _, c := range matches {
		if got := captures(compile(t, c.pattern, c.flags), c.subject, 0); got != c.want {
			t.Errorf("/%s/%s on %q gave %q, want %q", c.pattern, c.flags, c.subject, got, c.want)
		}
	}
}

func TestStartPosition(t *testing.T) {
	for _, c := range []struct {
		flags string
		start int
		want  string
	}{{"y", 2, low}, {"uy", 2, "😀"}, {"", 4, "x"}, {"", 5, "none"}, {"", 6, "none"}} {
		if got := captures(compile(t, ".", c.flags), "😀x", c.start); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestMatchesAcrossPolls(t *testing.T) {
	for _, pattern := range []string{`xé`, `\w?é`, `[xy]é`, `x\W`, `[^é😀-]+é`} {
		for shift := range 8 {
			subject := strings.Repeat("-", shift) + strings.Repeat("😀", pollInterval/4-1) + "xé"
			if got := captures(compile(t, pattern, "u"), subject, 0); got != "xé" {
				t.Errorf("/%s/ shifted by %d gave %q", pattern, shift, got)
			}
		}
	}
}

func TestLongSubjectsTakeLittleScratchAndLinearWork(t *testing.T) {
	subject := []byte(strings.Repeat("ab", 1<<17) + "éc")
	for pattern, want := range map[string]Status{
		`^.*abé`: Matched, `^.*?c`: Matched, `^(?:.|\n)+$`: Matched, `^(?:(a)b|x)*é`: Matched,
		`\w+@`: NoMatch, `(.*)ac`: NoMatch,
	} {
		p, polls := compile(t, pattern, ""), 0
		status, _ := p.Exec(subject, 0, make([]uint32, p.MinScratch()+2*maxEntry), func() bool {
			polls++
			return polls > 10*len(subject)/pollInterval
		})
		if status != want {
			t.Errorf("/%s/ gave status %d after %d polls", pattern, status, polls)
		}
	}
}

func TestSearchSaysWhereScratchRanOut(t *testing.T) {
	p := compile(t, `(?:ab|a)+b`, "")
	if status, reached := p.Exec([]byte("---abab"), 0, make([]uint32, p.MinScratch()), nil); status != NeedScratch || reached != 3 {
		t.Errorf("status %d at %d", status, reached)
	}
}

func TestEveryKindOfWorkIsInterrupted(t *testing.T) {
	subject := bytes.Repeat([]byte("a"), 4*pollInterval)
	scratch := make([]uint32, 16*len(subject))
	for _, pattern := range []string{
		`b`, `bc`, `[bc]`, `é`, `^a*`, `^a*?b`, `^[^]*?\n`, `^(a{1,9}){1,9}b`, `^(?:a?){2000000000}`,
		`^(a{60000})\1\1`, `$(?<=^a*)`, `(?!a*)`,
	} {
		polls := 0
		status, _ := compile(t, pattern, "").Exec(subject, 0, scratch, func() bool { polls++; return true })
		if status != Interrupted || polls != 1 {
			t.Errorf("/%s/ gave status %d after %d polls", pattern, status, polls)
		}
	}
}

func TestMatchingAllocatesNothing(t *testing.T) {
	for _, c := range matches {
		p, subject := compile(t, c.pattern, c.flags), []byte(c.subject)
		if n := testing.AllocsPerRun(1, func() {
			var scratch [256]uint32
			p.Exec(subject, 0, scratch[:], func() bool { return len(subject) == 0 })
		}); n != 0 {
			t.Errorf("/%s/%s allocates %v times", c.pattern, c.flags, n)
		}
	}
}

// A damaged program that loops without polling hangs this test.
func TestDamagedProgramsEnd(t *testing.T) {
	random, scratch := rand.New(rand.NewPCG(1, 2)), make([]uint32, 256)
	var interrupted int
	for _, c := range matches {
		whole := compile(t, c.pattern, c.flags)
		for range 300 {
			p := Program(bytes.Clone(whole))
			for range 1 + random.IntN(3) {
				p[random.IntN(len(p))] = []byte{0, 0xFF, byte(random.IntN(32)), byte(random.Uint32())}[random.IntN(4)]
			}
			func() {
				defer func() { _ = recover() }()
				if status, _ := p.Exec([]byte(c.subject), 0, scratch, func() bool { return true }); status == Interrupted {
					interrupted++
				}
			}()
		}
	}
	if interrupted == 0 {
		t.Error("no damage made a loop")
	}
}

// FuzzSearch checks Search, which skips positions, against trying each in turn.
func FuzzSearch(f *testing.F) {
	for _, c := range matches {
		flags, _ := ParseFlags(c.flags)
		f.Add(c.pattern, uint8(flags), c.subject)
	}
	f.Fuzz(func(t *testing.T, pattern string, bits uint8, raw string) {
		flags := Flags(bits)
		p, err := Compile(pattern, flags, Limits{})
		if !errors.As(err, new(LimitError)) && (err == nil) != (Validate(pattern, flags, Limits{}) == nil) {
			t.Fatalf("Validate disagrees with Compile's %v", err)
		}
		if err != nil {
			return
		}
		stop := func() bool { return true }
		got, want := make([]uint32, 1024), make([]uint32, 1024)
		p.Search([]byte(raw), 0, got, stop) // invalid bytes must not panic

		// Each MatchAt below has its own allowance of steps, so a long subject would stall the fuzzer.
		const longest = 256
		var subject []byte
		for len(raw) > 0 && len(subject) < longest {
			r, size := chars.Decode(raw)
			subject, raw = chars.Append(subject, r), raw[size:]
		}
		searched, _ := p.Search(subject, 0, got, stop)
		tried, _ := p.MatchAt(subject, 0, want, stop)
		for pos := 0; tried == NoMatch && pos < len(subject); {
			_, pos = charAfter(subject, pos, flags)
			tried, _ = p.MatchAt(subject, pos, want, stop)
		}
		if searched > Matched || tried > Matched {
			return
		}
		if n := 2 * p.Groups(); searched != tried || tried == Matched && !slices.Equal(got[:n], want[:n]) {
			t.Fatalf("Search gave %d %v, MatchAt %d %v", searched, got[:n], tried, want[:n])
		}
	})
}

func BenchmarkSearch(b *testing.B) {
	subject := []byte(strings.Repeat("The quick brown fox, aged 12, jumps over the lazy dog. ", 20) +
		`<a href="https://example.org/a?b=c">ann@example.org</a> 2024-02-29 `)
	scratch := make([]uint32, 1024)
	for _, c := range []struct{ name, pattern, flags string }{
		{"literal", `example`, ""},
		{"folded", `EXAMPLE`, "i"},
		{"words", `\b(?:cat|mouse|horse|href)\b`, ""},
		{"date", `(\d{4})-(\d\d)-(\d\d)`, ""},
		{"mail", `([\w.]+)@(\w+\.)+\w+`, ""},
		{"trim", `^\s+|\s+$`, ""},
		{"lazy", `^(.*?)"(.*?)"`, ""},
	} {
		b.Run(c.name, func(b *testing.B) {
			p := compile(b, c.pattern, c.flags)
			b.SetBytes(int64(len(subject)))
			for b.Loop() {
				if status, _ := p.Exec(subject, 0, scratch, nil); status != Matched {
					b.Fatal(status)
				}
			}
		})
	}
}
