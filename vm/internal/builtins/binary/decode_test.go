package binary

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"strings"
	"testing"
)

// FuzzDecode compares the decoders with Go's, and checks that one which lacks room stops where it can go on.
func FuzzDecode(f *testing.F) {
	for n, text := range []string{"", "APv/EKs=", " AP\nv/ EK = = ", "EKt=", "AP=", "A===", "APv/E", "APv/EKs", "EK=x", "00fBé", "00fb1z", "=", "AQID\v"} {
		f.Add(text, uint8(n%5))
	}
	f.Fuzz(func(t *testing.T, text string, room uint8) {
		compare := func(decode decoder, want []byte, err error) {
			out := make([]byte, len(text)+3)
			p := decode(out, []byte(text), func() {})
			if (p.fault == "") != (err == nil) || err == nil && (p.read != len(text) || !bytes.Equal(out[:p.written], want)) {
				t.Fatalf("got %+v and %x, want %x: %v", p, out[:p.written], want, err)
			}
			clear(out)
			first := decode(out[:min(int(room), len(out))], []byte(text), func() {})
			rest := decode(out[first.written:], []byte(text[first.read:]), func() {})
			if err == nil && !bytes.Equal(out[:first.written+rest.written], want) {
				t.Fatalf("in two parts, %+v and %+v, got %x, want %x", first, rest, out, want)
			}
		}
		packed := strings.NewReplacer(" ", "", "\t", "", "\n", "", "\f", "", "\r", "").Replace(text)
		want, err := base64.StdEncoding.Strict().DecodeString(packed)
		compare(base64Decoder(standardAlphabet, strict), want, err)
		if want, err = base64.URLEncoding.DecodeString(packed); err != nil {
			want, err = base64.RawURLEncoding.DecodeString(packed)
		}
		compare(base64Decoder(urlAlphabet, loose), want, err)
		if len(text)%2 == 0 {
			want, err = hex.DecodeString(text)
			compare(decodeHex, want, err)
		}
	})
}
