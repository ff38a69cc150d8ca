package langtag

import (
	"strings"
	"testing"
)

func TestInvalidTags(t *testing.T) {
	for _, text := range strings.Split(",e,root,en_US,en-,en--US,i-klingon,x-private,de-1996-1996,en-u,en-u-ca-u-nu,en-t-m0,en-x,en-a-b,zh-min-nan,\u212ao", ",") {
		if _, valid := Parse(text); valid {
			t.Errorf("%q is taken for valid", text)
		}
	}
}

func TestAnAliasCanLeadToAnother(t *testing.T) {
	if tag, _ := Parse("sgn-DD"); tag.Canonical().String() != "gsg" {
		t.Errorf("got %v", tag.Canonical())
	}
}

func FuzzCanonical(f *testing.F) {
	for _, seed := range []string{"en", "sgn-DE", "ja-Latn-hepburn-heploc", "und-SU-u-attr-kn-true-rg-no23-t-sh-m0-names-z-zz-x-u-a"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		tag, valid := Parse(text)
		if !valid || len(text) > MaxLength/2 {
			return
		}
		canonical := tag.Canonical().String()
		again, valid := Parse(canonical)
		if !valid || again.Canonical().String() != canonical {
			t.Fatalf("%q becomes %q, and then %q", text, canonical, again.Canonical())
		}
		if short, long := again.Base.Minimal(), again.Base.Maximal(); short.Maximal().String() != long.String() {
			t.Fatalf("%q is %q in short, and %q in full", text, short, long)
		}
	})
}
