package vm

import (
	"encoding/json"
	"errors"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/headroom/headroom"
)

// surrogateEscape finds what encoding/json may turn into U+FFFD.
var surrogateEscape = regexp.MustCompile(`\\u[dD][89a-fA-F]`)

// FuzzJSON checks that JSON.parse accepts what encoding/json does, with the same
// result, and that the result survives a reviver, its source texts and JSON.stringify.
func FuzzJSON(f *testing.F) {
	for n, text := range []string{
		` [1, -0, 2.5e3, 134217728, 12345678901234567890, 1E+400, true, false, null, []] `,
		`{"b": {"__proto__": 1, "4294967295": 2, "1": "é😀"}, "b": {"0": "\n\u00e9\/"}, "": {}}`,
		`"\ud83d\ude00\ud800"`, "[" + strings.Repeat("0.5,", 20) + `"x"]`, `[1,]`, `{"a" 1}`, "01", "\"\xff\"",
	} {
		f.Add(text, n%2 == 0)
	}
	f.Fuzz(func(t *testing.T, text string, small bool) {
		options := Options{Budget: roomy}
		if small {
			options.Model = Small
		}
		m := open(t, options)
		var v Value
		err := m.Set(t.Context(), "text", text)
		if err == nil {
			v, err = m.Eval(t.Context(), "JSON.parse(text)")
		}
		switch valid := json.Valid([]byte(text)); {
		case errors.Is(err, headroom.ErrOutOfMemory) && len(text) > 2000, strings.Count(text, "[")+strings.Count(text, "{") > 500:
			return
		case valid != (err == nil), !valid && asException(t, err).Name != "SyntaxError":
			t.Fatalf("valid: %v, and the error is %v", valid, err)
		case !valid:
			return
		}
		if utf8.ValidString(text) && !surrogateEscape.MatchString(text) {
			var want any
			decoder := json.NewDecoder(strings.NewReader(text))
			decoder.UseNumber()
			got, err := v.Export(t.Context())
			if err = errors.Join(err, decoder.Decode(&want)); err != nil || !sameJSON(want, got) {
				t.Fatalf("got %#v, want %#v: %v", got, want, err)
			}
		}
		if len(text) <= 2000 {
			expect(t, m, "var once = JSON.stringify(JSON.parse(text)); once === JSON.stringify(JSON.parse(once, (k, v) => v))", "true")
			expect(t, m, "once === JSON.stringify(JSON.parse(JSON.stringify(JSON.parse(text, (k, v, c) => v === Object(v) ? v : JSON.rawJSON(c.source)))))", "true")
		}
	})
}

func sameJSON(want, got any) bool {
	switch want := want.(type) {
	case []any:
		got, ok := got.([]any)
		return ok && slices.EqualFunc(want, got, sameJSON)
	case map[string]any:
		got, ok := got.(map[string]any)
		return ok && maps.EqualFunc(want, got, sameJSON)
	case json.Number:
		number, _ := strconv.ParseFloat(string(want), 64) // Out of range, it is infinite.
		got, ok := got.(float64)
		return ok && math.Float64bits(got) == math.Float64bits(number)
	}
	return want == got
}
