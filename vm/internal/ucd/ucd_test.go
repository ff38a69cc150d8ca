package ucd

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"unicode"
)

var nfc, nfd, nfkc, nfkd = Form{Compose: true}, Form{}, Form{true, true}, Form{Compatibility: true}

func normalized(form Form, s string) string {
	var result []rune
	n := NewNormalizer(form, func(r rune) { result = append(result, r) }, func(int) {})
	for _, r := range s {
		n.Add(r)
	}
	n.Finish()
	return string(result)
}

func TestNormalization(t *testing.T) {
	acutes := strings.Repeat("\u0301", 40)
	for _, c := range []struct {
		form    Form
		s, want string
	}{
		{nfc, "e\u0301\u212b\u0958", "\u00e9\u00c5\u0915\u093c"},
		{nfc, "\u0301a\u0307\u0323", "\u0301\u1ea1\u0307"},
		{nfc, "a\u0305\u0301", "a\u0305\u0301"},
		{nfc, "\u1112\u1161\u11ab\uac00\u11a8\uac01\u11a8", "\ud55c\uac01\uac01\u11a8"},
		{nfc, "\U000105d2\u0307\U00016d67\U00016d67", "\U000105c9\U00016d68"},
		{nfd, "\ud55c\ufb01", "\u1112\u1161\u11ab\ufb01"},
		{nfd, "a" + acutes + "\u0323", "a\u0323" + acutes},
		{nfkc, "\u1e9b\u0323\ufb01", "\u1e69fi"},
		{nfkd, "\u01c6\ua7f1", "dz\u030cS"},
	} {
		if got := normalized(c.form, c.s); got != c.want {
			t.Errorf("%+v of %+q is %+q, want %+q", c.form, c.s, got, c.want)
		}
	}
}

// HEADROOM_UCD may name a copy of the database.
func TestNormalizationConformance(t *testing.T) {
	folder := os.Getenv("HEADROOM_UCD")
	if folder == "" {
		t.Skip("HEADROOM_UCD is not set")
	}
	text, err := os.ReadFile(filepath.Join(folder, "NormalizationTest.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if line[0] == '#' || line[0] == '@' {
			continue
		}
		var columns [5]string
		for n, field := range strings.Split(line, ";")[:len(columns)] {
			for digits := range strings.FieldsSeq(field) {
				r, _ := strconv.ParseInt(digits, 16, 32)
				columns[n] += string(rune(r))
			}
		}
		for n, form := range []Form{nfc, nfd, nfkc, nfkd} {
			for _, s := range columns[:3] {
				if got := normalized(form, s); got != columns[n+1] {
					t.Fatalf("%+v of %+q is %+q, want %+q", form, s, got, columns[n+1])
				}
			}
		}
	}
}

// Go's tables may be older, and a pair of cases stays one.
func TestCaseAgreesWithGo(t *testing.T) {
	for r := range rune(0x20000) {
		if lower := Lower(r); unicode.ToLower(r) != r && r != 'İ' && string(lower) != string(unicode.ToLower(r)) {
			t.Errorf("%U has the lower case %U", r, lower)
		}
		if upper := Upper(r); unicode.ToUpper(r) != r && len(upper) < 2 && string(upper) != string(unicode.ToUpper(r)) {
			t.Errorf("%U has the upper case %U", r, upper)
		}
		if next := unicode.SimpleFold(r); next != r && NextCase(r) != next {
			t.Errorf("%U is followed by %U", r, NextCase(r))
		}
	}
	if got := string(Upper('ß')) + string(Upper('ᾷ')) + string(Lower('İ')) + string(Upper(0x264)); got != "SS\u0391\u0342\u0399i\u0307\ua7cb" {
		t.Errorf("got %+q", got)
	}
}

func TestProperties(t *testing.T) {
	if !IsIDStart(0x10940) || IsIDStart('1') || !IsIDContinue(0x30fb) || !IsCased('z') || IsCased('{') || !IsCaseIgnorable('\'') {
		t.Error("a predicate is wrong")
	}
	flags, _ := Find("RGI_Emoji_Flag_Sequence")
	found := false
	for s := range flags.Strings {
		found = found || string(s) == "🇳🇴"
	}
	if _, known := Find("sc=Hrkt"); known || !found {
		t.Errorf("an empty script is known: %v; a flag is found: %v", known, found)
	}
}
