package regexp

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"unicode"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/ucd"
)

func TestFlags(t *testing.T) {
	if flags, err := ParseFlags("yusmigd"); err != nil || flags.String() != "dgimsuy" {
		t.Errorf("got %v, %v", flags, err)
	}
	for letters, reason := range map[string]string{"gg": "repeated", "é": "unknown flag 'é'", "vu": "exclude"} {
		if _, err := ParseFlags(letters); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%q gave %v", letters, err)
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	check := func(pattern string, flags Flags, reason string) {
		_, compiled := Compile(pattern, flags, Limits{})
		for _, err := range []error{compiled, Validate(pattern, flags, Limits{})} {
			var syntax *SyntaxError
			if !errors.As(err, &syntax) || !strings.Contains(syntax.Reason, reason) || syntax.Offset > len(pattern) {
				t.Errorf("/%s/%v gave %v, want %q", pattern, flags, err, reason)
			}
		}
	}
	for reason, patterns := range map[string]string{
		"unterminated":      `( (?:a [ [a- [\]`,
		"unmatched":         `) a)`,
		"nothing to repeat": `* a** a|? {1} ^* \b+ (?<=a)? a{1}{2}`,
		"out of order":      `[b-a] a{2,1} a{99999999999,099999999998}`,
		"invalid group":     `(? (?-:a) (?i) (?g:a) (?P<a>) (?<>) (?<1>) (?<a (?<a-b>) (?<\ud83d>)`,
		"repeated modifier": `(?ii:a) (?s-s:a)`,
		"same name":         `(?<a>)(?<a>) (?:(?<a>)|b)(?:c|(?<a>)) (?<a>|(?<a>))`,
		"does not exist":    `(?<a>)\k<b>`,
		"invalid escape":    `(?<a>)\k (?<a>)[\k]`,
		"at the end":        `\ [\`,
	} {
		for pattern := range strings.FieldsSeq(patterns) {
			check(pattern, 0, reason)
			check(pattern, Unicode, reason)
		}
	}
	for pattern := range strings.FieldsSeq(`] { a{1 \1 \00 \- \a \c \x1 \u12 \u{110000} \k<a> (?=a)* [\d-a] [\1]
		\p \p{ \p{l} \p{Greek} \p{Script} \p{ASCII=Y} \p{Hyphen}`) {
		check(pattern, Unicode, "")
		compile(t, pattern, "")
	}
	for pattern := range strings.FieldsSeq(`[(] [a-] [-a] [/] [!!] [a&&] [a&&&b] [ab&&c] [a-c--b] [a&&b--c] [a--bc] [[a] [a-\d] [\q{a] [\q]
		[^\q{ab}] [^\q{}] [^[\p{RGI_Emoji}--a]] \P{RGI_Emoji} [b-a] [a&&b`) {
		check(pattern, UnicodeSets, "")
	}
	check(`\p{Basic_Emoji}`, Unicode, "property of strings")
}

func TestHeader(t *testing.T) {
	const pattern = `(?<year>\d+)(-)(?<\u{1d49c}$>[a-zé]+)`
	p := compile(t, pattern, "gi")
	names := fmt.Sprintf("%s,%s,%s,%s", p.Name(0), p.Name(1), p.Name(2), p.Name(3))
	if p.Flags() != Global|IgnoreCase || p.Groups() != 4 || !p.HasNames() || names != ",year,,𝒜$" {
		t.Errorf("flags %v, %d groups, names %s", p.Flags(), p.Groups(), names)
	}
	if !bytes.Equal(p, compile(t, pattern, "gi")) || len(p)%wordSize != 0 {
		t.Error("the program is not the same whole words each time")
	}
	if p := compile(t, `(a)`, ""); p.HasNames() || p.Name(1) != nil {
		t.Error("an unnamed group has a name")
	}
}

func TestProgramsAreCompact(t *testing.T) {
	for pattern, most := range map[string]int{`a`: 32, `^\d+\.\d+$`: 96, `((ab){1000}c){1000,2000}`: 192} {
		if size := len(compile(t, pattern, "")); size > most {
			t.Errorf("/%s/ takes %d bytes", pattern, size)
		}
	}
}

func TestLimits(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("(?:a|", depth) + strings.Repeat(")*", depth) }
	size := len(compile(t, `(?<a>\p{L})`, "u"))
	for i, c := range []struct {
		pattern string
		limits  Limits
		want    error
	}{
		{nested(MaxDepth), Limits{}, nil},
		{nested(100 * MaxDepth), Limits{MaxDepth: 1 << 30}, ErrTooDeep},
		{nested(4), Limits{MaxDepth: 3}, ErrTooDeep},
		{`(?<a>\p{L})`, Limits{MaxProgram: size}, nil},
		{`(?<a>\p{L})`, Limits{MaxProgram: size - 1}, ErrTooLarge},
		{strings.Repeat("()", maxGroups), Limits{}, ErrTooLarge},
		{`\p{L}`, Limits{MaxScratch: 4096}, ErrScratch},
		{strings.Repeat("a", 10000), Limits{Interrupted: func() bool { return true }}, ErrInterrupted},
	} {
		if _, err := Compile(c.pattern, Unicode, c.limits); !errors.Is(err, c.want) {
			t.Errorf("case %d gave %v, want %v", i, err, c.want)
		}
	}
}

func TestScratchLimitBoundsAllocation(t *testing.T) {
	const limit = 256 << 10
	for _, unit := range []string{`a`, `a|`, `ab|`, `(a)`, `(?<n#>a)`, `[#-\uffff]`, `\p{L}`, `(?:ab#)*`, `é`, `\W`, `[\q{ab#|ac}--b]`, `(?<n>a)|`} {
		var err error
		for count := 1; err == nil; count += 1 + count/4 {
			var pattern []byte
			for i := range count {
				pattern = append(pattern, strings.ReplaceAll(unit, "#", fmt.Sprint(i))...)
			}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err = Compile(pattern, UnicodeSets|IgnoreCase, Limits{MaxScratch: limit})
			runtime.ReadMemStats(&after)
			if used := after.TotalAlloc - before.TotalAlloc; used > limit {
				t.Fatalf("%d of %s took %d bytes", count, unit, used)
			}
		}
		if !errors.Is(err, ErrScratch) {
			t.Errorf("%s: %v", unit, err)
		}
	}
}

func TestSetsAgreeWithPredicates(t *testing.T) {
	for pattern, want := range map[string]func(rune) bool{
		`\s`:             func(r rune) bool { return chars.IsSpace(r) || chars.IsLineTerminator(r) },
		`.`:              func(r rune) bool { return !chars.IsLineTerminator(r) },
		`\p{IDS}`:        chars.IsIDStart,
		`\p{IDC}`:        chars.IsIDContinue,
		`[^\P{Cased}\d]`: ucd.IsCased,
	} {
		p := compile(t, pattern, "u")
		_, set := p.instruction(p.number(atCode))
		for r := range rune(0x21000) {
			if p.setHas(set, r) != want(r) {
				t.Fatalf("/%s/ is wrong about %U", pattern, r)
			}
		}
	}
}

func TestOtherCasesCoverAllThatFolds(t *testing.T) {
	for r := range rune(unicode.MaxRune + 1) {
		if other := ucd.NextCase(r); other != r {
			m := meter{Limits: Limits{MaxScratch: DefaultScratch}}
			if !(charSet{{r, r}}).withOtherCases(&m, Unicode).has(other) {
				t.Errorf("%U does not match %U", r, other)
			}
		}
	}
}
