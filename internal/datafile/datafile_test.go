package datafile_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/headroom/headroom/rom"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return out.String()
}

func encoded(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }

func build(stream io.Reader, input rom.Input) (image []byte, warnings string, err error) {
	input.Warn = func(warning error) { warnings += warning.Error() + "\n" }
	image, err = rom.BuildFrom(stream, input, rom.BuildOptions{})
	return image, warnings, err
}

const (
	cities    = `[{"name":"Zürich","n":9007199254740993},{"name":"a // b","n":null}]`
	citiesCSV = "name,n\r\nZürich,9007199254740993\r\na // b,\r\n"
)

var (
	citiesTSV   = strings.ReplaceAll(citiesCSV, ",", "\t")
	citiesLines = "{\"name\":\"Zürich\",\"n\":9007199254740993} \r\n\n {\"name\":\"a // b\",\"n\":null}"
	utf16       = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
)

var sound = []struct {
	text          string
	input         rom.Input
	json, warning string
}{
	{text: cities, input: rom.Input{Name: "a.yaml"}},
	{text: zipped(cities)},
	{text: cities, input: rom.Input{Name: "a.json.gz"}},
	{text: cities, input: rom.Input{Name: "a.csv"}, warning: "a.csv: it holds JSON"},
	{text: encoded(charmap.Windows1252, cities), input: rom.Input{Encoding: charmap.Windows1252}},
	{text: "// c\r[/**/{\"name\"/* \"\n*/:\"Zürich\",\"n\":9007199254740993,// ]\n},{\"name\":\"a // b\",\"n\":null/***/},\n]//", input: rom.Input{Name: "a.JSONC"}},
	{text: "[1,/*" + strings.Repeat("*", 200_000) + "*/]", input: rom.Input{Format: rom.JSONC}, json: "[1]"},
	{text: citiesLines, input: rom.Input{Name: "a.ndjson"}},
	{text: zipped(citiesLines[:20]) + zipped(citiesLines[20:]), input: rom.Input{Name: "a.jsonl.gz"}},
	{text: "1\r[]\r\"x\"\r", input: rom.Input{Format: rom.JSONLines}, json: `[1,[],"x"]`},
	{text: "\n", input: rom.Input{Format: rom.JSONLines}, json: "[]", warning: "empty"},
	{text: "\ufeff" + citiesCSV, input: rom.Input{Name: "a.csv"}},
	{text: zipped(citiesCSV), input: rom.Input{Name: "dir.json/A.CSV.GZ"}},
	{text: citiesCSV, input: rom.Input{Name: "a.json", Format: "CSV"}},
	{text: encoded(utf16, citiesTSV), input: rom.Input{Name: "a.csv"}},
	{text: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), citiesTSV), input: rom.Input{Name: "a.tab"}},
	{text: zipped(encoded(utf16, citiesTSV)), input: rom.Input{Format: rom.TSV, Encoding: charmap.Windows1252}},
	{text: encoded(charmap.Windows1252, citiesCSV), input: rom.Input{Format: rom.CSV, Encoding: charmap.Windows1252}},
	{text: encoded(japanese.ShiftJIS, "名,n\nポ表,1\n"), input: rom.Input{Format: rom.CSV, Encoding: japanese.ShiftJIS}, json: `[{"名":"ポ表","n":1}]`},
	{text: "a\né\n", input: rom.Input{Format: rom.CSV, Encoding: charmap.Windows1252}, json: `[{"a":"Ã©"}]`, warning: "valid UTF-8"},
	{text: "[id],[n]\nx,1\n", input: rom.Input{Name: "a.csv"}, json: `[{"[id]":"x","[n]":1}]`},
	{text: "id;n\n7;1,5\n07;2\n", input: rom.Input{Format: rom.CSV, Table: rom.TableOptions{Key: "id", DecimalComma: true}}, json: `{"7":{"id":"7","n":1.5},"07":{"id":"07","n":2}}`},
	{text: "n\n" + strings.Repeat("1e-400\n", 11), input: rom.Input{Name: "a.csv"}, json: "[" + strings.Repeat(`{"n":0},`, 10) + `{"n":0}]`, warning: "a.csv:11: the number \"1e-400\" is too small for a double, and becomes 0\na.csv: and 1 more"},
}

// The same data gives the same image, whatever its format.
func TestFormats(t *testing.T) {
	for _, test := range sound {
		if test.json == "" {
			test.json = cities
		}
		want := must(rom.BuildFrom(strings.NewReader(test.json), rom.Input{}, rom.BuildOptions{}))
		got, warnings, err := build(iotest.OneByteReader(strings.NewReader(test.text)), test.input)
		if !bytes.Equal(got, want) || !strings.Contains(warnings, test.warning) || test.warning == "" && warnings != "" {
			t.Errorf("%.80q as %+v is not %s, or warns %q: %v", test.text, test.input, test.json, warnings, err)
		}
	}
}

