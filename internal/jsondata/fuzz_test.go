package jsondata_test

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/textfile"
	"github.com/headroom/headroom/models"
)

var (
	// Only such a number can be past a limit that encoding/json does not have.
	hugeNumber = regexp.MustCompile(`[eE]\+?0*[1-9]\d{2}|\d{200}`)
	// For encoding/json, keys that differ only in lone surrogates are the same.
	surrogateKey = regexp.MustCompile(`\\u[dD][89a-fA-F]([^"]|\\")*"\s*:`)
)

// FuzzRead checks that Read accepts what encoding/json does, and that the same data comes back.
func FuzzRead(f *testing.F) {
	for _, sample := range samples {
		f.Add([]byte(sample[0]))
	}
	for _, mistake := range mistakes {
		f.Add([]byte(mistake[0]))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		text, err := io.ReadAll(textfile.NewReader(bytes.NewReader(file)))
		valid := err == nil && utf8.Valid(text) && json.Valid(text)
		got, _, err := roundTrip[models.Large](t, bytes.NewReader(file))
		switch {
		case err != nil && valid && !hugeNumber.Match(text):
			t.Fatalf("valid JSON is refused: %v", err)
		case err != nil:
			return
		case !valid:
			t.Fatalf("invalid JSON is read as %s", got)
		case !surrogateKey.Match(text) && !same(decode(t, string(text)), decode(t, got)):
			t.Fatalf("it comes back as %s", got)
		}
		if again, _, err := roundTrip[models.Large](t, strings.NewReader(got)); again != got {
			t.Fatalf("%s comes back as %s, %v", got, again, err)
		}
		// Only a long text may be too much for the small model.
		small, _, err := roundTrip[models.Small](t, iotest.OneByteReader(bytes.NewReader(file)))
		if small != got && (err == nil || len(got) < 4<<10 && len(file) < 4<<10) {
			t.Fatalf("byte by byte in the small model, %s is %s, %v", got, small, err)
		}
	})
}

func decode(t *testing.T, text string) (data any) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&data); err != nil {
		t.Fatal(err)
	}
	return data
}

// same compares integers exactly, and other numbers as doubles.
func same(want, got any) bool {
	switch want := want.(type) {
	case []any:
		got, ok := got.([]any)
		return ok && slices.EqualFunc(want, got, same)
	case map[string]any:
		got, ok := got.(map[string]any)
		return ok && maps.EqualFunc(want, got, same)
	case json.Number:
		got, ok := got.(json.Number)
		x, _ := want.Float64()
		y, _ := got.Float64()
		if !ok || x != y || (want[0] == '-') != (got[0] == '-') {
			return false
		}
		if x == 0 {
			return true // The exponent may be too much for big.Rat.
		}
		exact, _ := new(big.Rat).SetString(string(want))
		back, _ := new(big.Rat).SetString(string(got))
		return !exact.IsInt() || exact.Cmp(back) == 0
	}
	return want == got
}
