package vm

import (
	"strings"
	"testing"
)

func TestInspectLaysOut(t *testing.T) {
	m := open(t, Options{})
	evaluate(t, m, "var list = (length, f) => Array.from({length}, (_, n) => f(n)), quiet = e => (e.stack = e.stack.split('\\n')[0], e)")
	for source, want := range map[string]string{
		"list(12, n => n)": "[ 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 ]",
		"Object.assign(list(23, n => n * n), {note: 'x'})": `[
    0,   1,   4,   9,  16,  25,  36,  49,  64,  81,
  100, 121, 144, 169, 196, 225, 256, 289, 324, 361,
  400, 441, 484,
  note: 'x'
]`,
		"({words: list(12, n => ['one', '日本語', 'seventeen'][n % 3])})": `{
  words: [
    'one',       '日本語',    'seventeen', 'one',       '日本語',
    'seventeen', 'one',       '日本語',    'seventeen', 'one',
    '日本語',    'seventeen'
  ]
}`,
		"list(3, n => 'x'.repeat(23))":              "[\n" + strings.Repeat("  '"+strings.Repeat("x", 23)+"',\n", 2) + "  '" + strings.Repeat("x", 23) + "'\n]",
		"new Uint8Array(101)":                       "Uint8Array(101) [\n" + strings.Repeat("  0, 0, 0, 0, 0, 0, 0, 0, 0, 0,\n", 10) + "  ... 1 more item\n]",
		"['x'.repeat(66)]":                          "[ '" + strings.Repeat("x", 66) + "' ]",
		"['x'.repeat(67)]":                          "[\n  '" + strings.Repeat("x", 67) + "'\n]",
		"['a\\n' + 'x'.repeat(67)]":                 "[\n  'a\\n' +\n    '" + strings.Repeat("x", 67) + "'\n]",
		`["it's", '"it\'s"']`:                       `[ "it's", '"it\'s"' ]`,
		"quiet(new RangeError('no', {cause: 1}))":   "[RangeError: no] { [cause]: 1 }",
		"quiet(new class Refusal extends Error {})": "[Refusal]",
		"quiet(Object.assign(new TypeError('no'), {name: 'Named', code: 2}))": "[Named: no] { code: 2 }",
	} {
		if got := evaluate(t, m, source).Inspect(); got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", source, got, want)
		}
	}
}