func TestMessages(t *testing.T) {
	whole := zipped(citiesCSV)
	for _, test := range [][3]string{
		{"a.json", "[1,]", "a.json:1:4: a trailing comma comes before this ']', and JSON allows none; give the option Format = jsonc"},
		{"a.json", "// c\n1", "Format = jsonc"},
		{"a.json", citiesLines, "3:2: a second value starts here, as in JSON Lines"},
		{"a.jsonc", "[1, /* c\n]", "a.jsonc:1:5: expected a value, but found '/': the comment that starts here is never closed"},
		{"a.jsonc", "[,]", "1:2: expected a value"},
		{"a.jsonc", "[1,,]", "1:4: expected a value"},
		{"a.jsonc", "[1/**/2]", "1:7: expected ','"},
		{"a.jsonc", "/* c */", "empty"},
		{"a.jsonl", "1\n{\"a\":\n2}\n", "2:6: expected a value, but found '\\n': in JSON Lines"},
		{"a.jsonl", "{} {}", "1:4: expected the end of the line"},
		{"a.jsonl", "{},\n{}", "1:3: expected the end of the line"},
		{"a.csv", "id\n12e45678\n", "a.csv:2: the integer \"12e45678\" would be longer than the limit of 5000 characters; the option Text = id"},
		{"a.csv", "id\n" + strings.Repeat("1", 5001), "a.csv:2: a number is longer"},
		{"a.csv", "a\n\xfc", "a.csv:2: the byte 0xfc is not UTF-8"},
		{"a.csv", "\xff\xfe\x00\x00a\x00\x00\x00", "UTF-32"},
		{"a.csv", whole[:len(whole)-12], "the gzip data is cut short"},
		{"a.csv", whole[:5], "the gzip data is cut short"},
		{"a.csv", whole[:len(whole)-8] + "12345678", "invalid checksum"},
		{"a.jsonl", zipped("1\n")[:20], "cut short"},
		{"a.csv", zipped(whole), "gzip twice"},
		{"a.csv", "\n<!DOCTYPE html>\n<title>404, not found</title>", "HTML"},
		{"a.csv", "```csv\na,b\n```", "Markdown"},
		{"a.csv", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"},
		{"a.csv", "PK\x03\x04....[Content_Types].xml", "xlsx"},
		{"a.csv", "\xd0\xcf\x11\xe0\xa1\xb1", "xls"},
		{"a.csv.zip", "PK\x03\x04....a.csv", "zip archive"},
		{"a.tgz", zipped(strings.Repeat("\x00", 257) + "ustar\x00"), "tar archive"},
		{"a.csv.xz", "\xfd7zXZ\x00\x00", "xz"},
		{"", "\x28\xb5\x2f\xfd", "zstd"},
		{"", "BZh91AY&SY", "bzip2"},
		{"a.json.br", "\x1b\x03", "compressed (br)"},
		{"a.YML.gz", zipped("{a: 1}"), "by its name the file is YAML"},
		{"a.toml", "[a]\n", "TOML"},
		{"", "# note\nname: x\n", "looks like YAML"},
		{"", "---\n- 1\n", "looks like YAML"},
		{"", "[server]\nport = 80\n", "looks like TOML"},
		{"", "<?xml version=\"1.0\"?>", "looks like XML"},
		{"", "Title\n" + citiesCSV, "looks like a table: give the option Format = csv"},
		{"a.txt", encoded(utf16, citiesTSV), "Format = tsv"},
	} {
		if _, _, err := build(strings.NewReader(test[1]), rom.Input{Name: test[0]}); err == nil || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("%q in %s gives %v, want %s", test[1], test[0], err, test[2])
		}
	}
}

func TestBadOptions(t *testing.T) {
	for want, input := range map[string]rom.Input{
		`"yaml" is none of the formats`:  {Format: "yaml"},
		"for csv and tsv, not json":      {Table: rom.TableOptions{Key: "id"}},
		"Delimiter cannot be":            {Format: rom.CSV, Table: rom.TableOptions{Delimiter: '"'}},
		"DecimalComma":                   {Format: rom.CSV, Table: rom.TableOptions{Thousands: '.'}},
		"2: a byte here is no character": {Format: rom.CSV, Encoding: japanese.ShiftJIS},
	} {
		if _, _, err := build(strings.NewReader("a\n\x81\n"), input); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %s", input, err, want)
		}
	}
}

func TestAFailedReadIsNotTheEnd(t *testing.T) {
	for _, format := range []rom.Format{rom.JSON, rom.JSONC, rom.JSONLines, rom.CSV} {
		for _, text := range []string{"1\n", zipped("1\n"), "1" + strings.Repeat("\n", 100_000)} {
			stream := io.MultiReader(strings.NewReader(text), iotest.ErrReader(io.ErrClosedPipe))
			if _, _, err := build(stream, rom.Input{Format: format}); !errors.Is(err, io.ErrClosedPipe) {
				t.Errorf("%.10q as %s gives %v", text, format, err)
			}
		}
	}
}

func FuzzFeed(f *testing.F) {
	for _, test := range sound {
		f.Add(test.text[:min(len(test.text), 200)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		as := func(format rom.Format, text string) []byte {
			image, _, _ := build(strings.NewReader(text), rom.Input{Format: format})
			return image
		}
		for _, format := range []rom.Format{rom.JSON, rom.JSONC, rom.JSONLines, rom.CSV, rom.TSV} {
			if image := as(format, text); image != nil {
				must(rom.FromBytes(image))
				if !strings.HasPrefix(text, "\x1f") && !bytes.Equal(image, as(format, zipped(text))) {
					t.Fatalf("gzip changes it as %s", format)
				}
			}
		}
		var line bytes.Buffer
		if image := as(rom.JSON, text); image != nil && json.Compact(&line, []byte(text)) == nil {
			if !bytes.Equal(image, as(rom.JSONC, "/* a */"+text+"// b")) || !bytes.Equal(as(rom.JSON, "["+text+"]"), as(rom.JSONLines, line.String())) {
				t.Fatal("a dialect reads JSON otherwise")
			}
		}
	})
}
